"""The ECG in hand: opening it, moving on to the next, saving and confirming. The page shows what is on the desk."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ecgcart import overreading
from ecgcart.archive.values import Stored
from ecgcart.formats.batch import Failure

from ...cli.file_options import FileOptions
from ...widgets.latest import Latest
from ...widgets.messages import ask, tell
from ..chores.importing import NOTHING_SAID, FileQuestions
from ..station import Station
from ..walk import Walk
from ..words import who
from .draft import Draft
from .opening import Opened, open_ecg
from .saving import Overtaken, as_stored, save

Then = Callable[[], object]


class Desk(QObject):
    opened_anew = Signal()
    changed = Signal()
    finished = Signal()  # there is nothing more to show

    def __init__(self, station: Station, page: QWidget) -> None:
        super().__init__(page)
        self._station, self._page = station, page
        self.walk: Walk | None = None
        self.opened: Opened | None = None
        self.draft: Draft | None = None
        self._opening, self._saving = Latest(self), Latest(self)

    @property
    def locked(self) -> bool:
        """An ECG is on its way in or out, so nothing may be edited."""
        return self._opening.busy or self._saving.busy

    @property
    def busy(self) -> bool:
        return self.locked or bool(self.draft and self.draft.busy)

    @property
    def edited(self) -> bool:
        return bool(self.draft and self.draft.edited)

    def begin(self, walk: Walk, said: FileOptions = NOTHING_SAID) -> None:
        self._go(lambda: walk, said)

    def reopen(self) -> None:
        if self.walk:
            self.begin(self.walk)

    def onward(self) -> None:
        if self.walk:
            self._go(partial(self.walk.onward, self._station.archive))

    def back(self) -> None:
        if self.walk and (walk := self.walk.back()):
            self.begin(walk)

    def clear(self) -> None:
        self._opening.cancel()
        self._take(None)
        self.walk = None
        self.finished.emit()

    def after_saving(self, then: Then) -> None:
        """Go on at once if there are no edits; or else ask what is to become of them."""
        if self.busy:
            return
        if not self.edited:
            then()
            return

        def discard() -> None:
            self._take(self.opened)
            self.changed.emit()
            then()

        answers = {"Save unconfirmed": partial(self.save, then=then), "Discard": discard, "Cancel": None}
        ask(self._page, "Keep your changes?", "Your changes to this report have not been saved.", answers)

    def confirm(self) -> None:
        if self.opened and self.opened.report.confirmation and not self.edited:
            self.onward()
        elif self.draft:
            overreading.check_complete(self.draft.finished())
            self.save(confirm=True, then=self.onward)

    def save(self, *, confirm: bool = False, then: Then | None = None) -> None:
        opened, draft = self.opened, self.draft
        if opened is None or draft is None or self.busy:
            return
        report = draft.finished()

        def start(reviewer: str) -> None:
            work = partial(save, self._station.filing, opened, report, by=reviewer, confirm=confirm)
            self._saving.run(work, partial(self._saved, opened, then), self._not_saved)
            self.changed.emit()

        self._station.as_reviewer(self._page, start)

    def _saved(self, opened: Opened, then: Then | None, outcome: Stored | Overtaken) -> None:
        if isinstance(outcome, Overtaken):
            self._overtaken(opened, outcome)
            return
        self._take(as_stored(opened, outcome))
        done = "Confirmed" if outcome.report.confirmation else "Saved"
        self._station.changed(f"{done}: {who(outcome.report.ecg.patient)}")
        self.changed.emit()
        if then:
            then()

    def _not_saved(self, problem: str) -> None:
        self.changed.emit()
        tell(self._page, "Not saved", f"{problem}\nYour changes are still on screen.")

    def _overtaken(self, opened: Opened, overtaken: Overtaken) -> None:
        if overtaken.only_compared and self.draft:
            self.opened = replace(opened, stored=overtaken.latest)
            self.draft.apply(lambda report: report)
            tell(self._page, "Not saved yet", "The serial comparison has just changed. Check it, and then save again.")
        else:
            answers = {"Open their version": self.reopen, "Keep mine on screen": None}
            ask(self._page, "Someone else came first", overtaken.message, answers)
        self.changed.emit()

    def _go(self, find: Callable[[], Walk | None], said: FileOptions = NOTHING_SAID) -> None:
        filing, settings = self._station.filing, self._station.settings

        def work() -> tuple[Walk, Opened | Failure] | None:
            walk = (found := find()) and found.unfolded()
            return walk and (walk, open_ecg(filing, settings, walk.here, said))

        self._opening.run(work, partial(self._arrive, said), self._not_opened)
        self.changed.emit()

    def _arrive(self, said: FileOptions, found: tuple[Walk, Opened | Failure] | None) -> None:
        if found is None:
            self.clear()
            return
        walk, opened = found
        if isinstance(opened, Failure):
            self._cannot_open(walk, opened, said)
            return
        self.walk = walk
        self._take(opened)
        self.opened_anew.emit()

    def _cannot_open(self, walk: Walk, failure: Failure, said: FileOptions) -> None:
        """One bad file or damaged ECG does not end the walk."""
        skip = partial(self._go, partial(walk.onward, self._station.archive))
        self.changed.emit()
        if failure.missing:
            dialog = FileQuestions(self._page, failure, said, partial(self.begin, walk))
            dialog.rejected.connect(skip)
            dialog.present()
        else:
            answers = {"Go on to the next": skip, "Back to the list": self.clear}
            ask(self._page, "This ECG cannot be opened", f"{failure.path}: {failure.message}", answers)

    def _not_opened(self, problem: str) -> None:
        self.changed.emit()
        tell(self._page, "The ECG cannot be opened", problem)

    def _take(self, opened: Opened | None) -> None:
        if self.draft:
            self.draft.blockSignals(True)
            self.draft.deleteLater()
        self.opened = opened
        self.draft = opened and Draft(opened.report, opened.id, self._station.filing, self)
        if self.draft:
            self.draft.changed.connect(self.changed)
            self.draft.refused.connect(partial(tell, self._page, "That cannot be done"))
