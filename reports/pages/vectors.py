"""The derived vectorcardiogram: P, QRS and T loops in three planes."""

import numpy as np

from ecgcart.analysis.vector_values import AXIS_ENDS, Loops, Plane, Vectorcardiogram
from ecgcart.analysis.vectors.vectorcardiogram import loops
from ecgcart.arrays import Floats
from ecgcart.language import tr
from ecgcart.names import heading_of
from ecgcart.report import Report
from ecgcart.settings.printing import Grid

from ..captions import SEPARATOR
from ..columns import Column, Line, Words, paragraph
from ..grid import draw_grid
from ..layouts import WIDTH_MM
from ..pen import BLACK, BLUE, BODY, GREEN, SLATE, SMALL, STRONG, Pen
from ..sheets import Sheets
from ..tables import PLANES_NOTE, plane_rows, spatial_sentences

BOX_MM = 80
PITCH_MM = (WIDTH_MM - BOX_MM) / 2
REACH_MM = BOX_MM / 2 - 4
GAINS_MM_PER_MV = (40, 30, 20, 15, 10, 5, 2, 1)
ARROW_MM = 1.1


def draw_vector_page(sheets: Sheets, report: Report, grid: Grid) -> None:
    sheets.new_page(tr("Vectorcardiogram"))
    analysis = report.analysis
    waves = loops(analysis.average, analysis.limits) if analysis.average and analysis.limits else None
    if waves is None or analysis.vectorcardiogram is None:
        sheets.write(paragraph(tr("There is none: it needs an average beat in I, II and V1 to V6."), BODY, 0, WIDTH_MM))
        return
    largest_mv = max(float(np.abs(wave).max()) for wave in (waves.qrs_uv, waves.t_uv, waves.p_uv) if wave is not None)
    largest_mv /= 1000
    gain = next((gain for gain in GAINS_MM_PER_MV if gain * largest_mv <= REACH_MM), REACH_MM / max(largest_mv, 1))
    legend = (
        tr("Loops at {gain:.3g} mm/mV", gain=gain),
        tr("QRS black, with a dot every 2 ms; T blue; P green"),
        tr("Derived from the 12 leads by the inverse Dower matrix"),
    )
    sheets.write([*paragraph(SEPARATOR.join(legend), BODY, 0, WIDTH_MM), Line(space_mm=2)])
    sheets.write([Line(tuple(Words(at * PITCH_MM, heading_of(plane), STRONG) for at, plane in enumerate(Plane)), 1)])
    for at, plane in enumerate(Plane):
        left_mm = sheets.left_mm + at * PITCH_MM
        draw_grid(sheets.pen, grid, left_mm, sheets.top_mm, BOX_MM, BOX_MM)
        _draw_plane(sheets.pen, plane, waves, np.array([left_mm, sheets.top_mm]) + BOX_MM / 2, gain)
    sheets.top_mm += BOX_MM + 2
    sheets.write(*_plane_tables(analysis.vectorcardiogram))
    sheets.write([Line(space_mm=1), *paragraph(tr(PLANES_NOTE), SMALL, 0, WIDTH_MM)])
    for sentence in spatial_sentences(analysis.vectorcardiogram):
        sheets.write([Line(space_mm=2), *paragraph(sentence, BODY, 0, WIDTH_MM)])


def _draw_plane(pen: Pen, plane: Plane, waves: Loops, centre_mm: Floats, gain: float) -> None:
    (x, y), half = centre_mm, BOX_MM / 2
    pen.segments([(x - half, y, x + half, y), (x, y - half, x, y + half)], 0.15, SLATE)
    (left, right), (top, bottom) = (map(tr, AXIS_ENDS[axis]) for axis in plane.axes)
    pen.text(x - half + 1, y - half + 3, f"← {left}", SMALL)
    pen.text(x + half - 1, y - half + 3, f"{right} →", SMALL, "right")
    pen.text(x + 1, y - half + 3, top, SMALL)
    pen.text(x + 1, y + half - 1.2, bottom, SMALL)
    for wave_uv, colour in ((waves.p_uv, GREEN), (waves.t_uv, BLUE), (waves.qrs_uv, BLACK)):
        if wave_uv is not None:
            points_mm = centre_mm + wave_uv[list(plane.axes)].T * gain / 1000
            pen.curve(points_mm[:, 0], points_mm[:, 1], 0.22, colour)
    pen.dots(points_mm[:, 0], points_mm[:, 1], 0.6)
    _draw_arrows(pen, points_mm)


def _draw_arrows(pen: Pen, points_mm: Floats) -> None:
    """Arrowheads along the QRS loop, a quarter and three quarters of the way round."""
    steps_mm = np.diff(points_mm, axis=0)
    lengths_mm = np.linalg.norm(steps_mm, axis=1)
    if lengths_mm.sum() < 10 * ARROW_MM:
        return
    for at in np.searchsorted(lengths_mm.cumsum(), lengths_mm.sum() * np.array([0.25, 0.75])):
        along = steps_mm[at] / lengths_mm[at] * ARROW_MM
        side, middle = np.array([-along[1], along[0]]) * 0.7, points_mm[at] + steps_mm[at] / 2
        pen.polygon([middle + along, middle - along + side, middle - along - side], BLACK)


def _plane_tables(measured: Vectorcardiogram) -> list[Column]:
    return [
        [
            Line((Words(at * PITCH_MM, name, SMALL), Words(at * PITCH_MM + BOX_MM, value, BODY, "right")))
            for name, value in plane_rows(plane)
        ]
        for at, plane in enumerate(measured.planes)
    ]
