"""What every review page works with: the archive, the settings and the reviewer."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ecgcart.archive.connection.borrowed import BorrowedDatabase
from ecgcart.archive.store import Archive
from ecgcart.archive.values import Action
from ecgcart.settings.review import ReviewSettings
from ecgcart.settings.store import Settings, load_settings, save_settings
from ecgcart.workflow.filing import Filing

from ..widgets.background import in_background
from ..widgets.latest import Latest
from .access.sitting import Sitting


class Station(QObject):
    """`key` tells this station from its colleagues' in the list of who is reading what."""

    archive_changed = Signal()
    sending_wanted = Signal()  # the outboxes are to be tried now
    settings_changed = Signal(Settings)
    said = Signal(str)  # what has just been done, for the status line

    def __init__(self, archive: Archive, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self.archive, self.settings, self.key = archive, settings, secrets.token_hex(8)
        self.printing = settings.printing  # as last chosen in the print dialog
        central = archive.database.place if archive.is_central else settings.central.url
        self.sitting = Sitting(central, self, on_central=archive.is_central)
        self.sitting.offered_name = settings.review.reviewer
        self.sitting.named.connect(lambda name: self.remember(replace(self.settings.review, reviewer=name)))
        self.sitting.changed.connect(self._lend_login)
        self._saving = Latest(self)

    @property
    def reviewer(self) -> str | None:
        return self.sitting.signer.name if self.sitting.signer else None

    @property
    def own_archive(self) -> Archive:
        """The archive under the login of whoever is signed in, so that the server knows who acts."""
        signer = self.sitting.signer
        return signer.central if signer and signer.central and self.archive.is_central else self.archive

    @property
    def filing(self) -> Filing:
        return Filing(self.own_archive, self.settings)

    def _lend_login(self) -> None:
        if isinstance(database := self.archive.database, BorrowedDatabase):
            database.lender = self.own_archive.database if self.sitting.signer else None

    def changed(self, what: str) -> None:
        self.archive_changed.emit()
        self.said.emit(what)

    def use_settings(self, settings: Settings) -> None:
        """Take the set-up's new settings. Our own section is newer here than wherever they came from."""
        self.settings = replace(settings, review=self.settings.review)
        self.printing = settings.printing
        if not self.archive.is_central:
            self.sitting.central = settings.central.url

    def remember(self, review: ReviewSettings) -> None:
        self.settings = replace(self.settings, review=review)
        self.settings_changed.emit(self.settings)
        self._saving.run(lambda: _save(review), lambda _: None, self.said.emit)

    def as_reviewer(self, parent: QWidget, action: Callable[[str], object]) -> None:
        """Call `action` with the reviewer's name, asking for it if this sitting has none yet."""
        self.sitting.with_signer(parent, lambda signer: action(signer.name))

    def note_access(self, ecg_ids: Iterable[str | None], action: Action) -> None:
        archive, stored, by = self.own_archive, list(filter(None, ecg_ids)), self.reviewer
        in_background(self, lambda: archive.note_access(stored, action, by=by))


def _save(review: ReviewSettings) -> None:
    """Change only our section, since set-up may have changed the others. A damaged file is left for set-up to mend."""
    settings, problem = load_settings()
    if not problem:
        save_settings(replace(settings, review=review))
