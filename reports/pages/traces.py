"""The traces of a report, on as many pages as they need at true scale."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ecgcart.language import tr, tr_n
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.settings.printing import Layout, PrintOptions

from ..captions import CLIPPED, REDUCED, SEPARATOR, duration
from ..columns import Line, Words
from ..grid import draw_grid
from ..layouts import WIDTH_MM, Block, Cell, CellKind, blocks_of
from ..pen import ALERT, SMALL
from ..rows import TraceRow
from ..sheets import Sheets
from ..stacking import baselines_mm, rows_on_each_page, spaces_mm

SPARE_MM = 25
CAPTION_MM = SMALL.leading_mm + 0.6


def draw_traces(sheets: Sheets, report: Report, shown: Recording, options: PrintOptions) -> None:
    room_mm = int(sheets.full_room_mm - CAPTION_MM)
    layout = blocks_of(report, options)
    has_rhythm = any(block[0][0].kind is CellKind.RHYTHM for block in layout)
    blocks = [
        [
            TraceRow(row, shown, report.analysis, options, marked=_is_marked(block, at, has_rhythm), room_mm=room_mm)
            for at, row in enumerate(block)
        ]
        for block in layout
    ]
    pages = _pages_of(blocks, int(sheets.room_mm - CAPTION_MM), room_mm)
    for number, rows in enumerate(pages, 1):
        alerts = list(_alerts(rows, continued=number < len(pages) and options.layout is not Layout.RHYTHM))
        if rows:
            _draw_rows(sheets, rows, options)
        legend = SEPARATOR.join(_legend(rows, layout, report))
        words = (Words(0, legend, SMALL), Words(WIDTH_MM, " ".join(alerts), ALERT, "right"))
        if sheets.room_mm >= SMALL.leading_mm:
            sheets.write([Line(words)])
        if number < len(pages):
            sheets.new_page()


def _pages_of(blocks: Sequence[list[TraceRow]], first_room_mm: int, room_mm: int) -> list[list[TraceRow]]:
    """Twelve leads that fit a page, but not under the statements, go whole to the next; the rhythm goes first."""
    leads, *rest = blocks
    if len(leads[0].traces) > 1 and first_room_mm < _height_mm(leads) <= room_mm:
        first: list[TraceRow] = []
        while rest and rest[0][0].is_rhythm and _height_mm(first + rest[0]) <= first_room_mm:
            first += rest.pop(0)
        return [first, *_pages_of([leads, *rest], room_mm, room_mm)]
    counts = rows_on_each_page([[row.outline for row in block] for block in blocks], first_room_mm, room_mm)
    waiting = (row for block in blocks for row in block)
    return [list(islice(waiting, count)) for count in counts]


def _height_mm(rows: Sequence[TraceRow]) -> int:
    return sum(spaces_mm([row.outline for row in rows]))


def _is_marked(block: Block, at: int, has_rhythm: bool) -> bool:
    """Beats and pacing spikes are marked under the last rhythm row of a block, or its last strip if there is none."""
    return at == len(block) - 1 and (block[at][0].kind is CellKind.RHYTHM or not has_rhythm)


def _draw_rows(sheets: Sheets, rows: Sequence[TraceRow], options: PrintOptions) -> None:
    outlines = [row.outline for row in rows]
    height_mm = int(sheets.room_mm - CAPTION_MM)
    if len(rows) < 3:  # no need to print a page of empty grid
        height_mm = min(height_mm, 5 * (_height_mm(rows) // 5) + SPARE_MM * len(rows))
    draw_grid(sheets.pen, options.grid, sheets.left_mm, sheets.top_mm, WIDTH_MM, height_mm)
    for row, baseline_mm in zip(rows, baselines_mm(outlines, height_mm), strict=True):
        row.draw(sheets.pen, sheets.left_mm, sheets.top_mm + baseline_mm)
    sheets.top_mm += height_mm + 0.5


def _legend(rows: Sequence[TraceRow], layout: Sequence[Block], report: Report) -> Iterator[str]:
    cells = [trace.cell for row in rows for trace in row.traces]
    average = report.analysis.average
    if average and any(cell.kind is CellKind.AVERAGE for cell in cells):
        if any(row.ticks for row in rows):
            yield tr_n(
                "Average of {count} beat, ticks at the wave limits",
                "Average of {count} beats, ticks at the wave limits",
                average.beat_count,
            )
        else:
            yield tr_n("Average of {count} beat", "Average of {count} beats", average.beat_count)
    for row in rows:
        if len(row.traces) > 1 and (strip := row.traces[1].cell).kind is CellKind.STRIP:
            yield _columns_legend(row.traces[0].cell, strip)
            break
    shown_s = max(cell.end_s for block in layout for row in block for cell in row if cell.kind is not CellKind.AVERAGE)
    if rows and report.ecg.recording.duration_s > shown_s + 0.5:
        yield tr("First {shown} of {whole}", shown=duration(shown_s), whole=duration(report.ecg.recording.duration_s))
    if any(row.beat_marks for row in rows):
        yield tr("+ averaged")
    if any(row.spike_marks for row in rows):
        yield tr("▲ pacing spike")
    if any(blank.cause == "no signal" for row in rows for trace in row.traces for blank in trace.blanks):
        yield tr("Dashes: no signal")


def _columns_legend(first: Cell, second: Cell) -> str:
    length = duration(first.end_s - first.start_s)
    if first.start_s == second.start_s:
        return tr("Simultaneous columns of {length}", length=length)
    return tr("Consecutive columns of {length}", length=length)


def _alerts(rows: Sequence[TraceRow], *, continued: bool) -> Iterator[str]:
    if any(row.clipped for row in rows):
        yield tr(CLIPPED)
    elif any(row.reduced for row in rows):
        yield tr(REDUCED)
    if continued:
        yield tr("Traces continue on the next page.") if rows else tr("The traces are on the next page.")
