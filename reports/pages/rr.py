"""Naszlady's two pictures of the rhythm: the RR tachogram, and each RR against the one before."""

from dataclasses import replace

import numpy as np

from ecgcart.arrays import Floats
from ecgcart.language import tr
from ecgcart.report import Report

from ..charts import Axis, Chart
from ..columns import paragraph
from ..layouts import WIDTH_MM
from ..pen import BLACK, BODY, RED, SILVER, SLATE, SMALL, WHITE, Pen
from ..series import RrSeries, rr_figures, rr_series
from ..sheets import Sheets

LEAST_SPAN_MS = 400
NUMBERS_MM = 10
SQUARE_MM = 100
MANY_BEATS = 300


def draw_rr_page(sheets: Sheets, report: Report) -> None:
    sheets.new_page(tr("RR intervals"))
    series, duration_s = rr_series(report), report.ecg.recording.duration_s
    known_ms = series.rr_ms[np.isfinite(series.rr_ms)]
    if known_ms.size < 2:
        sheets.write(
            paragraph(tr("There is nothing to plot: fewer than two RR intervals were found."), BODY, 0, WIDTH_MM)
        )
        return
    sheets.write(paragraph(rr_figures(known_ms, duration_s), BODY, 0, WIDTH_MM))
    if series.unusual.any():
        sheets.write(paragraph(tr("A ring marks a beat that is not of the dominant kind."), SMALL, 0, WIDTH_MM))
    pen, top_mm, rr_axis = sheets.pen, sheets.top_mm + 12, Axis.holding(known_ms, LEAST_SPAN_MS, 8)
    time_axis = replace(Axis.holding([0, duration_s], 1, 12), high=duration_s)
    width_mm = WIDTH_MM - SQUARE_MM - 3 * NUMBERS_MM - 4
    tachogram = Chart(sheets.left_mm + NUMBERS_MM, top_mm, width_mm, SQUARE_MM, time_axis, rr_axis)
    tachogram.draw_axes(pen, tr("Tachogram: RR, ms"), tr("Time, s"))
    pen.curve(tachogram.x_mm(series.times_s), tachogram.y_mm(series.rr_ms), 0.15, SLATE)
    _draw_beats(pen, tachogram, series.times_s, series)
    pairs = Chart(sheets.left_mm + WIDTH_MM - SQUARE_MM - 4, top_mm, SQUARE_MM, SQUARE_MM, rr_axis, rr_axis)
    pairs.draw_axes(pen, tr("RR(i) against RR(i−1), ms"), "RR(i−1), ms")
    ends_ms = [rr_axis.low, rr_axis.high]
    pen.curve(pairs.x_mm(ends_ms), pairs.y_mm(ends_ms), 0.2, SILVER)
    _draw_beats(pen, pairs, series.previous_rr_ms, series)


def _draw_beats(pen: Pen, chart: Chart, across: Floats, series: RrSeries) -> None:
    x_mm, y_mm = chart.x_mm(across), chart.y_mm(series.rr_ms)
    known = np.isfinite(x_mm + y_mm)
    size_mm = 0.7 if known.size > MANY_BEATS else 1.4
    for chosen, share, colour in (
        (~series.unusual, 1, BLACK),
        (series.unusual, 1.5, RED),
        (series.unusual, 0.9, WHITE),
    ):
        pen.dots(x_mm[known & chosen], y_mm[known & chosen], size_mm * share, colour)
