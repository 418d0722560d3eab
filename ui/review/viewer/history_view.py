"""Every version of a report, from the program's original on, with who made it and when."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QPlainTextEdit

from ecgcart.archive.store import Archive
from ecgcart.archive.values import Action, Version
from ecgcart.interpretation.values import Statement
from ecgcart.language import tr
from ecgcart.names import heading_of
from ecgcart.report import Report
from ecgcart.reports.captions import SEPARATOR, measurement_rows, status
from ecgcart.translation import summary_line, translated

from ...widgets.latest import Latest
from ..dialogs import Table
from ..words import happened, who
from .view import Subject, View


class HistoryView(View):
    def __init__(self, archive: Archive) -> None:
        super().__init__()
        self._archive = archive
        self._ecg_id: str | None = None
        self._versions: list[Version] = []
        self._listing, self._loading = Latest(self), Latest(self)
        self.table, self.text = Table(("", tr("When"), tr("What"), tr("Who"))), QPlainTextEdit()
        self.table.setAccessibleName(tr("Versions"))
        self.text.setReadOnly(True)
        self.text.setTabChangesFocus(True)
        self.setFocusProxy(self.table)
        row = QHBoxLayout()
        row.addWidget(self.table, 1)
        row.addWidget(self.text, 1)
        self.column.addLayout(row)
        self.table.selectionModel().selectionChanged.connect(self._load)

    def show_subject(self, subject: Subject) -> None:
        self._ecg_id = subject.ecg_id
        self._listing.cancel()
        self._list([])
        self.text.setPlainText("" if self._ecg_id else tr("This ECG is not in the archive, so it has no versions."))
        if self._ecg_id:
            self._listing.run(partial(self._archive.versions, self._ecg_id), self._list, self.text.setPlainText)

    def _list(self, versions: list[Version]) -> None:
        self._loading.cancel()
        self._versions = versions
        self.table.fill(
            (
                each.number,
                happened(each.at),
                tr("Original") if each.action is Action.STORED else heading_of(each.action),
                each.author,
            )
            for each in versions
        )
        self.table.selectRow(next((place for place, each in enumerate(versions) if each.current), -1))

    def _load(self) -> None:
        place, ecg_id = self.table.chosen, self._ecg_id
        if place is None or ecg_id is None or place >= len(self._versions):
            return
        first, number = self._versions[0].number, self._versions[place].number

        def describe() -> str:
            original, report = (self._archive.load(ecg_id, each).report for each in (first, number))
            return "\n".join((tr("Version {number}", number=number), *_lines(report, original)))

        self._loading.run(describe, self.text.setPlainText, self.text.setPlainText)


def _lines(report: Report, original: Report) -> Iterator[str]:
    """The version in words, with how it differs from the original."""
    yield from (who(report.ecg.patient), status(report), "")
    rows = zip(*(measurement_rows(each.analysis.measurements) for each in (report, original)), strict=True)
    yield SEPARATOR.join(
        f"{name} {now}" + (tr(" (was {was})", was=was) if was != now else "") for (name, now, _), (_, was, _) in rows
    )
    yield from ("", summary_line(report.interpretation.summary))
    now, before = ([statement.text for statement in _statements(translated(each))] for each in (report, original))
    yield from (text if text in before else tr("{words}   (new)", words=text) for text in now)
    if gone := [text for text in before if text not in now]:
        yield from ("", tr("In the original, but not here:"), *gone)


def _statements(report: Report) -> tuple[Statement, ...]:
    return report.interpretation.statements + (report.comparison.statements if report.comparison else ())
