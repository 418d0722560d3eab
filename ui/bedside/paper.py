"""Printing and saving the report of an ECG just taken."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ecgcart.archive.values import Action
from ecgcart.durable import write_durably
from ecgcart.language import tr
from ecgcart.settings.store import Settings

from ..cart.attempt import Attempt
from ..printing.dialog import PrintDialog, pdf_of
from ..printing.printer import print_pdf, system_printer
from ..theme import Tone
from ..widgets.background import in_background
from ..widgets.file_dialogs import choose_to_save, file_stem
from ..widgets.messages import ask


class Paper:
    """`say` shows how a job is going."""

    def __init__(
        self, screen: QWidget, say: Callable[[str, Tone], None], went_out: Callable[[Attempt, Action], object]
    ) -> None:
        self._screen, self._say, self._went_out = screen, say, went_out

    def print(self, attempt: Attempt, settings: Settings) -> None:
        """To the default printer, in the usual layout."""

        def out(pdf: bytes) -> None:
            printer = system_printer(pdf)
            printer.setCopyCount(settings.bedside.copies)
            print_pdf(pdf, printer)

        self._send(
            attempt,
            settings,
            out,
            Action.PRINTED,
            (tr("Printing…"), tr("Sent to the printer."), tr("The report was not printed")),
        )

    def save(self, attempt: Attempt, settings: Settings) -> None:
        def write(path: Path) -> None:
            self._send(
                attempt,
                settings,
                partial(write_durably, path),
                Action.EXPORTED,
                (tr("Saving…"), tr("The PDF is saved."), tr("The PDF was not saved")),
            )

        choose_to_save(self._screen, tr("Save the report"), f"{file_stem(attempt.ecg)}.pdf", "PDF", write)

    def choose_layout(self, attempt: Attempt, settings: Settings) -> None:
        if report := attempt.report:
            dialog = PrintDialog([report], attempt.print_options(settings.printing), [attempt.earlier], self._screen)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.went_out.connect(partial(self._went_out, attempt))
            dialog.finished.connect(self._screen.activateWindow)
            dialog.open()
            dialog.activateWindow()

    def _send(
        self,
        attempt: Attempt,
        settings: Settings,
        out: Callable[[bytes], None],
        action: Action,
        words: tuple[str, str, str],
    ) -> None:
        doing, done, not_done = words

        def sent(_: None) -> None:
            self._say(done, Tone.GOOD)
            self._went_out(attempt, action)

        def failed(problem: str) -> None:
            self._say("", Tone.PLAIN)
            answers = {
                tr("Save PDF…"): partial(self.save, attempt, settings),
                tr("Layout and printer…"): partial(self.choose_layout, attempt, settings),
                tr("Close"): None,
            }
            ask(self._screen, not_done, problem, answers)

        if report := attempt.report:
            pdf = partial(pdf_of, [report], attempt.print_options(settings.printing), [attempt.earlier])
            self._say(doing, Tone.MUTED)
            in_background(self._screen, lambda: out(pdf()), sent, failed)
