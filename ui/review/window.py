"""The review station as a window of its own, with no front end."""

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgcart.archive.store import Archive
from ecgcart.language import tr
from ecgcart.settings.store import Settings

from ..links import Links
from ..theme import px
from ..widgets.messages import ask
from .screen import ReviewScreen


class ReviewWindow(QWidget):
    """`links` send what is queued here to the PACS and the central archive."""

    def __init__(self, archive: Archive, settings: Settings, links: Links) -> None:
        super().__init__()
        self.setWindowTitle(f"ecgcart: {archive.name}")
        self.review = ReviewScreen(archive, settings, leaving=tr("Quit"))
        column = QVBoxLayout(self)
        column.setContentsMargins(px(8), px(6), px(8), px(6))
        column.addWidget(self.review)
        self.review.closed.connect(self._ask_to_quit)
        self.review.station.archive_changed.connect(links.wake)
        self.review.station.sitting.changed.connect(links.wake)  # a login may have come with the reviewer
        self.review.station.sending_wanted.connect(links.send_now)

    def _ask_to_quit(self) -> None:
        """Escape also backs out of an ECG, and one press too many must not end the program."""
        ask(
            self,
            tr("Quit?"),
            tr("Everything that was confirmed or saved is in the archive."),
            {tr("Quit"): self.close, tr("Cancel"): None},
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        # A request to terminate is not the user's own click, and nobody may be there to answer.
        event.setAccepted(not event.spontaneous() or self.review.may_close())
