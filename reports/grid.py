"""Millimetre paper."""

import numpy as np

from ecgcart.settings.printing import Grid

from .pen import Colour, Pen

# The fine lines' colour, and the heavy lines'.
_INKS: dict[Grid, tuple[Colour, Colour]] = {
    Grid.COLOUR: ((0.985, 0.85, 0.85), (0.93, 0.56, 0.56)),
    Grid.GREY: ((0.88, 0.88, 0.88), (0.66, 0.66, 0.66)),
}


def draw_grid(pen: Pen, grid: Grid, left_mm: float, top_mm: float, width_mm: int, height_mm: int) -> None:
    if grid is Grid.NONE:
        return
    for heavy, colour in zip((False, True), _INKS[grid], strict=True):
        upright = [(x, 0, x, height_mm) for x in range(width_mm + 1) if (x % 5 == 0) == heavy]
        level = [(0, y, width_mm, y) for y in range(height_mm + 1) if (y % 5 == 0) == heavy]
        pen.segments(np.add(upright + level, (left_mm, top_mm) * 2), 0.15 if heavy else 0.08, colour)
