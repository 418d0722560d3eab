"""Opening a PDF that is held in memory."""

from PySide6.QtCore import QBuffer, QIODevice, QObject
from PySide6.QtPdf import QPdfDocument

from ecgcart.errors import EcgError
from ecgcart.language import tr


def open_pdf(pdf: bytes, parent: QObject | None = None) -> QPdfDocument:
    document = QPdfDocument()
    document.setParent(parent)
    # The document reads lazily, so it owns the buffer.
    buffer = QBuffer(document)
    buffer.setData(pdf)
    buffer.open(QIODevice.OpenModeFlag.ReadOnly)
    document.load(buffer)
    if document.status() != QPdfDocument.Status.Ready or not document.pageCount():
        raise EcgError(tr("The report's PDF cannot be read; make the report again."))
    return document
