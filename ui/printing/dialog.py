"""The print dialog: choose the layout, see the pages, then save or print exactly those."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QDialog, QHBoxLayout, QVBoxLayout, QWidget

from ecgcart.archive.values import Action
from ecgcart.durable import write_durably
from ecgcart.language import tr, tr_n
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

from ..theme import Tone, px
from ..widgets.background import in_background
from ..widgets.file_dialogs import choose_to_save, file_stem
from ..widgets.keys import KeyRow
from ..widgets.labels import Label, scrolling
from ..widgets.latest import Latest
from .options_form import PrintOptionsForm
from .preview import PdfPreview
from .printer import choose_printer, print_pdf, system_printer


def pdf_of(reports: Sequence[Report], options: PrintOptions, earlier: Sequence[Sequence[Report]] = ()) -> bytes:
    """Render reports. The PDF library loads on first use, so call this off the GUI thread."""
    from ecgcart.reports.pdf import render_pdf

    return render_pdf(reports, options, earlier=earlier)


class PrintDialog(QDialog):
    """It covers its parent and no more, so the cart's header and alert stay in sight.

    `earlier` holds, for each report, the patient's earlier ECGs for the comparison page.
    """

    went_out = Signal(object)  # with the `Action`

    def __init__(
        self,
        reports: Sequence[Report],
        options: PrintOptions,
        earlier: Sequence[Sequence[Report]] = (),
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent, Qt.WindowType.Dialog | Qt.WindowType.FramelessWindowHint)
        self._reports, self._earlier = reports, earlier
        self._rendering = Latest(self)
        self._sending = False
        self.setWindowTitle(tr("Print"))
        self.form = PrintOptionsForm(options)
        self.preview = PdfPreview()
        self.status = Label(wrap=True)
        keys = KeyRow()
        keys.add("Esc", tr("Close"), self.reject, icon="back")
        keys.add("F3", tr("Zoom out"), partial(self.preview.zoom, -1), icon="zoom-out")
        keys.add("F4", tr("Zoom in"), partial(self.preview.zoom, 1), icon="zoom-in")
        keys.add("F5", tr("Whole page"), self.preview.fit_page, icon="fit")
        self.output_keys = (
            keys.add("F7", tr("Save PDF…"), self._choose_file, icon="save"),
            keys.add("F8", tr("Choose printer…"), self._choose_printer, icon="setup", value=tr("copies, pages")),
            keys.add("F9", tr("Print"), self._print, icon="print", value=tr("default printer, 100 %"), primary=True),
        )
        for key, step in ((Qt.Key.Key_PageUp, -1), (Qt.Key.Key_PageDown, 1)):
            QShortcut(QKeySequence(key), self).activated.connect(partial(self.preview.turn_page, step))
        self._lay_out(keys)
        self.form.changed.connect(self._render)
        self._render()

    def _lay_out(self, keys: KeyRow) -> None:
        side = scrolling(self.form)
        side.setFixedWidth(self.form.sizeHint().width() + px(18))
        left = QVBoxLayout()
        left.addWidget(side, 1)
        left.addWidget(self.status)
        middle = QHBoxLayout()
        middle.addLayout(left)
        middle.addWidget(self.preview, 1)
        column = QVBoxLayout(self)
        column.addLayout(middle, 1)
        column.addWidget(keys)
        self._cover_parent()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.parent() and event.type() is QEvent.Type.Resize:
            self._cover_parent()
        return False

    def _cover_parent(self) -> None:
        if parent := self.parentWidget():
            parent.installEventFilter(self)
            self.setGeometry(QRect(parent.mapToGlobal(QPoint()), parent.size()))
        else:
            self.setGeometry(self.screen().availableGeometry())

    def _render(self) -> None:
        work = partial(pdf_of, self._reports, self.form.options(), self._earlier)
        self._rendering.run(work, self._show, self._failed_to_render)
        self._say(tr("Laying out the pages…"), Tone.MUTED)

    def _show(self, pdf: bytes) -> None:
        self.preview.show_pdf(pdf)
        ecgs, pages = len(self._reports), self.preview.page_count
        counts = tr_n("{count} ECG", "{count} ECGs", ecgs), tr_n("{count} page", "{count} pages", pages)
        self._say(", ".join(counts))

    def _failed_to_render(self, problem: str) -> None:
        self.preview.show_pdf(None)
        self._say(problem, Tone.ALARM)

    def _say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.status.say(text, tone)
        for key in self.output_keys:
            key.setEnabled(self.preview.pdf is not None and not self._rendering.busy and not self._sending)

    def _choose_file(self) -> None:
        stem = file_stem(self._reports[0].ecg) if len(self._reports) == 1 else f"{len(self._reports)}-ecgs"
        choose_to_save(self, tr("Save the report"), f"{stem}.pdf", "PDF", self._save)

    def _save(self, path: Path) -> None:
        if pdf := self.preview.pdf:
            self._send(partial(write_durably, path, pdf), Action.EXPORTED, tr("Saved as {name}.", name=path.name))

    def _choose_printer(self) -> None:
        if (pdf := self.preview.pdf) and (printer := choose_printer(pdf, self)):
            self._send(partial(print_pdf, pdf, printer), Action.PRINTED, tr("Sent to the printer at 100 %."))

    def _print(self) -> None:
        if pdf := self.preview.pdf:
            self._send(lambda: print_pdf(pdf, system_printer(pdf)), Action.PRINTED, tr("Sent to the printer at 100 %."))

    def _send(self, work: Callable[[], None], action: Action, done: str) -> None:
        def finish(text: str, tone: Tone) -> None:
            self._sending = False
            self._say(text, tone)

        def sent(_: None) -> None:
            finish(done, Tone.GOOD)
            self.went_out.emit(action)

        self._sending = True
        self._say(tr("Printing…") if action is Action.PRINTED else tr("Saving…"), Tone.MUTED)
        in_background(self, work, sent, lambda problem: finish(problem, Tone.ALARM))

    def reject(self) -> None:
        """Stay until a job has gone, so that its failure is seen."""
        if not self._sending:
            super().reject()
