"""Printing a PDF at exactly 100 %. A page that does not fit the paper is refused, never shrunk."""

from PySide6.QtCore import QMarginsF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrintEngine, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QWidget

from ecgcart.errors import EcgError
from ecgcart.language import tr

from .document import open_pdf

POINTS_PER_INCH = 72
RASTER_DPI = 600
PAPER_TOLERANCE_PT = 3  # drivers round paper sizes
# Qt's key for a job's CUPS options. Unless told otherwise, CUPS may shrink a page to the printable area.
_CUPS_OPTIONS = QPrintEngine.PrintEnginePropertyKey(0xFE00)
_NO_SCALING = ["print-scaling", "none", "fit-to-page", "false"]


def system_printer(pdf: bytes, name: str = "") -> QPrinter:
    """The named printer, or else the default one, set up for `pdf`. It may wait for the print server."""
    info = QPrinterInfo.printerInfo(name) if name else QPrinterInfo.defaultPrinter()
    if info.isNull() and name:
        raise EcgError(tr("The printer {name} was not found; choose another, or save the report as a PDF.", name=name))
    if info.isNull():
        raise EcgError(tr("This computer has no default printer; set one up, or save the report as a PDF."))
    return with_paper_of(pdf, QPrinter(info, QPrinter.PrinterMode.HighResolution))


def choose_printer(pdf: bytes, parent: QWidget) -> QPrinter | None:
    """Ask for a printer in the system's own dialog. None if the user cancels."""
    printer = with_paper_of(pdf, QPrinter(QPrinter.PrinterMode.HighResolution))
    dialog = QPrintDialog(printer, parent)
    dialog.setMinMax(1, open_pdf(pdf).pageCount())
    accepted = dialog.exec() == QPrintDialog.DialogCode.Accepted
    dialog.deleteLater()
    parent.activateWindow()
    return printer if accepted else None


def with_paper_of(pdf: bytes, printer: QPrinter, loaded: QPageSize | None = None) -> QPrinter:
    """A printer that says which paper it has keeps that. Any other, such as a file, gets the report's."""
    page_pt = open_pdf(pdf).pagePointSize(0)
    upright = QSizeF(*sorted((page_pt.width(), page_pt.height())))
    loaded = QPrinterInfo(printer).defaultPageSize() if loaded is None else loaded
    printer.setPageSize(loaded if loaded.isValid() else QPageSize(upright, QPageSize.Unit.Point))
    printer.setPageOrientation(_orientation(page_pt))
    printer.setDuplex(QPrinter.DuplexMode.DuplexNone)  # or two patients could share a sheet
    return printer


def print_pdf(pdf: bytes, printer: QPrinter) -> None:
    """Print the pages chosen on `printer`. It takes a second a page, so call it off the GUI thread."""
    document = open_pdf(pdf)
    pages = _chosen_pages(document, printer)
    for page in pages:
        _check_paper(document.pagePointSize(page), printer)
    printer.setDocName(tr("ECG report"))  # print queues are public, so no patient's name
    printer.setFullPage(True)
    printer.setPageMargins(QMarginsF())
    engine = printer.printEngine()
    engine.setProperty(_CUPS_OPTIONS, [*(engine.property(_CUPS_OPTIONS) or ()), *_NO_SCALING])
    painter = QPainter()
    for page in pages:
        printer.setPageOrientation(_orientation(document.pagePointSize(page)))
        if not (printer.newPage() if painter.isActive() else painter.begin(printer)):
            raise EcgError(tr("The printer did not take the report; check it and print again, or save a PDF."))
        _draw(document, page, painter, printer)
    if not painter.end() or printer.printerState() is QPrinter.PrinterState.Error:
        raise EcgError(tr("The printer did not finish the report; check it and print again, or save a PDF."))


def _chosen_pages(document: QPdfDocument, printer: QPrinter) -> list[int]:
    ranges = printer.pageRanges()
    pages = [page for page in range(document.pageCount()) if ranges.isEmpty() or ranges.contains(page + 1)]
    if not pages:
        raise EcgError(
            tr("The report has no such pages; choose from 1 to {pagecount}.", pagecount=document.pageCount())
        )
    return pages * (1 if printer.supportsMultipleCopies() else printer.copyCount())


def _check_paper(page_pt: QSizeF, printer: QPrinter) -> None:
    paper = printer.pageLayout().pageSize()
    sides = zip(sorted((page_pt.width(), page_pt.height())), sorted(paper.sizePoints().toTuple()), strict=True)
    if any(needed > available + PAPER_TOLERANCE_PT for needed, available in sides):
        raise EcgError(
            tr(
                "The report does not fit the printer's {name} paper, and an ECG is never shrunk; "
                "choose the same paper for the report and the printer.",
                name=paper.name(),
            )
        )


def _orientation(page_pt: QSizeF) -> QPageLayout.Orientation:
    wide = page_pt.width() > page_pt.height()
    return QPageLayout.Orientation.Landscape if wide else QPageLayout.Orientation.Portrait


def _draw(document: QPdfDocument, page: int, painter: QPainter, printer: QPrinter) -> None:
    inches = document.pagePointSize(page) / POINTS_PER_INCH
    image = _on_white(document.render(page, (inches * min(printer.resolution(), RASTER_DPI)).toSize()))
    dots = QSizeF(inches.width() * printer.logicalDpiX(), inches.height() * printer.logicalDpiY())
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    painter.drawImage(QRectF(QPointF(), dots), image)


def _on_white(page: QImage) -> QImage:
    """Printer drivers mishandle transparency."""
    painter = QPainter(page)
    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationOver)
    painter.fillRect(page.rect(), Qt.GlobalColor.white)
    painter.end()
    page.reinterpretAsFormat(QImage.Format.Format_RGB32)
    return page
