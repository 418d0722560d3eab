"""Where each lead lies on the display, in device pixels."""

from dataclasses import dataclass
from functools import cached_property

from ecgcart import leads
from ecgcart.analysis.values import RATE_HZ
from ecgcart.placement import Placement

LANE_MM = 10  # left of each column, for the lead's name and its calibration pulse
MARKS_MM = 5  # above the traces, for the beat marks
_FITTED_MM = (240, 110)  # the least width and height that a fitted grid has


@dataclass(frozen=True)
class TraceView:
    """What the user chose to see. With no `pixels_per_mm`, the grid is sized to the window."""

    leads: tuple[str, ...] = leads.STANDARD
    speed_mm_per_s: int = 25
    gain_mm_per_mv: int = 10
    pixels_per_mm: float | None = None
    placement: Placement = Placement.STANDARD  # `leads` are named for the wires; this gives their labels
    one_column: bool = False


@dataclass(frozen=True)
class TraceLayout:
    view: TraceView
    width: int
    height: int
    pixel_ratio: float = 1.0

    @cached_property
    def mm(self) -> float:
        if self.view.pixels_per_mm:
            return self.view.pixels_per_mm * self.pixel_ratio
        return max(3, min(self.width // _FITTED_MM[0], self.height // _FITTED_MM[1]))  # whole pixels keep the grid even

    @property
    def columns(self) -> int:
        return 2 if len(self.view.leads) > 6 and not self.view.one_column else 1

    @property
    def rows(self) -> int:
        return len(self.view.leads) // self.columns

    @property
    def per_sample(self) -> float:
        return self.view.speed_mm_per_s * self.mm / RATE_HZ

    @property
    def per_uv(self) -> float:
        return self.view.gain_mm_per_mv * self.mm / 1000

    @cached_property
    def column_mm(self) -> int:
        """A whole number of large squares, so that every column starts on a bold line."""
        return max(LANE_MM + 5, int(self.width / self.columns / self.mm / 5) * 5)

    @cached_property
    def sweep_samples(self) -> int:
        return (self.column_mm - LANE_MM) * RATE_HZ // self.view.speed_mm_per_s

    @cached_property
    def margin(self) -> int:
        return max(0, round((self.width - self.columns * self.column_mm * self.mm) / 2))

    def left(self, column: int) -> float:
        """Where the column's trace starts."""
        return self.margin + (column * self.column_mm + LANE_MM) * self.mm

    def baseline(self, row: int) -> float:
        row_mm = (self.height / self.mm - MARKS_MM) / self.rows
        return round(MARKS_MM + (row + 0.55) * row_mm) * self.mm

    @cached_property
    def origins(self) -> list[tuple[float, float]]:
        """Each lead's left end and baseline."""
        return [(self.left(column), self.baseline(row)) for column in range(self.columns) for row in range(self.rows)]
