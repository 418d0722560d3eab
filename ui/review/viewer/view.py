"""What the tabs of the viewer have in common."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ecgcart.archive.values import Entry
from ecgcart.interpretation.values import Statement
from ecgcart.settings.printing import PrintOptions

from ...theme import Tone, font, px
from ...widgets.labels import Label, OneLineLabel
from .layouts import Shown
from .measuring import MeasuringPaper
from .sheet import Sheet


@dataclass(frozen=True, eq=False)
class Subject:
    """The ECG on screen. `others` are its patient's other ECGs, oldest first."""

    shown: Shown
    options: PrintOptions
    ecg_id: str | None = None
    others: tuple[Entry, ...] = ()


class View(QWidget):
    """One tab. It is told of its subject only while it is in front."""

    layout_changed = Signal()
    paper: MeasuringPaper | None = None

    def __init__(self) -> None:
        super().__init__()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(px(3))

    @property
    def layout_name(self) -> str:
        """Empty in a view that has only one layout."""
        return ""

    def cycle_layout(self) -> None:
        """Go on to the view's next layout, if it has several."""

    def show_subject(self, subject: Subject) -> None:
        raise NotImplementedError

    def light_up(self, statement: Statement | None) -> None:
        if self.paper:
            self.paper.light_up(statement)


class Foot(QHBoxLayout):
    """The line under a paper: its scale, and a hint."""

    def __init__(self, paper: MeasuringPaper, hint: str) -> None:
        super().__init__()
        self._paper = paper
        self.caption, self.hint = Label(tone=Tone.PLAIN), OneLineLabel(hint, tone=Tone.MUTED)
        self.setSpacing(px(18))
        for label in (self.caption, self.hint):
            label.setFont(font(13))
            self.addWidget(label, label is self.hint)

    def show_sheet(self, sheet: Sheet) -> None:
        self._paper.show_sheet(sheet)
        self.caption.setText(sheet.caption)
