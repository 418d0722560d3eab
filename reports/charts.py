"""A plain chart with two numbered axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgcart.arrays import Floats
from ecgcart.language import number_text

from .pen import SILVER, SLATE, SMALL, STRONG, Pen


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def holding(cls, values: ArrayLike, least_span: float, steps: int = 6) -> "Axis":
        """Round limits around the values, wide enough that trifles do not look like changes."""
        finite = np.asarray(values, dtype=float)
        finite = finite[np.isfinite(finite)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        margin = max(least_span - (high - low), 0.2 * (high - low)) / 2
        low, high = (max(0.0, low - margin) if low >= 0 else low - margin), high + margin
        decade = 10.0 ** math.floor(math.log10((high - low) / steps))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor * steps >= high - low)
        return cls(math.floor(low / step) * step, math.ceil(high / step) * step, step)

    @property
    def ticks(self) -> Floats:
        return np.arange(math.ceil(self.low / self.step), math.floor(self.high / self.step + 1e-9) + 1) * self.step

    def share(self, values: ArrayLike) -> Floats:
        return np.asarray(np.subtract(values, self.low) / (self.high - self.low), dtype=float)


@dataclass(frozen=True)
class Chart:
    """The box is that of the plot itself: the title stands above it, and the numbers to its left and below."""

    left_mm: float
    top_mm: float
    width_mm: float
    height_mm: float
    across: Axis
    up: Axis

    def x_mm(self, values: ArrayLike) -> Floats:
        return self.left_mm + self.width_mm * self.across.share(values)

    def y_mm(self, values: ArrayLike) -> Floats:
        return self.top_mm + self.height_mm * (1 - self.up.share(values))

    def draw_axes(self, pen: Pen, title: str, across_name: str = "") -> None:
        left, top, right, bottom = self.left_mm, self.top_mm, self.left_mm + self.width_mm, self.top_mm + self.height_mm
        for value, x_mm in zip(self.across.ticks, self.x_mm(self.across.ticks), strict=True):
            pen.segments([x_mm, top, x_mm, bottom], 0.08, SILVER)
            pen.text(x_mm, bottom + 3.2, number_text(value, "g"), SMALL, "centre")
        for value, y_mm in zip(self.up.ticks, self.y_mm(self.up.ticks), strict=True):
            pen.segments([left, y_mm, right, y_mm], 0.08, SILVER)
            pen.text(left - 1, y_mm + 0.9, number_text(value + 0, "g").replace("-", "−"), SMALL, "right")
        pen.curve([left, left, right], [top, bottom, bottom], 0.2, SLATE)
        pen.text(left, top - 2.2, title, STRONG)
        pen.text((left + right) / 2, bottom + 7, across_name, SMALL, "centre")
