"""What every review page works with: the archive, the settings and the reviewer's name."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from ecgcart.archive.store import Archive
from ecgcart.errors import EcgError
from ecgcart.settings.review import ReviewSettings
from ecgcart.settings.store import Settings, load_settings, save_settings
from ecgcart.workflow.filing import Filing

from ..patient.form import typed_text
from ..widgets.latest import Latest
from .dialogs import Dialog

LONGEST_NAME = 64  # what DICOM holds
SITTING_MS = 30 * 60_000  # after so long without signing anything, someone else may be in the chair


class Station(QObject):
    archive_changed = Signal()
    sending_wanted = Signal()  # the outboxes are to be tried now
    reviewer_changed = Signal()
    settings_changed = Signal(Settings)
    said = Signal(str)  # what has just been done, for the status line

    def __init__(self, archive: Archive, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self.archive = archive
        self.settings = settings
        self.reviewer: str | None = None
        self.printing = settings.printing  # as last chosen in the print dialog
        self.sitting = QTimer(self, singleShot=True, interval=SITTING_MS)
        self.sitting.timeout.connect(self.sign_out)
        self._saving = Latest(self)

    @property
    def filing(self) -> Filing:
        return Filing(self.archive, self.settings)

    def changed(self, what: str) -> None:
        self.archive_changed.emit()
        self.said.emit(what)

    def use_settings(self, settings: Settings) -> None:
        """Take the set-up's new settings. Our own section is newer here than wherever they came from."""
        self.settings = replace(settings, review=self.settings.review)
        self.printing = settings.printing

    def remember(self, review: ReviewSettings) -> None:
        self.settings = replace(self.settings, review=review)
        self.settings_changed.emit(self.settings)
        self._saving.run(lambda: _save(review), lambda _: None, self.said.emit)

    def sign_out(self) -> None:
        self.reviewer = None
        self.reviewer_changed.emit()

    def as_reviewer(self, parent: QWidget, action: Callable[[str], object]) -> None:
        """Call `action` with the reviewer's name, asking for it if this sitting has none yet."""
        if self.reviewer:
            self.sitting.start()
            action(self.reviewer)
        else:
            self.ask_name(parent, action)

    def ask_name(self, parent: QWidget, then: Callable[[str], object] | None = None) -> None:
        dialog = Dialog(
            parent, "Who is reviewing?", "Your name goes on the reports you confirm and in the audit trail."
        )
        line = QLineEdit(self.reviewer or self.settings.review.reviewer)
        line.setMaxLength(LONGEST_NAME)
        line.selectAll()
        dialog.form.addRow("Name", line)

        def sign_in() -> None:
            name = typed_text(line)
            if not name:
                raise EcgError("A reviewer needs a name; type yours.")
            dialog.accept()
            self.reviewer = name
            self.sitting.start()
            self.remember(replace(self.settings.review, reviewer=name))
            self.reviewer_changed.emit()
            if then:
                then(name)

        dialog.add_button("Continue", sign_in, default=True)
        dialog.add_button("Cancel", dialog.reject)
        dialog.present()


def _save(review: ReviewSettings) -> None:
    """Change only our section, since set-up may have changed the others. A damaged file is left for set-up to mend."""
    settings, problem = load_settings()
    if not problem:
        save_settings(replace(settings, review=review))
