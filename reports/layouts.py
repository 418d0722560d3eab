"""Which lead, and which stretch of time, goes where. Paper and screen share this; it needs no PDF library."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ecgcart import leads as lead_set
from ecgcart.analysis.values import RATE_HZ, AverageBeat, WaveLimits
from ecgcart.lead_groups import LeadGroup
from ecgcart.placement import Placement, placement_of
from ecgcart.report import Report
from ecgcart.settings.printing import Layout, PrintOptions

CALIBRATION_MM = 10  # the lane at the start of each row that holds its calibration pulse
TRACE_MM = 250
WIDTH_MM = CALIBRATION_MM + TRACE_MM
HALF_WIDTH_MM = 128
SHOWN_S = 10.0
AMERICAN_S = 9.6
SHORTEST_CELL_S = 0.1
BEAT_MARGIN_MS = 80
BEAT_GUTTER_MM = 2


class CellKind(StrEnum):
    AVERAGE = "average"
    STRIP = "strip"
    RHYTHM = "rhythm"


@dataclass(frozen=True)
class Cell:
    """One lead's place in a row. Times count from the first sample of the recording, or of the average beat."""

    lead: str  # "-aVR" is aVR inverted; a lead that was not recorded keeps its usual place
    kind: CellKind
    left_mm: float
    start_s: float
    end_s: float
    speed_mm_per_s: float
    gain_mm_per_mv: float

    @property
    def right_mm(self) -> float:
        return self.x_mm(self.end_s)

    def x_mm(self, time_s: float) -> float:
        return self.left_mm + (time_s - self.start_s) * self.speed_mm_per_s


Row = tuple[Cell, ...]
Block = tuple[Row, ...]  # rows that are read together, and stay on one page when they can


def blocks_of(report: Report, options: PrintOptions, start_s: float = 0.0) -> tuple[Block, ...]:
    """The rows of a layout from top to bottom, showing the recording from `start_s`."""
    duration_s = report.ecg.recording.duration_s
    names = lead_order(report.ecg.recording.available_leads, options)
    rhythm = rhythm_leads(report, options)
    plan = _Plan(
        options, start_s, duration_s if options.layout is Layout.RHYTHM else min(duration_s, start_s + SHOWN_S)
    )
    average, limits = report.analysis.average, report.analysis.limits
    if options.layout is Layout.RHYTHM:
        blocks = list(plan.lines([rhythm], CellKind.RHYTHM))
    elif options.layout is Layout.BOTH:
        parts = (Layout.STANDARD, Layout.SIX_BY_TWO) if average and limits else (Layout.SIX_BY_TWO,)
        blocks = [block for part in parts for block in blocks_of(report, replace(options, layout=part), start_s)]
    elif options.layout in (Layout.STANDARD, Layout.CABRERA) and average and limits:
        blocks = [beat_rows(report, options, beat_window_s(average, limits)), *plan.lines([rhythm], CellKind.RHYTHM)]
    elif groups := report.ecg.recording.groups:
        blocks = list(plan.as_recorded(groups, names))
    elif options.layout is Layout.TWELVE_BY_ONE or len(names) <= (6 if options.layout is Layout.SIX_BY_TWO else 3):
        blocks = list(plan.lines(chunks(names, 6), CellKind.STRIP))
    elif options.layout is Layout.SIX_BY_TWO:
        blocks = [*plan.six_by_two(names), *plan.lines([rhythm], CellKind.RHYTHM)]
    else:
        blocks = list(plan.american(names, rhythm))
    return tuple(blocks)


def beat_rows(report: Report, options: PrintOptions, window_s: tuple[float, float]) -> Block:
    """This stretch of the average beat in every lead, across the page."""
    return _Plan(options, *window_s).beats(averaged_order(report, options), window_s)


def half_page_rows(report: Report, options: PrintOptions) -> Block:
    """Twelve average beats and a short rhythm strip, to stand beside those of another ECG."""
    recording, average, limits = report.ecg.recording, report.analysis.average, report.analysis.limits
    plan = _Plan(options, 0, recording.duration_s, HALF_WIDTH_MM - CALIBRATION_MM)
    strip = plan.line(rhythm_leads(report, options)[:1], CellKind.RHYTHM, 0, plan.line_s)
    if average is None or limits is None:
        return strip
    names = averaged_order(report, options)[:12]
    return (*plan.beats(names, beat_window_s(average, limits), most_per_row=4), *strip)


def lead_order(available: Sequence[str], options: PrintOptions) -> tuple[str, ...]:
    """Limb leads, chest leads, then any others. One or two absent chest leads keep their places."""
    cabrera = options.cabrera_order or options.layout is Layout.CABRERA
    limbs = [name for name in (lead_set.CABRERA[:6] if cabrera else lead_set.LIMB) if name.lstrip("-") in available]
    placement = placement_of(available)
    usual = lead_set.CHILDREN_CHEST if placement is Placement.CHILD else placement.chest
    present = [name for name in usual if name in available]
    others = [name for name in available if name not in (*lead_set.LIMB, *usual)]
    return (*limbs, *(usual if len(present) >= 4 else present), *others)


def averaged_order(report: Report, options: PrintOptions) -> tuple[str, ...]:
    """As `lead_order`, less the extra leads that the analysis never looks at, such as X, Y and Z."""
    known = (*lead_set.STANDARD, *report.analysis.quality, *report.analysis.leads)
    return lead_order([name for name in report.ecg.recording.available_leads if name in known], options)


def rhythm_leads(report: Report, options: PrintOptions) -> tuple[str, ...]:
    """The chosen rhythm leads that were recorded. If none of them can be read, one that can stands in."""
    available = report.ecg.recording.available_leads
    for strip in (group for group in report.ecg.recording.groups if group.is_strip):
        return strip.leads
    average = report.analysis.average
    readable = average.available_leads if average else available
    chosen = tuple(name for name in options.rhythm_leads if name.lstrip("-") in available)
    if any(name.lstrip("-") in readable for name in chosen):
        return chosen
    return (next(name for name in ("II", "V1", "V5", *readable) if name in readable),)


def beat_window_s(average: AverageBeat, limits: WaveLimits) -> tuple[float, float]:
    """The part of the average beat that is shown: its waves and a little baseline on each side."""
    first_ms = limits.qrs_onset_ms - 160 if limits.p_onset_ms is None else limits.p_onset_ms
    last_ms = limits.qrs_end_ms + 360 if limits.t_end_ms is None else limits.t_end_ms
    length_s = average.samples_uv.shape[1] / RATE_HZ
    return max(0.0, (first_ms - BEAT_MARGIN_MS) / 1000), min(length_s, (last_ms + BEAT_MARGIN_MS) / 1000)


def gain_of(lead: str, options: PrintOptions) -> float:
    return options.gain_mm_per_mv / (2 if options.half_gain_chest and lead.startswith("V") else 1)


def chunks(names: Sequence[str], size: int) -> list[Sequence[str]]:
    return [names[first : first + size] for first in range(0, len(names), size)]


def _leads_of(column: LeadGroup, groups: Sequence[LeadGroup], names: Sequence[str]) -> list[str]:
    """A lead of the rhythm strip also stands in the column of its neighbours, as it did on the paper."""
    size = 3 if sum(not group.is_strip for group in groups) > 2 else 6
    fellows = [name for chunk in chunks(lead_set.STANDARD, size) if {*chunk} & {*column.leads} for name in chunk]
    strips = [name for group in groups if group.is_strip for name in group.leads]
    return [name for name in names if (own := name.lstrip("-")) in column.leads or (own in strips and own in fellows)]


@dataclass(frozen=True)
class _Plan:
    options: PrintOptions
    start_s: float
    end_s: float
    width_mm: float = TRACE_MM

    @property
    def line_s(self) -> float:
        return self.width_mm / self.options.speed_mm_per_s

    def cell(self, lead: str, kind: CellKind, offset_mm: float, start_s: float, end_s: float) -> Cell:
        speed, gain = self.options.speed_mm_per_s, gain_of(lead, self.options)
        return Cell(lead, kind, CALIBRATION_MM + offset_mm, start_s, end_s, speed, gain)

    def line(self, names: Sequence[str], kind: CellKind, start_s: float, end_s: float) -> Block:
        return tuple((self.cell(name, kind, 0, start_s, min(end_s, self.end_s)),) for name in names)

    def lines(self, groups: Sequence[Sequence[str]], kind: CellKind) -> Iterator[Block]:
        """Each lead across the whole width, again and again until the time is used up."""
        for count in range(max(1, math.ceil((self.end_s - self.start_s) / self.line_s - 1e-3))):
            start_s = self.start_s + count * self.line_s
            for names in groups:
                yield self.line(names, kind, start_s, start_s + self.line_s)

    def beats(self, names: Sequence[str], window_s: tuple[float, float], most_per_row: int = 6) -> Block:
        """Six beats to a row; or, when they are too wide for that, columns of three."""
        width_mm = (window_s[1] - window_s[0]) * self.options.speed_mm_per_s
        per_row = min(most_per_row, int(self.width_mm // (width_mm + BEAT_GUTTER_MM)))
        rows = chunks(names, per_row)
        if per_row in (4, 5) and len(names) == 12:
            per_row, rows = 4, [names[first::3] for first in range(3)]
        pitch_mm = self.width_mm / per_row
        inset_mm = (pitch_mm - width_mm) / 2
        return tuple(
            tuple(self.cell(name, CellKind.AVERAGE, at * pitch_mm + inset_mm, *window_s) for at, name in enumerate(row))
            for row in rows
        )

    def columns(self, columns: Sequence[Sequence[str]], column_s: float, start_s: float, step_s: float) -> Block:
        rows: list[list[Cell]] = [[] for _ in columns[0]]
        for at, names in enumerate(columns):
            first_s = start_s + at * step_s
            offset_mm = at * column_s * self.options.speed_mm_per_s
            for row, name in zip(rows, names, strict=False):
                row.append(self.cell(name, CellKind.STRIP, offset_mm, first_s, min(first_s + column_s, self.end_s)))
        return tuple(map(tuple, rows))

    def step_s(self, column_s: float, count: int) -> float:
        """Columns follow each other in time, unless the last would be half empty: then all show the same beats."""
        return column_s if self.end_s - self.start_s >= column_s * (count - 0.5) else 0.0

    def as_recorded(self, groups: Sequence[LeadGroup], names: Sequence[str]) -> Iterator[Block]:
        """Leads that were recorded one group after another, each at its own time, and under them any rhythm strip."""
        columns = [(group, _leads_of(group, groups, names)) for group in groups if not group.is_strip]
        for line in range(max(1, math.ceil((self.end_s - self.start_s) / self.line_s - 1e-3))):
            first_s = self.start_s + line * self.line_s
            rows: list[list[Cell]] = [[] for _ in range(max(len(own) for _, own in columns))]
            for group, own in columns:
                start_s, end_s = max(group.start_s, first_s), min(group.end_s, first_s + self.line_s)
                offset_mm = (start_s - first_s) * self.options.speed_mm_per_s
                for name in own if end_s - start_s > SHORTEST_CELL_S else ():
                    row = next((row for row in rows if not row or row[-1].end_s <= start_s + SHORTEST_CELL_S), None)
                    if row is None:
                        rows.append(row := [])
                    row.append(self.cell(name, CellKind.STRIP, offset_mm, start_s, end_s))
            if any(rows):
                yield tuple(tuple(row) for row in rows if row)
            for strip in (group for group in groups if group.is_strip):
                yield self.line(strip.leads, CellKind.RHYTHM, first_s, first_s + self.line_s)

    def six_by_two(self, names: Sequence[str]) -> Iterator[Block]:
        column_s = self.line_s / 2
        for group in chunks(names, 12):
            yield self.columns(chunks(group, 6), column_s, self.start_s, self.step_s(column_s, 2))

    def american(self, names: Sequence[str], rhythm: Sequence[str]) -> Iterator[Block]:
        """Four columns of 2.4 s (two of 4.8 s for six leads). At 50 mm/s they take two lines."""
        columns = chunks(names[:12], 3)
        count = 2 if len(columns) <= 2 else 4
        column_s = AMERICAN_S / count
        step_s = self.step_s(column_s, count)
        per_line = int(self.line_s // column_s)
        for first in range(0, count, per_line):
            yield self.columns(columns[first : first + per_line], column_s, self.start_s + first * step_s, step_s)
            start_s = self.start_s + first * column_s
            end_s = start_s + (per_line * column_s if first + per_line < count else self.line_s)
            if start_s < self.end_s:
                yield self.line(rhythm, CellKind.RHYTHM, start_s, end_s)
        if names[12:]:
            yield from self.lines([names[12:]], CellKind.STRIP)
