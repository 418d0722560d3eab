"""What stands in place of the ECGs while nobody is signed in."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ecgcart.language import tr

from ...theme import px
from ...widgets.keys import KeyRow
from ...widgets.labels import Card, Label
from .sign_in import SignInForm
from .sitting import Sitting


class LockPage(QWidget):
    def __init__(self, sitting: Sitting, leaving: str, leave: Callable[[], object]) -> None:
        super().__init__()
        self.form = SignInForm(sitting.check, sitting.begin)
        card, keys = Card(), KeyRow()
        card.setFixedWidth(px(520))
        card.column.addWidget(Label(tr("Sign in"), "title"))
        card.column.addWidget(self.form)
        keys.add("Esc", leaving, leave, icon="back")
        keys.add("F2", tr("Sign in"), self.form.submit, icon="accept", primary=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(card, 1, Qt.AlignmentFlag.AlignCenter)
        column.addWidget(keys)
        self.setFocusProxy(self.form.name)

    def showEvent(self, event: QShowEvent) -> None:
        self.form.begin()
