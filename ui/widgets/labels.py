"""Labels that never take a user's text for markup, and the cards that hold them."""

from html import escape
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QVBoxLayout, QWidget

from ..theme import Tone, px, restyle
from .scroll_areas import FollowsFocus

Role = Literal["text", "title", "heading", "caption", "number", "rate", "badge", "banner"]


class Label(QLabel):
    def __init__(self, text: str = "", role: Role = "text", tone: Tone = Tone.PLAIN, *, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("role", role)
        self.setProperty("tone", tone.value)
        self.setText(text)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.setText(text)
        restyle(self, "tone", tone.value)

    def say_or_hide(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.say(text, tone)
        self.setVisible(bool(text))


class OneLineLabel(Label):
    """Ends in an ellipsis rather than widening the window."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        box = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, box.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(box, self.alignment() | Qt.TextFlag.TextSingleLine, text)


class ListLabel(Label):
    """A list whose wrapped lines hang clear of their bullets."""

    def __init__(self) -> None:
        super().__init__(wrap=True)
        self.setTextFormat(Qt.TextFormat.RichText)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        """Each line of `text` is an item."""
        rows = (f"<tr><td>•&nbsp;&nbsp;</td><td>{escape(line, quote=False)}</td></tr>" for line in text.splitlines())
        super().say(f"<table>{''.join(rows)}</table>", tone)


class Card(QFrame):
    """A raised panel with an optional caption. Add to its `column`."""

    def __init__(self, caption: str = "") -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(px(12), px(10), px(12), px(10))
        self.column.setSpacing(px(6))
        if caption:
            self.column.addWidget(Label(caption.upper(), "caption"))


def scrolling(contents: QWidget) -> QScrollArea:
    """`contents` at full width, scrolling up and down when the screen is too low."""
    area = FollowsFocus()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    contents.setProperty("role", "contents")
    area.setWidget(contents)
    return area
