"""The report as the reviewer is changing it, with undo. Edits run off the GUI thread, in the order given."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from ecgcart.analysis.values import WaveLimits
from ecgcart.report import Report
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import Filing

from ...widgets.latest import Latest

Edit = Callable[[Report], Report]


class Draft(QObject):
    changed = Signal()  # the report, or whether edits are under way
    refused = Signal(str)

    def __init__(self, report: Report, ecg_id: str | None, filing: Filing, parent: QObject) -> None:
        super().__init__(parent)
        self._ecg_id, self._filing = ecg_id, filing
        self._first = report
        self._past: list[tuple[Edit, Report]] = []  # each edit with its outcome
        self._future: list[tuple[Edit, Report]] = []
        self._waiting: list[Edit] = []
        self._working = Latest(self)
        self.comment = overreading.comment_of(report)

    @property
    def report(self) -> Report:
        """Without the comment as it is being typed."""
        return self._past[-1][1] if self._past else self._first

    @property
    def busy(self) -> bool:
        return self._working.busy

    @property
    def edited(self) -> bool:
        return self.busy or bool(self._past) or self.comment.split() != overreading.comment_of(self.report).split()

    def finished(self) -> Report:
        return overreading.with_comment(self.report, self.comment)

    def apply(self, edit: Edit) -> None:
        self._waiting.append(edit)
        self._go_on()
        self.changed.emit()

    def changes(self) -> tuple[Report, Report]:
        """The report before and after these edits."""
        return self._first, self.finished()

    def adopt(self, report: Report) -> None:
        self.comment = overreading.comment_of(report)
        self.apply(lambda _: report)

    def move_limits(self, limits: WaveLimits | None) -> None:
        """A held arrow key asks for many positions, and only the last of them matters."""
        self._waiting = [edit for edit in self._waiting if getattr(edit, "func", None) is not overreading.with_limits]
        self.apply(partial(overreading.with_limits, limits=limits))

    def undo(self) -> None:
        if not self.busy and self._past:
            self._future.append(self._past.pop())
            self.changed.emit()

    def redo(self) -> None:
        if not self.busy and self._future:
            self._past.append(self._future.pop())
            self.changed.emit()

    def _go_on(self) -> None:
        if self._waiting and not self.busy:
            edit, report, filing, ecg_id = self._waiting.pop(0), self.report, self._filing, self._ecg_id
            self._working.run(lambda: filing.compared(edit(report), ecg_id), partial(self._take, edit), self._refuse)

    def _take(self, edit: Edit, report: Report) -> None:
        self._past.append((edit, report))
        self._future.clear()
        self._go_on()
        self.changed.emit()

    def _refuse(self, problem: str) -> None:
        self._go_on()
        self.changed.emit()
        self.refused.emit(problem)
