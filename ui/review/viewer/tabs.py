"""The viewer: its tabs, each made when it is first wanted and brought up to date when it comes to the front."""

from enum import StrEnum

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QTabBar, QVBoxLayout, QWidget

from ecgcart.analysis.values import WaveLimits
from ecgcart.interpretation.values import Statement
from ecgcart.names import name_of, named

from ...theme import px
from ..station import Station
from .history_view import HistoryView
from .trace_views import BeatsView, EcgView
from .view import Subject, View


@named
class Tab(StrEnum):
    ECG = "ECG"
    BEATS = "Beats"
    COMPARE = "Compare"
    MATRIX = "Matrix"
    LOOPS = "Loops"
    RR = "RR"
    VERSIONS = "Versions"


class Viewer(QWidget):
    """`bar` holds the tabs, and is placed by the owner."""

    changed = Signal()  # the tab, its layout or its calipers
    limits_moved = Signal(WaveLimits)

    def __init__(self, station: Station) -> None:
        super().__init__()
        self._station = station
        self._subject: Subject | None = None
        self._lit: Statement | None = None
        self._views: dict[Tab, View] = {}
        self._told: dict[Tab, Subject] = {}
        self.bar, self._stack = QTabBar(), QStackedWidget()
        self.bar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.bar.setDrawBase(False)
        self.bar.setExpanding(False)
        self.bar.setStyleSheet(f"::tab {{ padding: {px(3)}px {px(12)}px; }}")
        for tab in Tab:
            self.bar.addTab(name_of(tab))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._stack)
        self.bar.currentChanged.connect(self._bring_forward)

    @property
    def tab(self) -> Tab:
        return list(Tab)[self.bar.currentIndex()]

    @property
    def view(self) -> View:
        if self.tab not in self._views:
            view = self._views[self.tab] = self._make(self.tab)
            self._stack.addWidget(view)
            view.layout_changed.connect(self.changed)
            if view.paper:
                view.paper.calipers_changed.connect(self.changed)
        return self._views[self.tab]

    def go_to(self, tab: Tab) -> None:
        self.bar.setCurrentIndex(list(Tab).index(tab))

    def step(self, tabs: int) -> None:
        self.bar.setCurrentIndex((self.bar.currentIndex() + tabs) % len(Tab))

    def show_subject(self, subject: Subject) -> None:
        self._subject = subject
        count = f" ({len(subject.others)})" if subject.others else ""
        self.bar.setTabText(list(Tab).index(Tab.COMPARE), name_of(Tab.COMPARE) + count)
        self._bring_forward()

    def light_up(self, statement: Statement | None) -> None:
        self._lit = statement
        self.view.light_up(statement)

    def _bring_forward(self) -> None:
        view = self.view
        self._stack.setCurrentWidget(view)
        if self._subject and self._told.get(self.tab) is not self._subject:
            self._told[self.tab] = self._subject
            view.show_subject(self._subject)
        view.light_up(self._lit)
        self.changed.emit()

    def _make(self, tab: Tab) -> View:
        match tab:
            case Tab.ECG:
                return EcgView()
            case Tab.BEATS:
                beats = BeatsView()
                beats.paper.limits_moved.connect(self.limits_moved)
                return beats
            case Tab.COMPARE:
                from .compare_view import CompareView

                return CompareView(self._station)
            case Tab.MATRIX:
                from .matrix_view import MatrixView

                return MatrixView()
            case Tab.VERSIONS:
                return HistoryView(self._station.archive)
            case _:
                from .plots import LoopsView, RrView  # the plotting library takes a moment to load

                return LoopsView() if tab is Tab.LOOPS else RrView()
