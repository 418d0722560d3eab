"""Printing ECGs, and writing them as files or as a table for a study."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from ecgcart.archive.values import Action
from ecgcart.durable import write_durably
from ecgcart.errors import EcgError
from ecgcart.formats.anonymity import anonymised
from ecgcart.formats.files import WRITTEN, write
from ecgcart.formats.study import write_study_table
from ecgcart.language import later, tr
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.workflow.filing import Filing

from ...printing.dialog import PrintDialog, pdf_of
from ...printing.options_form import Choice
from ...widgets.file_dialogs import choose_folder, choose_to_save, file_stem
from ...widgets.messages import tell
from ..dialogs import Dialog, Progress, run_job
from ..station import Station
from ..words import counted
from .batch import Batch, Labelled


@dataclass(frozen=True)
class Format:
    name: str
    suffix: str
    printed: bool = False  # the pages of the report rather than the signal


STUDY_TABLE = Format(later("Study table of measurements, statements and codes"), ".csv")
FORMATS = (
    Format(later("PDF report"), ".pdf", printed=True),
    *(Format(name, suffix) for suffix, name in WRITTEN.items()),
    Format(later("DICOM with the PDF report"), ".dcm", printed=True),
    STUDY_TABLE,
)


def print_batch(parent: QWidget, station: Station, batch: Batch) -> None:
    filing = station.filing

    def load(progress: Progress) -> list[tuple[str | None, Report, list[Report]]]:
        each = batch.each(progress)
        return [(ecg_id, report, [one.report for one in filing.earlier(report, ecg_id)]) for ecg_id, report in each]

    def preview(loaded: list[tuple[str | None, Report, list[Report]]]) -> None:
        ids, reports, earlier = zip(*loaded, strict=True)
        dialog = PrintDialog(reports, station.printing, earlier, parent.window())

        def keep_options() -> None:
            station.printing = dialog.form.options()

        dialog.form.changed.connect(keep_options)
        dialog.went_out.connect(partial(station.note_access, ids))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.finished.connect(parent.window().activateWindow)
        dialog.open()
        dialog.activateWindow()

    run_job(parent, tr("Preparing to print"), load, preview)


class ExportDialog(Dialog):
    """`scopes` are the batches on offer, by their descriptions. `stem` names the file if there is only one ECG."""

    def __init__(self, parent: QWidget, station: Station, scopes: dict[str, Batch], stem: str = "ecg") -> None:
        super().__init__(parent, tr("Export"))
        self._page, self._station, self._stem = parent, station, stem
        self.format = Choice(
            tr("Format"),
            {
                each: f"{each.name if each.name in WRITTEN.values() else tr(each.name)} ({each.suffix})"
                for each in FORMATS
            },
        )
        self.scope = Choice("ECGs", {batch: words for words, batch in scopes.items()})
        self.anonymous = QCheckBox(tr("Without identifiers"))
        self.form.addRow(tr("Format"), self.format)
        self.form.addRow("ECGs", self.scope)
        self.form.addRow("", self.anonymous)
        self.add_button(tr("Export…"), self._choose_place, default=True)
        self.add_button(tr("Cancel"), self.reject)

    def _choose_place(self) -> None:
        page, station = self._page, self._station
        export = Export(
            self.scope.value(),
            self.format.value(),
            self.anonymous.isChecked(),
            station.printing,
            station.filing,
            station.reviewer,
        )

        def finish(outcome: list[str]) -> None:
            station.said.emit(outcome[0])
            if outcome[1:]:
                tell(page, outcome[0], "\n".join(outcome[1:]))

        def start(place: Path) -> None:
            run_job(page, tr("Exporting"), lambda progress: export.run(place, progress), finish)

        self.accept()
        if export.format is STUDY_TABLE:
            choose_to_save(page, tr("Save the study table"), "study.csv", "CSV", start)
        elif export.batch.size == 1:
            name = ("ecg" if export.anonymous else self._stem) + export.format.suffix
            choose_to_save(page, tr("Export the ECG"), name, export.format.name, start)
        else:
            choose_folder(page, tr("Export to a folder"), start)


@dataclass(frozen=True)
class Export:
    batch: Batch
    format: Format
    anonymous: bool
    options: PrintOptions
    filing: Filing
    by: str | None = None

    def run(self, place: Path, progress: Progress) -> list[str]:
        """Write to a file, or several ECGs to a folder. Gives a headline, then any failures and remarks."""
        taken: list[str | None] = []

        def noted() -> Iterator[Labelled]:
            for ecg_id, report in self.batch.load():
                taken.append(ecg_id)
                yield ecg_id, report

        try:
            return replace(self, batch=replace(self.batch, load=noted))._run(place, progress)
        finally:
            self.filing.archive.note_access(filter(None, taken), Action.EXPORTED, by=self.by, detail=self.format.suffix)

    def _run(self, place: Path, progress: Progress) -> list[str]:
        if self.format is STUDY_TABLE:
            rows = ((ecg_id or "", report) for ecg_id, report in self.batch.each(progress))
            written = write_study_table(rows, place, anonymous=self.anonymous)
            return [tr("The table of {ecgs} is saved as {name}.", ecgs=counted(written), name=place.name)]
        if self.batch.size == 1:
            return [tr("Exported as {name}.", name=place.name), *self._write(*next(self.batch.load()), place)]
        return self._write_each(place, progress)

    def _write_each(self, folder: Path, progress: Progress) -> list[str]:
        failures: list[str] = []
        remarks: dict[str, None] = {}
        free_names = _FreeNames(folder, self.format.suffix)
        written = 0
        for ecg_id, report in self.batch.each(progress):
            path = free_names.take("ecg" if self.anonymous else file_stem(report.ecg))
            try:
                remarks |= dict.fromkeys(self._write(ecg_id, report, path))
                written += 1
            except EcgError as error:
                failures.append(f"{ecg_id}: {error}")
        failed = tr("; {count} failed", count=len(failures)) if failures else ""
        return [
            tr("{ecgs} exported to the folder {name}{failed}.", ecgs=counted(written), name=folder.name, failed=failed),
            *failures,
            *remarks,
        ]

    def _write(self, ecg_id: str | None, report: Report, path: Path) -> tuple[str, ...]:
        if path.suffix.lower() != self.format.suffix:
            raise EcgError(
                tr(
                    "{name} is not a name for {name2}; end it in {suffix}.",
                    name=path.name,
                    name2=self.format.name,
                    suffix=self.format.suffix,
                )
            )
        pdf = self._pdf(ecg_id, report) if self.format.printed else None
        if pdf and self.format.suffix == ".pdf":
            write_durably(path, pdf)
            return ()
        return write(report, path, anonymous=self.anonymous, pdf=pdf, source=self.batch.source)

    def _pdf(self, ecg_id: str | None, report: Report) -> bytes:
        if self.anonymous:
            return pdf_of([anonymised(report)], self.options)
        earlier = self.filing.earlier(report, ecg_id) if self.options.comparison_page else []
        return pdf_of([report], self.options, [[one.report for one in earlier]])


class _FreeNames:
    """Names that replace nothing in a folder, under any extension, since a WFDB record is two files."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self._folder, self._suffix = folder, suffix
        self._used = {path.stem.casefold() for path in folder.glob("*")}
        self._numbers: dict[str, Iterator[int]] = {}

    def take(self, stem: str) -> Path:
        numbered = (stem if n == 1 else f"{stem}-{n}" for n in self._numbers.setdefault(stem, count(1)))
        name = next(name for name in numbered if name.casefold() not in self._used)
        self._used.add(name.casefold())
        return self._folder / f"{name}{self._suffix}"
