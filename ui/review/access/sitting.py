"""Who is in the chair. Where there are passwords, nothing is seen or signed without one, and idleness locks."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QWindow
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from ecgcart.archive.connection.location import Location
from ecgcart.central.signing import Signer, sign_in
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings import users

from ...patient.form import typed_text
from ...widgets.messages import tell
from ..dialogs import Dialog, JobDialog
from .sign_in import ask_to_sign_in

IDLE_MS = 10 * 60_000
_INPUT = (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel, QEvent.Type.TouchBegin)


class Sitting(QObject):
    """`central` is where reports are signed, if not here. With `on_central`, that is the very archive on screen."""

    changed = Signal()
    named = Signal(str)  # a name was only typed, and may be offered again

    def __init__(self, central: Location, parent: QObject, *, on_central: bool) -> None:
        super().__init__(parent)
        self.central, self._on_central = central, on_central
        self.signer: Signer | None = None
        self.offered_name = ""
        self.idle = QTimer(self, singleShot=True, interval=IDLE_MS)
        self.idle.timeout.connect(self._end_unless_working)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._watch)

    @property
    def is_guarded(self) -> bool:
        return self._on_central or users.has_users()

    @property
    def is_locked(self) -> bool:
        return self.signer is None and self.is_guarded

    def check(self, name: str, password: str) -> Signer:
        """It takes a moment."""
        if self._on_central:
            return sign_in(self.central, name, password)
        user = users.verify(name, password)
        return Signer(user.name, user.name, user.role is not users.UserRole.TECHNICIAN)

    def begin(self, signer: Signer | None) -> None:
        before, self.signer = self.signer, signer
        if before and before.central:
            before.central.close()
        self._watch(QGuiApplication.focusWindow())
        self.idle.start()
        self.changed.emit()

    def end(self) -> None:
        self.begin(None)

    def with_signer(self, parent: QWidget, action: Callable[[Signer], object], *, confirming: bool = False) -> None:
        """Call `action` with whoever is in the chair, asking first if that is not known well enough."""

        def seated(signer: Signer) -> None:
            self.begin(signer)
            self.with_signer(parent, action, confirming=confirming)

        if confirming and self.central and not (self.signer and self.signer.central):
            why = tr("Reports are confirmed in the central archive, under your own login.")
            ask_to_sign_in(parent, why, partial(sign_in, self.central), seated)
        elif self.signer is None:
            if not self.is_guarded:
                self.ask_name(parent, seated)
        elif confirming and not self.signer.may_confirm:
            tell(
                parent,
                tr("Not confirmed"),
                tr("{name} may not confirm reports; a reviewer must sign in.", name=self.signer.name),
            )
        else:
            action(self.signer)

    def change(self, parent: QWidget) -> None:
        if self.is_guarded or (self.signer and self.signer.central):
            self.end()
        else:
            self.ask_name(parent, self.begin)

    def ask_name(self, parent: QWidget, then: Callable[[Signer], object]) -> None:
        text = tr("Your name goes on the reports you confirm and in the audit trail.")
        dialog = Dialog(parent, tr("Who is reviewing?"), text)
        line = QLineEdit(self.offered_name)
        line.setMaxLength(users.LONGEST_NAME)
        line.selectAll()
        dialog.form.addRow(tr("Name"), line)

        def take_name() -> None:
            name = typed_text(line)
            if not name:
                raise EcgError(tr("A reviewer needs a name; type yours."))
            dialog.accept()
            self.offered_name = name
            self.named.emit(name)
            then(Signer(name))

        dialog.add_button(tr("Continue"), take_name, default=True)
        dialog.add_button(tr("Cancel"), dialog.reject)
        dialog.present()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT and self.signer:
            self.idle.start()
        return False

    def _end_unless_working(self) -> None:
        """Locking would cancel a long import or backup, which needs no key pressed."""
        if isinstance(QApplication.activeModalWidget(), JobDialog):
            self.idle.start()
        else:
            self.end()

    def _watch(self, window: QWindow | None) -> None:
        if window:
            window.installEventFilter(self)
