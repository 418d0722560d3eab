"""A form for every choice in `PrintOptions`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from ecgcart import leads
from ecgcart.language import later, tr
from ecgcart.settings.printing import MOST_RHYTHM_LEADS, Grid, Layout, Paper, PrintOptions

LAYOUT_NAMES = {
    Layout.STANDARD: later("Average beats"),
    Layout.CABRERA: later("Average beats, Cabrera"),
    Layout.AMERICAN: later("3×4, American"),
    Layout.SIX_BY_TWO: "6×2",
    Layout.TWELVE_BY_ONE: "12×1",
    Layout.BOTH: later("Average beats and 6×2"),
    Layout.RHYTHM: later("Rhythm, full length"),
}
SPEEDS = {speed: f"{speed} mm/s" for speed in (25, 50)}
GAINS = {gain: f"{gain} mm/mV" for gain in (5, 10, 20)}
LOW_PASSES = {None: later("No low-pass")} | {hz: f"{hz} Hz" for hz in (150, 100, 40, 25)}

# A field of PrintOptions, its label, and its values with their names.
_CHOICES: dict[str, tuple[str, Mapping[Any, str]]] = {
    "layout": (later("Layout"), LAYOUT_NAMES),
    "speed_mm_per_s": (later("Speed"), SPEEDS),
    "gain_mm_per_mv": (later("Gain"), GAINS),
    "low_pass_hz": (later("Muscle filter"), LOW_PASSES),
    "paper": (later("Paper"), {Paper.A4: "A4", Paper.LETTER: later("Letter")}),
    "grid": (later("Grid"), {Grid.COLOUR: later("Colour"), Grid.GREY: later("Grey"), Grid.NONE: later("None", "grid")}),
}
_SWITCHES = {
    "baseline_filter": later("Baseline filter"),
    "mains_filter": later("Mains filter"),
    "half_gain_chest": later("Half-gain chest"),
    "cabrera_order": later("Cabrera order"),
    "ticks": later("Wave ticks"),
    "beat_marks": later("Beat marks (+)"),
    "interpretation": later("Interpretation"),
    "reasons": later("Reasons"),
    "minnesota": later("Minnesota codes"),
    "matrix_page": later("Matrix page"),
    "vector_page": later("Vector page"),
    "rr_page": later("RR page"),
    "comparison_page": later("Comparison page"),
}
_PAPER_ONLY = ("paper", "grid", "interpretation", "reasons", "minnesota", *(f for f in _SWITCHES if "_page" in f))


class Choice(QComboBox):
    """A drop-down list that keeps its values as they are; Qt's own item data turns enums into strings."""

    def __init__(self, name: str, names: Mapping[Any, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._values = list(names)
        self.addItems(list(names.values()))

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_value(self, value: object) -> None:
        """Select `value` without a signal, adding it if it is not offered."""
        with QSignalBlocker(self):
            if value not in self._values:
                self._values.append(value)
                self.addItem(str(value))
            self.setCurrentIndex(self._values.index(value))


class PrintOptionsForm(QWidget):
    changed = Signal()

    def __init__(self, options: PrintOptions, parent: QWidget | None = None, *, for_screen: bool = False) -> None:
        super().__init__(parent)
        left_out = _PAPER_ONLY if for_screen else ()
        self.choices = {
            field: Choice(tr(label), {value: tr(name) for value, name in names.items()})
            for field, (label, names) in _CHOICES.items()
            if field not in left_out
        }
        self.switches = {field: QCheckBox(tr(label)) for field, label in _SWITCHES.items() if field not in left_out}
        names: dict[str | None, str] = {lead: lead for lead in leads.STANDARD}
        self.rhythm_leads = [
            Choice(tr("Rhythm lead {place}", place=place + 1), {None: "–"} | names if place else names)
            for place in range(MOST_RHYTHM_LEADS)
        ]
        self.set_options(options)
        for choice in (*self.choices.values(), *self.rhythm_leads):
            choice.currentIndexChanged.connect(self.changed)
        for switch in self.switches.values():
            switch.clicked.connect(self.changed)
        self._lay_out()

    def options(self) -> PrintOptions:
        chosen = {field: choice.value() for field, choice in self.choices.items()}
        chosen |= {field: switch.isChecked() for field, switch in self.switches.items()}
        rhythm_leads = dict.fromkeys(choice.value() for choice in self.rhythm_leads if choice.value())
        return replace(self._given, rhythm_leads=tuple(rhythm_leads), **chosen)

    def set_options(self, options: PrintOptions) -> None:
        self._given = options
        for field, choice in self.choices.items():
            choice.set_value(getattr(options, field))
        for field, switch in self.switches.items():
            switch.setChecked(getattr(options, field))
        for place, choice in enumerate(self.rhythm_leads):
            choice.set_value(options.rhythm_leads[place] if place < len(options.rhythm_leads) else None)

    def _lay_out(self) -> None:
        form = QFormLayout()
        for choice in self.choices.values():
            form.addRow(choice.accessibleName(), choice)
        form.addRow(tr("Rhythm leads"), _row(self.rhythm_leads))
        grid = QGridLayout()
        for place, switch in enumerate(self.switches.values()):
            grid.addWidget(switch, *divmod(place, 2))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(form)
        column.addLayout(grid)
        column.addStretch()


def _row(widgets: Iterable[QWidget]) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
