"""Calipers. They stand on the signal, in seconds and microvolts, so zooming does not disturb them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ecgcart.arrays import Floats
from ecgcart.reports.layouts import Cell, CellKind

from .sheet import Curve, Sheet, is_strip

SHORTEST_CYCLE_S = 0.12  # a shorter span is not given as a rate
SHORTEST_MARCH_S = 0.04
UNMEASURED_SPAN_S = 0.2


@dataclass(frozen=True)
class Tip:
    time_s: float
    level_uv: float

    @classmethod
    def at(cls, cell: Cell, x_mm: float, y_mm: float) -> "Tip":
        """The tip at this place, with `y_mm` upwards from the cell's baseline."""
        return cls(cell.start_s + (x_mm - cell.left_mm) / cell.speed_mm_per_s, 1000 * y_mm / cell.gain_mm_per_mv)


@dataclass(frozen=True, eq=False)
class Calipers:
    """`reach_s` is the stretch of the row in which time runs without a break, and the tips stay within it."""

    row: int
    curve: Curve
    reach_s: tuple[float, float]
    first: Tip
    second: Tip
    marching: bool = False

    @classmethod
    def opened(cls, sheet: Sheet, row: int, curve: Curve, tip: Tip) -> "Calipers":
        """Closed calipers at `tip`, ready to be drawn apart."""
        joined = [other.trace.cell for other in sheet.rows[row].curves if _continues(other, curve)]
        reach_s = (min(other.start_s for other in joined), max(other.end_s for other in joined))
        return cls(row, curve, reach_s, tip, tip).with_tips(tip, tip)

    @property
    def span_s(self) -> float:
        return abs(self.second.time_s - self.first.time_s)

    @property
    def reading(self) -> str:
        parts = [f"{1000 * self.span_s:.0f} ms"]
        if self.span_s >= SHORTEST_CYCLE_S and is_strip(self.curve):
            parts.append(f"{60 / self.span_s:.0f}/min")
        rise_mv = (self.second.level_uv - self.first.level_uv) / 1000
        if abs(rise_mv) >= 0.005:
            parts.append(f"{rise_mv:+.2f} mV".replace("-", "−"))
        return "  ·  ".join(parts)

    def with_tips(self, first: Tip, second: Tip) -> "Calipers":
        low_s, high_s = self.reach_s
        first, second = (replace(tip, time_s=min(max(tip.time_s, low_s), high_s)) for tip in (first, second))
        return replace(self, first=first, second=second)

    def widened(self, by_s: float, by_uv: float) -> "Calipers":
        return self.with_tips(self.first, Tip(self.second.time_s + by_s, self.second.level_uv + by_uv))

    def shifted(self, by_s: float, by_uv: float = 0.0) -> "Calipers":
        """Both tips moved together, as far as the row allows."""
        earlier_s, later_s = sorted((self.first.time_s, self.second.time_s))
        by_s = min(max(by_s, self.reach_s[0] - earlier_s), self.reach_s[1] - later_s)
        return self.with_tips(*(Tip(tip.time_s + by_s, tip.level_uv + by_uv) for tip in (self.first, self.second)))

    def march_s(self, row: int, curve: Curve) -> Floats:
        """Where the span, repeated, falls on this curve: in the calipers' own row and lead, and on rhythm strips."""
        cell, own = curve.trace.cell, self.curve
        related = row == self.row or cell.kind is CellKind.RHYTHM or cell.lead == own.trace.cell.lead
        on_strips = is_strip(curve) and is_strip(own) and curve.report is own.report
        if not (self.marching and related and on_strips) or self.span_s < SHORTEST_MARCH_S:
            return np.empty(0)
        first, last = ((time_s - self.first.time_s) / self.span_s for time_s in (cell.start_s, cell.end_s))
        return self.first.time_s + self.span_s * np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)

    def on(self, sheet: Sheet) -> "Calipers | None":
        """These calipers on a new sheet, if it shows the same signal in the same place."""
        own = self.curve
        for row, curve in sheet.curves():
            same = curve.trace.cell == own.trace.cell and curve.report.ecg.recording is own.report.ecg.recording
            if same and row == self.row:
                return replace(self, curve=curve)
        return None


def on_first_cycle(sheet: Sheet, rows: range) -> Calipers | None:
    """Calipers from one beat to the next, on the longest curve of these rows; with no two beats, in its middle."""
    visible = [(row, curve) for row, curve in sheet.curves() if row in rows]
    if not visible:
        return None
    row, curve = max(visible, key=lambda placed: _preference(placed[1]))
    cell = curve.trace.cell
    beats = curve.report.analysis.beats if is_strip(curve) else ()
    times_s = [beat.time_s for beat in beats if cell.start_s <= beat.time_s <= cell.end_s][:2]
    if len(times_s) < 2:
        middle_s = (cell.start_s + cell.end_s) / 2
        times_s = [middle_s - UNMEASURED_SPAN_S / 2, middle_s + UNMEASURED_SPAN_S / 2]
    first, second = (Tip(time_s, 0.0) for time_s in times_s)
    return Calipers.opened(sheet, row, curve, first).with_tips(first, second)


def _preference(curve: Curve) -> tuple[bool, float]:
    cell = curve.trace.cell
    return cell.kind is CellKind.RHYTHM, round(cell.end_s - cell.start_s, 1)


def _continues(other: Curve, curve: Curve) -> bool:
    cell, own = other.trace.cell, curve.trace.cell
    return other.report is curve.report and math.isclose(own.x_mm(cell.start_s), cell.left_mm, abs_tol=1e-3)
