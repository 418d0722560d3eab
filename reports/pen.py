"""Drawing on a PDF page in millimetres, from its top left corner."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from . import fonts

Colour = tuple[float, float, float]
Align = Literal["left", "centre", "right"]

BLACK: Colour = (0, 0, 0)
SLATE: Colour = (0.27, 0.29, 0.33)
SILVER: Colour = (0.72, 0.73, 0.76)
MIST: Colour = (0.94, 0.945, 0.955)
WHITE: Colour = (1, 1, 1)
RED: Colour = (0.72, 0.05, 0.08)
BLUE: Colour = (0.0, 0.3, 0.72)
GREEN: Colour = (0.0, 0.48, 0.25)
ORANGE: Colour = (0.8, 0.38, 0.0)

CONDENSED_PERCENT = 90  # DejaVu Sans is wide; its own condensed face is this much of it
STEPS_PER_MM = 100  # lines are written as whole hundredths of a millimetre, which is 1 µV at 10 mm/mV


@dataclass(frozen=True)
class Style:
    size_pt: float
    bold: bool = False
    colour: Colour = BLACK

    @property
    def leading_mm(self) -> float:
        return self.size_pt * 1.27 / mm

    @property
    def ascent_mm(self) -> float:
        return self.size_pt * 0.93 / mm

    def width_mm(self, text: str) -> float:
        points = sum(font.stringWidth(run, self.size_pt) for font, run in fonts.runs(text, self.bold))
        return points * CONDENSED_PERCENT / 100 / mm

    def wrapped(self, text: str, width_mm: float) -> list[str]:
        """`text` in lines no wider than `width_mm`, broken at spaces where it can be."""
        lines = []
        for paragraph in text.splitlines():
            line = ""
            words = [paragraph] if self.width_mm(paragraph) <= width_mm else paragraph.split(" ")
            for word in self._pieces(words, width_mm):
                longer = f"{line} {word}" if line else word
                if line and self.width_mm(longer) > width_mm:
                    lines.append(line)
                    longer = word
                line = longer
            lines.append(line)
        return lines

    def _pieces(self, words: Iterable[str], width_mm: float) -> Iterator[str]:
        for word in words:
            first = 0
            if self.width_mm(word) > width_mm:
                for last in range(1, len(word)):
                    if self.width_mm(word[first : last + 1]) > width_mm:
                        yield word[first:last]
                        first = last
            yield word[first:]


TITLE = Style(12, bold=True)
HEADING = Style(9.5, bold=True)
BODY = Style(8.5)
STRONG = Style(8.5, bold=True)
SMALL = Style(7.2, colour=SLATE)
ALERT = Style(7.2, bold=True, colour=RED)


class Pen:
    def __init__(self, canvas: Canvas, height_mm: float) -> None:
        self._canvas = canvas
        self._height_mm = height_mm

    def text(self, x_mm: float, baseline_mm: float, text: str, style: Style, align: Align = "left") -> None:
        if not text:
            return
        if align != "left":
            x_mm -= style.width_mm(text) / (2 if align == "centre" else 1)
        line = self._canvas.beginText(x_mm * mm, (self._height_mm - baseline_mm) * mm)
        line.setHorizScale(CONDENSED_PERCENT)
        line.setFillColorRGB(*style.colour)
        for font, run in fonts.runs(text, style.bold):
            line.setFont(font.fontName, style.size_pt)
            line.textOut(run)
        self._canvas.drawText(line)

    def curve(
        self, x_mm: ArrayLike, y_mm: ArrayLike, width_mm: float, colour: Colour = BLACK, dash_mm: float = 0
    ) -> None:
        """A line through the points, broken wherever one is NaN."""
        points = np.column_stack([x_mm, y_mm])
        breaks = np.flatnonzero(np.diff(np.isfinite(points).all(axis=1), prepend=False, append=False))
        paths = [
            ("%d %d m\n" + "%d %d l\n" * (end - first - 1) + "S\n") % _steps(points[first:end])
            for first, end in list(pairwise(breaks))[::2]
            if end - first > 1
        ]
        self._draw("".join(paths), width_mm, colour, dash_mm)

    def segments(self, ends_mm: ArrayLike, width_mm: float, colour: Colour = BLACK, dash_mm: float = 0) -> None:
        """Separate straight lines, each given as x, y, x, y."""
        steps = _steps(ends_mm)
        self._draw("%d %d m %d %d l S\n" * (len(steps) // 4) % steps, width_mm, colour, dash_mm)

    def dots(self, x_mm: ArrayLike, y_mm: ArrayLike, diameter_mm: float, colour: Colour = BLACK) -> None:
        x, y = np.asarray(x_mm), np.asarray(y_mm)
        self.segments(np.column_stack([x, y, x + 1 / STEPS_PER_MM, y]), diameter_mm, colour)  # round caps make discs

    def polygon(self, corners_mm: ArrayLike, colour: Colour) -> None:
        steps = _steps(corners_mm)
        self._draw(("%d %d m\n" + "%d %d l\n" * (len(steps) // 2 - 1) + "f\n") % steps, 0, colour, 0)

    def box(self, left_mm: float, top_mm: float, width_mm: float, height_mm: float, colour: Colour) -> None:
        self._draw("%d %d %d %d re f\n" % _steps([left_mm, top_mm, width_mm, height_mm]), 0, colour, 0)  # noqa: UP031

    def _draw(self, paths: str, width_mm: float, colour: Colour, dash_mm: float) -> None:
        """Write path operators directly: reportlab's own path object takes ten times as long for a trace."""
        if not paths:
            return
        scale = mm / STEPS_PER_MM
        ink = " ".join(f"{part:g}" for part in colour)
        dash = f"{dash_mm * STEPS_PER_MM:.0f} {(2 * width_mm + 0.2) * STEPS_PER_MM:.0f}" if dash_mm else ""
        self._canvas.addLiteral(
            f"q {scale:.8f} 0 0 {-scale:.8f} 0 {self._height_mm * mm:.4f} cm {ink} RG {ink} rg "
            f"{width_mm * STEPS_PER_MM:.0f} w 1 J 1 j [{dash}] 0 d\n{paths}Q"
        )


def _steps(values_mm: ArrayLike) -> tuple[int, ...]:
    return tuple(np.rint(np.asarray(values_mm, dtype=float) * STEPS_PER_MM).astype(np.int64).ravel().tolist())
