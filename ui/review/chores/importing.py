"""Importing files, and asking what a file leaves open."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ecgcart import leads
from ecgcart.errors import EcgError
from ecgcart.formats.common.choices import choices_from
from ecgcart.formats.options import FileOptions
from ecgcart.language import later, tr, tr_n
from ecgcart.workflow.importing import Failure, ImportSummary, import_files

from ...patient.form import typed_text
from ...patient.parsing import parse_number
from ...theme import px
from ...widgets.labels import Label
from ..dialogs import Dialog, OpenChoice, Progress, TableDialog, run_job
from ..station import Station

NOTHING_SAID = FileOptions(rate_hz=None, unit=None, leads=None)
MOST_LABELS_SHOWN = 20
USUAL_ORDERS = (leads.STANDARD, leads.INDEPENDENT, leads.LIMB)
# Each option's label, and an example. No box is filled in beforehand, because a default would be a guess.
_QUESTIONS = {
    "rate": (later("Samples a second"), later("such as 500")),
    "unit": (later("Unit"), later("uV, mV, V, or the size of a count: 4.88uV, 200/mV")),
    "leads": (later("Lead of each channel"), later("such as I,II,V1,V2,V3,V4,V5,V6; a - leaves a channel out")),
}


def without_flags(failure: Failure) -> str:
    """The cause alone, where the rest of the message names flags of the command line."""
    cause, _, advice = failure.message.rpartition("; ")
    return f"{cause}." if cause and failure.missing and "--" in advice else failure.message


class FileQuestions(Dialog):
    """Asks for the rate, unit or leads of a file. `said` is what was answered before, and stays in the boxes."""

    def __init__(
        self, parent: QWidget, failure: Failure, said: FileOptions, answered: Callable[[FileOptions], object]
    ) -> None:
        super().__init__(
            parent, tr("This file needs your help"), f"{Path(failure.path).name}: {without_flags(failure)}"
        )
        self._missing, self._answered = failure.missing, answered
        self.setMinimumWidth(px(720))
        given = {"rate": said["rate_hz"] and f"{said['rate_hz']:g}", "unit": said["unit"], "leads": said["leads"]}
        orders = [order for order in USUAL_ORDERS if len(order) == len(failure.labels)]
        offered = {"rate": ["250", "500", "1000"], "unit": ["uV", "mV"], "leads": [",".join(each) for each in orders]}
        self.lines: dict[str, QLineEdit] = {}
        for name, (label, example) in _QUESTIONS.items():
            if name in self._missing or given[name]:
                box = OpenChoice(tr(label), tr(example), offered[name])
                box.setEditText(given[name] or "")
                self.lines[name] = box.line
                self.form.addRow(tr(label), box)
        if "leads" in self.lines and failure.labels:
            names = ", ".join(label or "–" for label in failure.labels[:MOST_LABELS_SHOWN])
            channels = Label(names if any(failure.labels) else tr("have no names"), wrap=True)
            self.form.addRow(tr_n("Its channel", "Its {count} channels", len(failure.labels)), channels)
        self.add_button(tr("Read the file"), self._answer, default=True)
        self.add_button(tr("Skip"), self.reject)

    def _answer(self) -> None:
        typed = {name: typed_text(line) for name, line in self.lines.items()}
        if empty := next((name for name in self._missing if not typed[name]), None):
            self.lines[empty].setFocus()
            raise EcgError(tr("{empty} is empty; fill it in, or skip the file.", empty=tr(_QUESTIONS[empty][0])))
        rate = typed.get("rate")
        said = FileOptions(
            rate_hz=parse_number(rate, "Hz") if rate else None, unit=typed.get("unit"), leads=typed.get("leads")
        )
        choices_from(**said)
        self.accept()
        self._answered(said)


class Import:
    """Imports what it can, asks about each kind of ambiguous file in turn, and then sums up."""

    def __init__(self, parent: QWidget, station: Station) -> None:
        self._parent, self._station = parent, station
        self._summary = ImportSummary()
        self._unsettled: list[tuple[Failure, FileOptions]] = []

    def run(self, paths: Sequence[str | Path], said: FileOptions = NOTHING_SAID) -> None:
        filing = self._station.filing

        def work(progress: Progress) -> ImportSummary:
            return import_files(paths, filing, **said, progress=progress.note, cancelled=progress.stop.is_set)

        run_job(self._parent, tr("Importing"), work, lambda summary: self._take(summary, said))

    def _take(self, summary: ImportSummary, said: FileOptions) -> None:
        self._summary = ImportSummary(
            self._summary.imported + summary.imported,
            self._summary.failures,
            summary.cancelled,
            self._summary.untried + summary.untried,
        )
        self._give_up([failure for failure in summary.failures if not failure.missing])
        self._unsettled += [(failure, said) for failure in summary.failures if failure.missing]
        self._station.archive_changed.emit()
        self._go_on()

    def _give_up(self, failures: Sequence[Failure]) -> None:
        self._summary = replace(self._summary, failures=(*self._summary.failures, *failures))

    def _go_on(self) -> None:
        if self._unsettled and not self._summary.cancelled:
            self._ask(*self._unsettled[0])
        else:
            self._give_up([failure for failure, _ in self._unsettled])
            self._sum_up()

    def _ask(self, failure: Failure, said: FileOptions) -> None:
        kind = (failure.missing, failure.labels, said)
        alike = [other for other, told in self._unsettled if (other.missing, other.labels, told) == kind]
        for_all = QCheckBox(
            tr_n(
                "The same for {count} other file with these channels",
                "The same for {count} other files with these channels",
                len(alike) - 1,
            )
        )

        def settled() -> list[Failure]:
            meant = alike if for_all.isChecked() else [failure]
            self._unsettled = [waiting for waiting in self._unsettled if waiting[0] not in meant]
            return meant

        def skip() -> None:
            self._give_up(settled())
            self._go_on()

        dialog = FileQuestions(self._parent, failure, said, lambda told: self.run([f.path for f in settled()], told))
        dialog.body.addWidget(for_all)
        for_all.setVisible(len(alike) > 1)
        dialog.rejected.connect(skip)
        dialog.present()

    def _sum_up(self) -> None:
        summary = self._summary
        self._station.changed(tr("Import: {headline}", headline=summary.headline))
        notes = [(tr("Failed"), Path(failure.path).name, without_flags(failure)) for failure in summary.failures]
        notes += [
            (tr("Warning"), Path(one.path).name, "\n".join(one.remarks)) for one in summary.imported if one.remarks
        ]
        if notes:
            dialog = TableDialog(self._parent, tr("Import"), summary.headline, ("", tr("File"), tr("Why")))
            dialog.table.fill(notes, wrap=True)
            dialog.add_button(tr("Close"), dialog.accept, default=True)
            dialog.present()
