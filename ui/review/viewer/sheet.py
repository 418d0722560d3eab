"""What the viewer shows, in millimetres of ECG paper. It is built off the GUI thread, so it holds no Qt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ecgcart.report import Report
from ecgcart.reports.layouts import CALIBRATION_MM, WIDTH_MM, CellKind
from ecgcart.reports.stacking import Outline
from ecgcart.reports.traces import Trace

LABEL_HEIGHT_MM = 11
MARK_LANE_MM = 6
# An artefact that reaches further runs into its neighbours, rather than pushing them off the screen.
FURTHEST_MV = 7


class Ink(StrEnum):
    """Colours on ECG paper, which is light whatever the window around it."""

    PAPER = "#fffbf9"
    GRID_FINE = "#f8e3df"
    GRID_BOLD = "#edb9b2"
    TRACE = "#14181b"
    FAINT = "#b3bcc0"
    NOTE = "#55636a"
    ALERT = "#c0271d"
    OLDEST = "#2b8a62"
    EARLIER = "#123f8c"
    TOOL = "#0b62c4"
    CHOSEN = "#d9620a"
    HIGHLIGHT = "#ffe98a"


# For earlier ECGs, from the newest back.
EARLIER_INKS = (Ink.TOOL, Ink.CHOSEN, Ink.OLDEST)


@dataclass(frozen=True, eq=False)
class Curve:
    report: Report
    trace: Trace
    label: str = ""
    remark: str = ""
    warning: str = ""
    ink: Ink = Ink.TRACE


@dataclass(frozen=True)
class Mark:
    """A sign under a rhythm strip, such as V under a ventricular beat."""

    x_mm: float
    text: str
    ink: Ink = Ink.NOTE


@dataclass(frozen=True, eq=False)
class Row:
    curves: tuple[Curve, ...]
    marks: tuple[Mark, ...]
    marks_below_mm: float
    outline: Outline


@dataclass(frozen=True, eq=False)
class Sheet:
    rows: tuple[Row, ...] = ()
    caption: str = ""
    width_mm: float = WIDTH_MM
    ticks: bool = False
    titles: tuple[Mark, ...] = ()  # along the top
    instead: str = ""  # why there are no rows

    def curves(self) -> Iterator[tuple[int, Curve]]:
        """Each curve with the number of its row."""
        return ((number, curve) for number, row in enumerate(self.rows) for curve in row.curves)


def row_of(curves: Sequence[Curve], marks: Sequence[Mark] = ()) -> Row:
    """Room is made for every curve but the faint ones."""
    outline = Outline()
    gain = max(curve.trace.cell.gain_mm_per_mv for curve in curves)
    outline.cover(0, CALIBRATION_MM, 0, gain)
    for trace in (curve.trace for curve in curves if curve.ink is not Ink.FAINT):
        outline.cover_curve(trace.x_mm, np.clip(trace.y_mm, -FURTHEST_MV * gain, FURTHEST_MV * gain))
        outline.cover(trace.cell.left_mm, trace.cell.left_mm + CALIBRATION_MM, -2, LABEL_HEIGHT_MM)
    below_mm = float(outline.below_mm.max()) + MARK_LANE_MM / 2
    if marks:
        outline.cover(0, WIDTH_MM, -below_mm - MARK_LANE_MM / 2, 0)
    return Row(tuple(curves), tuple(marks), below_mm, outline)


def is_strip(curve: Curve) -> bool:
    return curve.trace.cell.kind is not CellKind.AVERAGE
