"""The sheets of the viewer: the print layouts, the average beats enlarged, and two ECGs together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ecgcart.analysis.values import RATE_HZ
from ecgcart.language import tr, tr_n
from ecgcart.names import name_of
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.reports import captions
from ecgcart.reports.captions import FAULT_WORDS, SEPARATOR
from ecgcart.reports.layouts import (
    CALIBRATION_MM,
    TRACE_MM,
    Cell,
    CellKind,
    averaged_order,
    beat_window_s,
    blocks_of,
    chunks,
    gain_of,
    lead_order,
    rhythm_leads,
)
from ecgcart.reports.traces import sources_of, trace_of
from ecgcart.settings.printing import PrintOptions

from ...widgets.drawing import BEAT_MARKS
from ..words import taken
from .sheet import EARLIER_INKS, Curve, Ink, Mark, Row, Sheet, row_of

MOST_ROWS = 36  # of a long rhythm recording, at one time
BEATS_SPEED = 25  # the paper is enlarged with the beats, so its squares keep their usual meaning
SUPERIMPOSED_SPEED = 100
SUPERIMPOSED_GAIN = 2  # times the chosen one
BEAT_GUTTER_MM = 2
HALF_SHEET_MM = 120


@dataclass(frozen=True, eq=False)
class Shown:
    """A report with its recording as filtered for the screen."""

    report: Report
    filtered: Recording

    def curve(self, cell: Cell, options: PrintOptions) -> Curve:
        analysis = self.report.analysis
        late = cell.start_s and cell.kind is not CellKind.AVERAGE and cell.left_mm == CALIBRATION_MM
        halved = gain_of(cell.lead, options) != options.gain_mm_per_mv
        remarks = (captions.clock(cell.start_s) if late else "", f"{cell.gain_mm_per_mv:g} mm/mV" if halved else "")
        qualities = (analysis.quality.get(name) for name in sources_of(cell.lead, self.filtered))
        faults = [fault for quality in qualities if quality and not quality.usable for fault in quality.faults]
        return Curve(
            self.report,
            trace_of(cell, self.filtered, analysis),
            cell.lead.replace("-", "−"),
            " ".join(filter(None, remarks)),
            tr(FAULT_WORDS[faults[0]]) if faults else "",
        )

    def marks(self, cell: Cell, options: PrintOptions) -> Iterator[Mark]:
        """Under each beat its kind if it is not the usual one, and under each pacing spike a triangle."""
        analysis, kinds = self.report.analysis, self.report.interpretation.beat_kinds
        for number, beat in enumerate(analysis.beats):
            if cell.start_s <= beat.time_s < cell.end_s:
                if number < len(kinds) and kinds[number] in BEAT_MARKS:
                    yield Mark(cell.x_mm(beat.time_s) + 1, BEAT_MARKS[kinds[number]][0], Ink.ALERT)
                elif beat.averaged and options.beat_marks:
                    yield Mark(cell.x_mm(beat.time_s), "+")
        for spike in analysis.spikes:
            if cell.start_s <= spike.time_s < cell.end_s:
                yield Mark(cell.x_mm(spike.time_s), "▲", Ink.TOOL)


def ecg_sheet(shown: Shown, options: PrintOptions, start_s: float) -> Sheet:
    blocks = blocks_of(shown.report, options, start_s)
    has_rhythm = any(block[0][0].kind is CellKind.RHYTHM for block in blocks)
    rows: list[Row] = []
    for block in blocks:
        if len(rows) >= MOST_ROWS:
            break
        for cells in block:
            marked = cells is block[-1] and (cells[0].kind is CellKind.RHYTHM or not has_rhythm)
            marks = [mark for cell in cells for mark in shown.marks(cell, options)] if marked else []
            rows.append(row_of([shown.curve(cell, options) for cell in cells], marks))
    band = captions.band(shown.filtered.bandwidth) or tr("no filter")
    return Sheet(tuple(rows), SEPARATOR.join((*captions.scale(options), band, *_key(rows))), ticks=options.ticks)


def _key(rows: Sequence[Row]) -> list[str]:
    meanings = {letter: name_of(kind) for kind, (letter, _) in BEAT_MARKS.items()} | {
        "+": tr("averaged"),
        "▲": tr("pacing spike"),
    }
    used = {mark.text for row in rows for mark in row.marks}
    return [f"{sign} {meaning}" for sign, meaning in meanings.items() if sign in used]


def superimposed_sheet(shown: Shown, options: PrintOptions, lead: str | None) -> Sheet:
    """Every average beat on one baseline, with `lead` in black and the others behind it."""
    average = shown.report.analysis.average
    if average is None:
        return Sheet(instead=tr("There is no average beat."))
    gain, length_s = SUPERIMPOSED_GAIN * options.gain_mm_per_mv, average.samples_uv.shape[1] / RATE_HZ
    whole = replace(options, half_gain_chest=False)
    curves = []
    for name in sorted(averaged_order(shown.report, options), key=lambda name: name == lead):
        curve = shown.curve(Cell(name, CellKind.AVERAGE, CALIBRATION_MM, 0, length_s, SUPERIMPOSED_SPEED, gain), whole)
        behind = Curve(curve.report, curve.trace, ink=Ink.FAINT if lead else Ink.TRACE)
        curves.append(curve if name == lead else behind)
    caption = (
        f"{SUPERIMPOSED_SPEED} mm/s",
        f"{gain} mm/mV",
        tr_n("average of {count} beat", "average of {count} beats", average.beat_count),
    )
    return Sheet((row_of(curves),), SEPARATOR.join(caption), curves[0].trace.cell.right_mm)


def enlarged_sheet(shown: Shown, options: PrintOptions, earlier: Sequence[tuple[Report, float]] = ()) -> Sheet:
    """Each lead's average beat. Under it lie those of `earlier`, newest first, each with how much later its QRS is."""
    analysis = shown.report.analysis
    if analysis.average is None or analysis.limits is None:
        return Sheet(instead=tr("There is no average beat."))
    windows_s = [
        time_s - shift_s
        for one, shift_s in ((shown.report, 0.0), *earlier)
        if one.analysis.average and one.analysis.limits
        for time_s in beat_window_s(one.analysis.average, one.analysis.limits)
    ]
    start_s, end_s = min(windows_s), max(windows_s)
    pitch_mm = (end_s - start_s) * BEATS_SPEED + BEAT_GUTTER_MM
    names = averaged_order(shown.report, options)
    rows = []
    for group in chunks(names, min(6, int(TRACE_MM // pitch_mm))):
        curves = []
        for place, name in enumerate(group):
            gain = gain_of(name, options)
            cell = Cell(name, CellKind.AVERAGE, CALIBRATION_MM + place * pitch_mm, start_s, end_s, BEATS_SPEED, gain)
            for (one, shift_s), ink in reversed(list(zip(earlier, EARLIER_INKS, strict=False))):
                shifted = replace(cell, start_s=start_s + shift_s, end_s=end_s + shift_s)
                curves.append(Curve(one, trace_of(shifted, one.ecg.recording, one.analysis), ink=ink))
            curves.append(shown.curve(cell, options))
        rows.append(row_of(curves))
    width_mm = max(curve.trace.cell.right_mm for row in rows for curve in row.curves)
    caption = SEPARATOR.join((f"{BEATS_SPEED} mm/s", f"{options.gain_mm_per_mv} mm/mV", tr("average beats")))
    dated = [(taken(one.ecg.recording.acquired_at), ink) for (one, _), ink in zip(earlier, EARLIER_INKS, strict=False)]
    legend = [(tr("This ECG"), Ink.TRACE), *dated] if earlier else []
    titles = tuple(Mark(place * width_mm / 4, f"— {name}", ink) for place, (name, ink) in enumerate(legend))
    return Sheet(tuple(rows), caption, width_mm, titles=titles)


def side_by_side_sheet(earlier: Shown, later: Shown, options: PrintOptions) -> Sheet:
    """Two ECGs at one scale, each as two columns of leads over a rhythm strip, so that like leads share a row."""
    both = (earlier, later)
    available = dict.fromkeys(name for one in reversed(both) for name in one.filtered.available_leads)
    columns = chunks(lead_order(list(available), options)[:12], 6)
    speed = options.speed_mm_per_s

    def cell(side: int, lead: str, kind: CellKind, offset_mm: float, width_mm: float) -> Cell:
        left_mm = CALIBRATION_MM + side * (HALF_SHEET_MM + CALIBRATION_MM) + offset_mm
        start_s = offset_mm / speed if both[side].filtered.duration_s * speed >= HALF_SHEET_MM else 0.0
        return Cell(lead, kind, left_mm, start_s, start_s + width_mm / speed, speed, gain_of(lead, options))

    column_mm = HALF_SHEET_MM / len(columns)
    rows = [
        row_of(
            [
                one.curve(cell(side, names[line], CellKind.STRIP, place * column_mm, column_mm), options)
                for side, one in enumerate(both)
                for place, names in enumerate(columns)
                if line < len(names)
            ]
        )
        for line in range(len(columns[0]))
    ]
    strips = [cell(side, rhythm_leads(later.report, options)[0], CellKind.RHYTHM, 0, HALF_SHEET_MM) for side in (0, 1)]
    placed = list(zip(both, strips, strict=True))
    marks = [mark for one, strip in placed for mark in one.marks(strip, options)]
    rows.append(row_of([one.curve(strip, options) for one, strip in placed], marks))
    rows = [_inked(row, earlier.report, Ink.EARLIER) for row in rows]
    titles = tuple(
        Mark(strip.left_mm, f"{name}: {taken(one.filtered.acquired_at)}", ink)
        for (one, strip), name, ink in zip(
            placed, (tr("Other ECG"), tr("This ECG")), (Ink.EARLIER, Ink.TRACE), strict=True
        )
    )
    return Sheet(tuple(rows), SEPARATOR.join((*captions.scale(options), *_key(rows))), titles=titles)


def _inked(row: Row, report: Report, ink: Ink) -> Row:
    return replace(row, curves=tuple(replace(one, ink=ink) if one.report is report else one for one in row.curves))
