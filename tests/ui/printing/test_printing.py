import io
from dataclasses import fields

import numpy as np
import pdfplumber
import pytest
from PySide6.QtCore import QPoint, QSize
from PySide6.QtGui import QImage, QPageSize
from PySide6.QtPrintSupport import QPrinter
from reportlab.lib.pagesizes import A4, LETTER, landscape
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from ecgcart.errors import EcgError
from ecgcart.settings.printing import Layout, PrintOptions
from ecgcart.ui.printing import dialog as dialog_module
from ecgcart.ui.printing.dialog import PrintDialog
from ecgcart.ui.printing.document import open_pdf
from ecgcart.ui.printing.options_form import PrintOptionsForm
from ecgcart.ui.printing.printer import print_pdf, system_printer, with_paper_of
from ecgcart.ui.theme import apply_theme
from ecgcart.ui.widgets.background import finish_background_work
from tests.ui.review.office import Operator, report_of

PX_PER_MM = 10


@pytest.fixture(autouse=True)
def no_print_server(tmp_path, monkeypatch):
    """No test may reach this computer's own printers."""
    monkeypatch.setenv("CUPS_SERVER", str(tmp_path / "no-server"))


def ruler(paper, pages=1):
    """A black bar 250 mm by 100 mm, 10 mm from the left and 20 mm from the top."""
    file = io.BytesIO()
    canvas = Canvas(file, landscape(paper))
    for _ in range(pages):
        canvas.rect(10 * mm, min(paper) - 120 * mm, 250 * mm, 100 * mm, stroke=0, fill=1)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def printer_to(path, pdf):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(path))
    printer.setResolution(300)
    return with_paper_of(pdf, printer)


def bar_mm(path):
    document = open_pdf(path.read_bytes())
    size = document.pagePointSize(0) * (PX_PER_MM / mm)
    image = document.render(0, QSize(round(size.width()), round(size.height()))).convertToFormat(
        QImage.Format.Format_RGBA8888
    )
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    rows, columns = np.nonzero((pixels[..., 0] < 128) & (pixels[..., 3] > 128))
    return np.array([columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1]) / PX_PER_MM


@pytest.mark.parametrize(("paper", "loaded"), [(A4, None), (LETTER, None), (A4, QPageSize.PageSizeId.A3)])
def test_a_page_is_printed_at_exactly_its_size_even_on_larger_paper(qapp, tmp_path, paper, loaded):
    printer = printer_to(tmp_path / "out.pdf", ruler(paper))
    if loaded:
        printer.setPageSize(QPageSize(loaded))
    print_pdf(ruler(paper), printer)
    assert bar_mm(tmp_path / "out.pdf") == pytest.approx([10, 20, 250, 100], abs=0.25)


def test_a_page_that_does_not_fit_is_refused_and_not_shrunk(qapp, tmp_path):
    printer = printer_to(tmp_path / "out.pdf", ruler(LETTER))
    with pytest.raises(EcgError, match="never shrunk"):
        print_pdf(ruler(A4), printer)
    assert not (tmp_path / "out.pdf").exists()


def test_a_printer_keeps_the_paper_that_it_says_it_has(qapp, tmp_path):
    letter = QPageSize(QPageSize.PageSizeId.Letter)
    printer = with_paper_of(ruler(A4), printer_to(tmp_path / "out.pdf", ruler(A4)), letter)
    with pytest.raises(EcgError, match="printer's Letter"):
        print_pdf(ruler(A4), printer)


def test_a_printer_that_prints_on_both_sides_is_told_not_to(qapp, tmp_path):
    printer = printer_to(tmp_path / "out.pdf", ruler(A4))
    printer.setDuplex(QPrinter.DuplexMode.DuplexLongSide)
    assert with_paper_of(ruler(A4), printer).duplex() is QPrinter.DuplexMode.DuplexNone


def test_only_the_chosen_pages_are_printed(qapp, tmp_path):
    printer = printer_to(tmp_path / "out.pdf", ruler(A4, 3))
    printer.setFromTo(2, 3)
    print_pdf(ruler(A4, 3), printer)
    assert open_pdf((tmp_path / "out.pdf").read_bytes()).pageCount() == 2


def test_a_printer_that_is_missing_or_fails_is_said(qapp, tmp_path):
    with pytest.raises(EcgError, match="was not found"):
        system_printer(ruler(A4), "no-such-printer")
    with pytest.raises(EcgError, match="did not take"):
        print_pdf(ruler(A4), printer_to(tmp_path / "no-folder" / "out.pdf", ruler(A4)))


def test_the_form_has_every_option_and_keeps_unusual_values(qapp):
    given = PrintOptions(layout=Layout.RHYTHM, rhythm_leads=("V4R", "II"), low_pass_hz=40, reasons=False)
    form = PrintOptionsForm(given)
    assert {*form.choices, *form.switches, "rhythm_leads"} == {field.name for field in fields(PrintOptions)}
    assert form.options() == given


@pytest.fixture
def operator(qtbot, qapp):
    apply_theme(qapp)
    dialog = PrintDialog([report_of()], PrintOptions())
    qtbot.addWidget(dialog)
    yield Operator(qtbot, dialog)
    finish_background_work()


def test_the_preview_follows_the_options_and_the_file_is_what_was_previewed(operator, tmp_path):
    dialog = operator.window
    assert dialog.status.text() == "1 ECG, 1 page"
    operator.click(dialog.form.switches["matrix_page"], QPoint(8, 12))
    dialog.form.choices["gain_mm_per_mv"].setFocus()
    operator.press("Up", "PgDown")
    assert (dialog.preview.page_count, dialog.preview.pageNavigator().currentPage()) == (2, 1)
    operator.press("F7")
    operator.choose_path(tmp_path / "report")
    assert (tmp_path / "report.pdf").read_bytes() == dialog.preview.pdf
    with pdfplumber.open(tmp_path / "report.pdf") as saved:
        assert "5 mm/mV" in saved.pages[0].extract_text()


def test_the_print_key_prints_the_preview(operator, tmp_path, monkeypatch):
    monkeypatch.setattr(dialog_module, "system_printer", lambda pdf: printer_to(tmp_path / "out.pdf", pdf))
    operator.press("F9")
    assert operator.window.status.text() == "Sent to the printer at 100 %."
    assert open_pdf((tmp_path / "out.pdf").read_bytes()).pageCount() == 1


def test_a_failure_to_print_stays_on_screen(operator, monkeypatch):
    monkeypatch.setattr(dialog_module, "system_printer", lambda pdf: system_printer(pdf, "no-such-printer"))
    operator.press("F9")
    assert "was not found" in operator.window.status.text()
    assert all(key.isEnabled() for key in operator.window.output_keys)
