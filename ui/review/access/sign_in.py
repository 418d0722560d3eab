"""Asking for a name and its password."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from ecgcart.language import tr
from ecgcart.settings import users

from ...theme import Tone
from ...widgets.labels import Label
from ...widgets.latest import Latest
from ..dialogs import Dialog

Person = TypeVar("Person")


def password_box() -> QLineEdit:
    box = QLineEdit()
    box.setEchoMode(QLineEdit.EchoMode.Password)
    return box


class SignInForm(QWidget, Generic[Person]):
    """`check` takes the name and the password, off the GUI thread, and `done` takes what it returns."""

    def __init__(self, check: Callable[[str, str], Person], done: Callable[[Person], object]) -> None:
        super().__init__()
        self._check, self._done = check, done
        self._checking = Latest(self)
        self.name, self.password = QLineEdit(), password_box()
        self.problem = Label(wrap=True)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("User"), self.name)
        form.addRow(tr("Password"), self.password)
        form.addRow(self.problem)
        for box in (self.name, self.password):
            box.returnPressed.connect(self.submit)

    def begin(self, name: str = "") -> None:
        self._checking.cancel()
        self.name.setText(name)
        self.name.selectAll()
        self.password.setText("")  # unlike clear(), this leaves nothing to undo
        self.problem.say("")
        self.name.setFocus()

    def submit(self) -> None:
        name, password = self.name.text().strip(), self.password.text()
        if not (name and password):
            (self.password if name else self.name).setFocus()
            return
        self.password.setText("")
        self.problem.say(tr("Checking…"), Tone.MUTED)
        self._checking.run(partial(self._check, name, password), self._done, partial(self.problem.say, tone=Tone.ALARM))


def ask_to_sign_in(
    parent: QWidget, why: str, check: Callable[[str, str], Person], then: Callable[[Person], object]
) -> Dialog:
    def done(person: Person) -> None:
        if dialog.isVisible():
            dialog.accept()
            then(person)

    dialog = Dialog(parent, tr("Sign in"), why)
    form = SignInForm(check, done)
    dialog.body.addWidget(form)
    dialog.add_button(tr("Sign in"), form.submit)
    dialog.add_button(tr("Cancel"), dialog.reject)
    dialog.present()
    form.begin()
    return dialog


def guard_set_up(parent: QWidget, then: Callable[[], object]) -> None:
    """Call `then` at once on a cart with no named users, or else when one of them has signed in."""
    if users.has_users():
        ask_to_sign_in(parent, tr("The set-up is for this cart's named users."), users.verify, lambda _user: then())
    else:
        then()
