"""One row of traces with its calibration pulse, labels and marks: first measured, then drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product

import numpy as np

from ecgcart.analysis.values import Analysis
from ecgcart.arrays import Floats
from ecgcart.language import number_text, tr
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

from .captions import FAULT_WORDS, clock
from .layouts import CALIBRATION_MM, WIDTH_MM, Cell, CellKind, Row, gain_of
from .pen import ALERT, BLACK, BLUE, HEADING, SLATE, SMALL, Colour, Pen, Style
from .stacking import Outline
from .traces import Trace, calibration_pulse, limit_times_ms, sources_of, trace_of

TRACE_WIDTH_MM = 0.22
TICK_MM = 2.0  # each way
LABEL_HEIGHT_MM = 5.0
LABEL_SLIDE_MM = 20
MARK_LANE_MM = 3.0
NOTE_MM = 60
RHYTHM_PITCH_MM = 18
LOWEST_GAIN = 2.5


@dataclass(frozen=True)
class Label:
    x_mm: float
    y_mm: float
    text: str
    style: Style


@dataclass(frozen=True)
class Overlay:
    """Another ECG's average beats, drawn under the row's own. Its QRS stands `shift_s` later in its beat."""

    report: Report
    shift_s: float
    colour: Colour
    dash_mm: float

    def trace(self, cell: Cell) -> Trace:
        moved = replace(cell, start_s=cell.start_s + self.shift_s, end_s=cell.end_s + self.shift_s)
        return trace_of(moved, self.report.ecg.recording, self.report.analysis)


class TraceRow:
    """Heights count upwards from the baseline. `reduced` and `clipped` tell what was done to make it fit `room_mm`."""

    def __init__(
        self,
        cells: Row,
        shown: Recording,
        analysis: Analysis,
        options: PrintOptions,
        *,
        room_mm: float,
        marked: bool = False,
        under: Sequence[Overlay] = (),
    ) -> None:
        self._shown, self._analysis, self._options, self._under = shown, analysis, options, under
        self.reduced = self.clipped = False
        fitted = self._fitted(cells, room_mm - 4 * LABEL_HEIGHT_MM)
        self.traces, self._overlaid = fitted[: len(cells)], fitted[len(cells) :]
        self.is_rhythm = cells[0].kind is CellKind.RHYTHM
        self.outline = Outline(RHYTHM_PITCH_MM if self.is_rhythm else 0)
        self._gains = [gain for gain, _ in groupby(trace.cell.gain_mm_per_mv for trace in self.traces)]
        self.outline.cover(0, CALIBRATION_MM - 2, 0, max(self._gains))
        for trace in fitted:
            self.outline.cover_curve(trace.x_mm, trace.y_mm)
        self.ticks = [tick for trace in self.traces for tick in self._ticks(trace)]
        for x_mm, low_mm, _, high_mm in self.ticks:
            self.outline.cover(x_mm, x_mm, low_mm, high_mm)
        self._labels = [label for trace in self.traces for label in self._labels_of(trace)]
        notes = shown.notes if marked else ()
        self._note_marks = self._lane([note.time_s for note in notes])
        self._note_texts = [note.text for cell in cells for note in notes if cell.start_s <= note.time_s < cell.end_s]
        averaged_s = [beat.time_s for beat in analysis.beats if beat.averaged and options.beat_marks]
        self.beat_marks = self._lane(averaged_s if marked else [])
        self.spike_marks = self._lane([spike.time_s for spike in analysis.spikes] if marked else [])

    def draw(self, pen: Pen, left_mm: float, baseline_mm: float) -> None:
        def placed(ends_mm: Sequence[Sequence[float]]) -> Floats:
            return np.asarray(np.reshape(ends_mm, (-1, 2)) * (1, -1) + (left_mm, baseline_mm))

        pulse_mm = placed(calibration_pulse(self._gains))
        pen.curve(pulse_mm[:, 0], pulse_mm[:, 1], TRACE_WIDTH_MM)
        pen.segments(placed(self.ticks), 0.15, BLUE)
        for trace, (overlay, _) in zip(self._overlaid, product(self._under, self.traces), strict=True):
            pen.curve(left_mm + trace.x_mm, baseline_mm - trace.y_mm, TRACE_WIDTH_MM, overlay.colour, overlay.dash_mm)
        for trace in self.traces:
            pen.curve(left_mm + trace.x_mm, baseline_mm - trace.y_mm, TRACE_WIDTH_MM)
            pen.segments(placed([(gap.left_mm, 0, gap.right_mm, 0) for gap in trace.blanks]), 0.3, ALERT.colour, 0.8)
        changes_mm = [trace.cell.left_mm for trace in self.traces[1:] if trace.cell.kind is CellKind.STRIP]
        pen.segments(placed([(x, side * 1.5, x, side * 4.5) for x in changes_mm for side in (-1, 1)]), 0.35, SLATE)
        for label in self._labels:
            pen.text(left_mm + label.x_mm, baseline_mm - label.y_mm, label.text, label.style)
        for (x_mm, y_mm), text in zip(self._note_marks, self._note_texts, strict=True):
            words = SMALL.wrapped(text or tr("Event marked"), NOTE_MM)[0]
            fits = x_mm + SMALL.width_mm(words) + 2 < WIDTH_MM
            pen.segments(placed([(x_mm, y_mm - 1, x_mm, y_mm + 4)]), 0.5, BLUE)
            pen.text(
                left_mm + x_mm + (1 if fits else -1), baseline_mm - y_mm + 1, words, SMALL, "left" if fits else "right"
            )
        for x_mm, y_mm in self.beat_marks:
            pen.text(left_mm + x_mm, baseline_mm - y_mm + 1, "+", HEADING, "centre")
        for x_mm, y_mm in self.spike_marks:
            pen.polygon(placed([(x_mm, y_mm + 1), (x_mm - 0.8, y_mm - 1), (x_mm + 0.8, y_mm - 1)]), BLUE)

    def _fitted(self, cells: Row, room_mm: float) -> list[Trace]:
        """The traces at the chosen gain; if no page could hold them, at a lower one; and at the last, cut off."""
        traces = [trace_of(cell, self._shown, self._analysis) for cell in cells]
        traces += [overlay.trace(cell) for overlay, cell in product(self._under, cells)]
        heights_mm = np.concatenate([*(trace.y_mm for trace in traces), [0.0]])
        if np.nanmax(heights_mm) - np.nanmin(heights_mm) <= room_mm:
            return traces
        if max(cell.gain_mm_per_mv for cell in cells) > LOWEST_GAIN:
            self.reduced = True
            return self._fitted(tuple(replace(cell, gain_mm_per_mv=cell.gain_mm_per_mv / 2) for cell in cells), room_mm)
        self.clipped = True
        return [replace(trace, y_mm=np.clip(trace.y_mm, -room_mm / 2, room_mm / 2)) for trace in traces]

    def _ticks(self, trace: Trace) -> list[tuple[float, float, float, float]]:
        limits = self._analysis.limits
        if not (self._options.ticks and limits and trace.cell.kind is CellKind.AVERAGE) or trace.blanks:
            return []
        places_mm = [trace.cell.x_mm(time_ms / 1000) for time_ms in limit_times_ms(limits)]
        levels_mm = np.interp(places_mm, trace.x_mm, trace.y_mm)
        return [(x, y - TICK_MM, x, y + TICK_MM) for x, y in zip(places_mm, levels_mm.tolist(), strict=True)]

    def _labels_of(self, trace: Trace) -> list[Label]:
        cell = trace.cell
        parts = [(cell.lead.replace("-", "−"), HEADING), *self._remarks(trace)]
        widths_mm = [style.width_mm(text) + 1 for text, style in parts]
        start_mm = cell.left_mm + (-3 if cell.kind is CellKind.AVERAGE else 1)
        x_mm, y_mm = self._clear_place(max(start_mm, CALIBRATION_MM), sum(widths_mm), cell)
        self.outline.cover(x_mm, x_mm + sum(widths_mm), 0, y_mm + HEADING.ascent_mm)
        starts_mm = x_mm + np.cumsum([0, *widths_mm[:-1]])
        labels = [Label(start, y_mm, text, style) for start, (text, style) in zip(starts_mm, parts, strict=True)]
        for blank in trace.blanks:
            cause = tr(blank.cause)
            spare_mm = blank.right_mm - blank.left_mm - ALERT.width_mm(cause)
            if spare_mm > 0 or len(trace.x_mm) == 2:
                labels.append(Label(blank.left_mm + spare_mm / 2, -3.2, cause, ALERT))
                self.outline.cover(blank.left_mm, blank.right_mm, -4, 0)
        return labels

    def _remarks(self, trace: Trace) -> list[tuple[str, Style]]:
        cell, remarks = trace.cell, []
        if cell.start_s and cell.kind is not CellKind.AVERAGE and cell.left_mm == CALIBRATION_MM:
            remarks.append((tr("from {time}", time=clock(cell.start_s)), SMALL))
        if cell.gain_mm_per_mv != self._options.gain_mm_per_mv:
            chosen = cell.gain_mm_per_mv == gain_of(cell.lead, self._options)
            remarks.append(
                (f"{number_text(cell.gain_mm_per_mv, 'g')} mm/mV", replace(SMALL, colour=BLACK) if chosen else ALERT)
            )
        qualities = [self._analysis.quality.get(name) for name in sources_of(cell.lead, self._shown)]
        faults = [fault for quality in qualities if quality and not quality.usable for fault in quality.faults[:1]]
        if faults:
            remarks.append((tr(FAULT_WORDS[faults[0]]), ALERT))
        return remarks

    def _clear_place(self, start_mm: float, width_mm: float, cell: Cell) -> tuple[float, float]:
        """The first place along the trace where a label stands at its usual height, or else the lowest."""
        slide_mm = 0 if cell.kind is CellKind.AVERAGE else min(LABEL_SLIDE_MM, cell.right_mm - start_mm - width_mm)
        places_mm = min(start_mm, WIDTH_MM - width_mm) + np.arange(max(0, int(slide_mm)) + 1)
        # A millimetre to spare on the left: an upstroke that hugs "II" makes it read as "III".
        reaches_mm = [self.outline.above_mm[int(x_mm) - 1 : int(x_mm + width_mm) + 1].max() for x_mm in places_mm]
        heights_mm = np.maximum(LABEL_HEIGHT_MM, np.ceil(reaches_mm) + 1)
        return float(places_mm[heights_mm.argmin()]), float(heights_mm.min())

    def _lane(self, times_s: Sequence[float]) -> list[tuple[float, float]]:
        """Places for marks at these times, in a lane of their own under the row."""
        cells = [trace.cell for trace in self.traces]
        y_mm = -float(self.outline.below_mm.max()) - MARK_LANE_MM * 0.7
        marks = [(cell.x_mm(time), y_mm) for cell in cells for time in times_s if cell.start_s <= time < cell.end_s]
        if marks:
            self.outline.cover(0, WIDTH_MM, y_mm - MARK_LANE_MM / 2, 0)
        return marks
