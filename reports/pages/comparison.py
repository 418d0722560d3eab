"""Serial comparison on paper: this ECG beside the one before, then the average beats overlaid, and trends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecgcart.language import tr
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.translation import translation_notice

from .. import captions
from ..captions import SEPARATOR
from ..charts import Axis, Chart
from ..columns import Column, Line, Shade, paragraph, shaded
from ..frame import frame_of
from ..grid import draw_grid
from ..layouts import HALF_WIDTH_MM, WIDTH_MM, Block, CellKind, beat_rows, beat_window_s, half_page_rows
from ..pen import ALERT, BLACK, BLUE, BODY, GREEN, MIST, ORANGE, SMALL, STRONG, Pen
from ..reading import statement_lines
from ..rows import Overlay, TraceRow
from ..series import LEAST_SPANS, Trend, overlay_shift_s, trends
from ..sheets import Sheets
from ..stacking import baselines_mm, spaces_mm
from ..traces import shown_recording

LEAST_TRACES_MM = 100
TRENDS_MM = 48
# Colour and dash, from the most recent ECG backwards. The dashes tell them apart on a printer without colour.
INKS = ((BLUE, 0.0), (ORANGE, 0.9), (GREEN, 0.35))
GAIN_SHARES = (1, 1 / 2, 1 / 4, 1 / 8)


@dataclass(frozen=True)
class _Panel:
    report: Report
    shown: Recording
    left_mm: float
    cells: Block
    under: Sequence[Overlay] = ()

    def rows(self, options: PrintOptions, gain_share: float, height_mm: int) -> list[TraceRow]:
        """At the last share of the gain, each row is held to its part of the height."""
        room_mm = height_mm / len(self.cells) + 10 if gain_share == GAIN_SHARES[-1] else np.inf
        return [
            TraceRow(
                tuple(replace(cell, gain_mm_per_mv=cell.gain_mm_per_mv * gain_share) for cell in row),
                self.shown,
                self.report.analysis,
                options,
                room_mm=room_mm,
                marked=row[0].kind is CellKind.RHYTHM,
                under=self.under,
            )
            for row in self.cells
        ]


def draw_comparison_pages(sheets: Sheets, report: Report, earlier: Sequence[Report], options: PrintOptions) -> None:
    options = replace(options, ticks=False, beat_marks=False)
    _draw_side_by_side(sheets, (earlier[-1], report), replace(options, speed_mm_per_s=25))
    _draw_overlaid(sheets, report, earlier[-len(INKS) :], options)


def _draw_side_by_side(sheets: Sheets, both: tuple[Report, Report], options: PrintOptions) -> None:
    lefts_mm = (0, WIDTH_MM - HALF_WIDTH_MM)
    shown = [shown_recording(report, options) for report in both]
    title = tr("Serial comparison: side by side")
    sheets.new_page(title, frame_of(both[1], options, shown[1].bandwidth))
    sheets.write(*map(_reading, both, (tr("Earlier ECG"), tr("This ECG")), lefts_mm, (options, options)))
    if sheets.room_mm < LEAST_TRACES_MM:
        sheets.new_page(title)
    halves = [_Panel(*half, half_page_rows(half[0], options)) for half in zip(both, shown, lefts_mm, strict=True)]
    _draw_panels(sheets, halves, options, HALF_WIDTH_MM, int(sheets.room_mm - SMALL.leading_mm - 1))


def _reading(report: Report, role: str, left_mm: float, options: PrintOptions) -> Column:
    marks = [captions.moment(report.ecg.recording.acquired_at), captions.status(report)]
    emulated = [tr("EMULATED")] if report.ecg.recording.emulated else []
    title = SEPARATOR.join(filter(None, [role, *emulated, *marks, translation_notice(report)]))
    patient = SEPARATOR.join(filter(None, (report.ecg.patient.name, *captions.identity(report.ecg))))
    rows = captions.measurement_rows(report.analysis.measurements, report.analysis.trust)
    numbers = SEPARATOR.join(" ".join(row).replace(" °", "°").replace(" ", "\N{NO-BREAK SPACE}") for row in rows)
    statements = report.interpretation.statements if options.interpretation else ()
    return [
        *shaded(paragraph(title, STRONG, left_mm + 1, HALF_WIDTH_MM - 2), Shade(left_mm, HALF_WIDTH_MM, MIST), 0.3),
        *paragraph(f"{patient}\n{numbers}", SMALL, left_mm + 1, HALF_WIDTH_MM - 2),
        *statement_lines(statements, left_mm + 1, HALF_WIDTH_MM - 2, reasons=False),
        Line(space_mm=1.5),
    ]


def _draw_panels(
    sheets: Sheets, panels: Sequence[_Panel], options: PrintOptions, width_mm: int, height_mm: int
) -> None:
    """ECGs that are compared must share a page and a gain, so here the gain gives way, and each lead says so."""
    for share in GAIN_SHARES:
        columns = [panel.rows(options, share, height_mm) for panel in panels]
        if all(sum(spaces_mm([row.outline for row in rows])) <= height_mm for rows in columns):
            break
    for panel, rows in zip(panels, columns, strict=True):
        left_mm = sheets.left_mm + panel.left_mm
        draw_grid(sheets.pen, options.grid, left_mm, sheets.top_mm, width_mm, height_mm)
        for row, baseline_mm in zip(rows, baselines_mm([row.outline for row in rows], height_mm), strict=True):
            row.draw(sheets.pen, left_mm, sheets.top_mm + baseline_mm)
    sheets.top_mm += height_mm + 0.5
    if share < 1:
        clipped = any(row.clipped for rows in columns for row in rows)
        alert = tr(captions.CLIPPED if clipped else captions.REDUCED)
        sheets.write(paragraph(alert, ALERT, WIDTH_MM, WIDTH_MM, "right"))


def _draw_overlaid(sheets: Sheets, report: Report, earlier: Sequence[Report], options: PrintOptions) -> None:
    options = replace(options, speed_mm_per_s=50)
    shown = shown_recording(report, options)
    sheets.new_page(
        tr("Serial comparison: average beats overlaid, and trends"), frame_of(report, options, shown.bandwidth)
    )
    inks = [*reversed(INKS[: len(earlier)]), (BLACK, 0.0)]
    for at, (one, (colour, dash_mm)) in enumerate(zip([*earlier, report], inks, strict=True)):
        left_mm, y_mm = sheets.left_mm + at * WIDTH_MM / 4, sheets.top_mm + 2
        sheets.pen.segments([left_mm, y_mm, left_mm + 7, y_mm], 0.4, colour, dash_mm)
        name = tr("This ECG") if one is report else captions.moment(one.ecg.recording.acquired_at)
        sheets.pen.text(left_mm + 8.5, y_mm + 1, f"{at + 1}:  {name}", BODY)
    sheets.top_mm += 5
    overlays = [
        Overlay(one, shift_s, *ink)
        for one, ink in zip(earlier, inks, strict=False)
        if (shift_s := overlay_shift_s(one, report)) is not None
    ]
    if overlays:
        panel = _Panel(report, shown, 0, _overlaid_rows(report, overlays, options), overlays)
        _draw_panels(sheets, [panel], options, WIDTH_MM, int(sheets.room_mm - TRENDS_MM - SMALL.leading_mm))
    else:
        sheets.write(paragraph(tr("There is nothing to overlay: an average beat is missing."), BODY, 0, WIDTH_MM))
    for at, trend in enumerate(charted := trends([*earlier, report])):
        _draw_trend(sheets.pen, trend, sheets.left_mm + at * WIDTH_MM / len(charted), sheets.top_mm + 8)


def _overlaid_rows(report: Report, overlays: Sequence[Overlay], options: PrintOptions) -> Block:
    """Cells wide enough for the waves of every ECG."""
    windows_s = [
        np.subtract(beat_window_s(analysis.average, analysis.limits), shift_s)
        for analysis, shift_s in [(report.analysis, 0.0), *((one.report.analysis, one.shift_s) for one in overlays)]
        if analysis.average and analysis.limits
    ]
    return beat_rows(report, options, (float(np.min(windows_s)), float(np.max(windows_s))))


def _draw_trend(pen: Pen, trend: Trend, left_mm: float, top_mm: float) -> None:
    values = np.array([line for _, line in trend.lines], dtype=float)
    numbers = np.arange(1, values.shape[1] + 1)
    up = Axis.holding(values, LEAST_SPANS[trend.unit], 4)
    chart = Chart(left_mm + 9, top_mm, 41, TRENDS_MM - 14, Axis(0.6, numbers[-1] + 0.4, 1), up)
    chart.draw_axes(pen, f"{trend.title}, {trend.unit}")
    for at, ((name, _), line) in enumerate(zip(trend.lines, values, strict=True)):
        colour, dash_mm = INKS[at] if name else (BLACK, 0.0)
        x_mm, y_mm = chart.x_mm(numbers), chart.y_mm(line)
        known = np.isfinite(line)
        pen.curve(x_mm, y_mm, 0.3, colour, dash_mm)
        pen.dots(x_mm[known], y_mm[known], 1.3, colour)
        if name:
            key_mm = chart.left_mm + 15 + 9 * at
            pen.text(key_mm, top_mm - 2.6, name, replace(SMALL, bold=True, colour=colour))
            pen.segments([key_mm, top_mm - 1.6, key_mm + 6, top_mm - 1.6], 0.3, colour, dash_mm)
            continue
        for x, y, value in zip(x_mm[known], y_mm[known], line[known], strict=True):
            pen.text(
                x,
                y + (3.4 if value < line[known].mean() else -1.6),
                captions.number(value),
                replace(SMALL, colour=BLACK),
                "centre",
            )
