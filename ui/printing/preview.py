"""A PDF on screen."""

from PySide6.QtCore import QMargins, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtWidgets import QWidget

from ecgcart.language import tr

from ..widgets.scroll_areas import DragToScroll
from .document import open_pdf

ZOOM_STEP = 1.25
ZOOM_RANGE = (0.25, 6.0)
POINTS_PER_INCH = 72


class PdfPreview(QPdfView):
    """Shows every page of a PDF, each whole at first. Ctrl and the wheel zoom."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__()
        self.setParent(parent)
        self.pdf: bytes | None = None
        self.setAccessibleName(tr("Report preview"))
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setDocumentMargins(QMargins(4, 0, 4, 0))  # fitting a page leaves no room for more
        DragToScroll(self)
        self._show(QPdfDocument(self))
        self.fit_page()

    @property
    def page_count(self) -> int:
        return self.document().pageCount()

    def show_pdf(self, pdf: bytes | None) -> None:
        """Show these bytes, or nothing."""
        shown = self.document()
        self._show(QPdfDocument(self) if pdf is None else open_pdf(pdf, self))
        self.pdf = pdf
        shown.close()
        shown.deleteLater()

    def _show(self, document: QPdfDocument) -> None:
        document.blockSignals(True)  # in Qt 6.8 it would signal its closing to a view that is already gone
        self.setDocument(document)

    def turn_page(self, step: int) -> None:
        navigator = self.pageNavigator()
        if 0 <= (page := navigator.currentPage() + step) < self.page_count:
            navigator.jump(page, QPointF())

    def fit_page(self) -> None:
        self.setZoomMode(QPdfView.ZoomMode.FitInView)

    def zoom(self, steps: float) -> None:
        lowest, highest = ZOOM_RANGE
        self.setZoomFactor(min(max(self._zoom_now() * ZOOM_STEP**steps, lowest), highest))
        self.setZoomMode(QPdfView.ZoomMode.Custom)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(event.angleDelta().y() / 120)
        else:
            super().wheelEvent(event)

    def _zoom_now(self) -> float:
        if self.zoomMode() is QPdfView.ZoomMode.Custom or not self.page_count:
            return self.zoomFactor()
        page = self.document().pagePointSize(0) * (self.logicalDpiX() / POINTS_PER_INCH)
        return min(self.viewport().width() / page.width(), self.viewport().height() / page.height())
