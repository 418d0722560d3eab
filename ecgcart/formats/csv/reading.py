"""Samples in a text table, one column for each lead."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import kept, tr
from ..common.choices import AmbiguousFileError, Choices, step_uv_in
from ..common.contents import Channel, Contents
from ..common.lead_names import lead_named
from ..common.limits import check_duration, check_size, is_ecg_rate
from ..common.notes import apply_notes
from ..common.text import decoded_with_care
from .cells import (
    SECONDS_IN,
    is_clock,
    is_number,
    is_value,
    lead_in,
    name_and_unit,
    names_counter,
    names_owner,
    names_time,
    numbers_of,
    times_of,
)
from .long import widened
from .notes import counted_rate_hz, notes_of, stated_rate_hz, stated_step_uv
from .openbci import is_openbci, read_openbci
from .table import Row, Table, parse_table
from .timing import Timing, timing_of

_ROWS_AT_ONCE = 20_000
_PROBED_ROWS = 200
_PROBED_CHARACTERS = 100_000
_LEAD_KEYS = ("lead", "ableitung", "dérivation", "derivación", "derivazione", "avledning", "afleiding")
_DAY_S = 86_400
_MARKS_OF_NO_VALUE = (-32768, -9999, -99999, -999999)


def read_csv(content: bytes, choices: Choices) -> Contents:
    warnings: list[str] = []
    text = decoded_with_care(content, warnings)
    if is_openbci(text):
        return read_openbci(text, warnings)
    text = widened(text)
    if len(text) > 20 * _PROBED_CHARACTERS:
        _refuse_if_too_long(text, choices)
    return _contents(text, choices, warnings)


def _refuse_if_too_long(text: str, choices: Choices) -> None:
    """Judge by the first rows, so that a refusal does not wait for millions more."""
    head = text[:_PROBED_CHARACTERS].rpartition("\n")[0]
    try:
        beginning = _contents(head, choices, [])
    except EcgError:
        return
    rate_hz = beginning.rate_hz or choices.rate_hz
    if rate_hz and is_ecg_rate(rate_hz):
        held = max((np.isfinite(channel.values).sum() for channel in beginning.channels), default=0)
        check_duration(int(held) * text.count("\n") // (head.count("\n") + 1), rate_hz)


def _contents(text: str, choices: Choices, warnings: list[str]) -> Contents:
    contents = Contents("CSV", [], None, warnings=warnings)
    table = parse_table(text, contents.warnings, one_column=choices.leads is not None and len(choices.leads) == 1)
    _refuse_several_ecgs(table)
    notes = apply_notes(contents, notes_of(table.above, table.delimiter))
    units = [name_and_unit(label)[1] or below for label, below in zip(table.labels, table.units, strict=True)]
    all_named = choices.leads is not None and len(choices.leads) == len(table.labels)
    clock = _time_column(table, may_be_first=not (all_named and choices.leads and choices.leads[0]))
    stated_hz = stated_rate_hz(notes) or counted_rate_hz(table.labels[0], units[0])
    columns = _columns(table, clock)
    timing = Timing() if clock is None else _timing(table, clock, units[clock], columns[clock])
    contents.rate_hz = _rate_hz(stated_hz, timing, choices, contents.warnings)
    check_size(len(columns), timing.sample_count(columns.shape[1]))
    only_lead = lead_named(notes.get(*_LEAD_KEYS) or "") if len(columns) - (clock is not None) == 1 else None
    for column, (label, unit) in enumerate(zip(table.labels, units, strict=True)):
        if column != clock or all_named:
            step_uv = step_uv_in(unit) or stated_step_uv(notes)
            values = timing.spread(_without_marks(columns[column]))
            lead = None if column == clock else lead_in(label) or only_lead
            contents.channels.append(Channel(label, lead, values, step_uv, step_uv or 1.0, _resolution(values)))
    return contents


def _refuse_several_ecgs(table: Table) -> None:
    """A data set in one table must not be read as one long ECG of one patient."""
    owners = [column for column, label in enumerate(table.labels) if names_owner(label)]
    probe = replace(table, lines=table.lines[:: len(table.lines) // _PROBED_ROWS + 1]).rows(0, _PROBED_ROWS)
    for column in owners:
        named = {cells[column] for _, cells in probe if column < len(cells)} - {"", table.labels[column]}
        at_first = {cells[column] for _, cells in table.rows(0, _PROBED_ROWS) if column < len(cells)}
        if len(named) > 1 and len(at_first) == 1:
            raise EcgError(
                tr(
                    'The column "{labels}" changes part of the way down, so the table holds several ECGs; '
                    "save each to a file of its own.",
                    labels=table.labels[column],
                )
            )


def _without_marks(values: Floats) -> Floats:
    """Programs write such as -9999 for a lost sample. It is one only if the signal comes nowhere near it."""
    lowest = np.fmin.reduce(values, initial=np.inf)
    if lowest not in _MARKS_OF_NO_VALUE:
        return values
    others = values[values > lowest]
    is_mark = not len(others) or others.min() - lowest > np.ptp(others)
    return np.where(values == lowest, np.nan, values) if is_mark else values


def _time_column(table: Table, *, may_be_first: bool) -> int | None:
    """The column named as time; or else a first column that only ever rises; or else one named as a counter."""
    named = (column for column, label in enumerate(table.labels) if names_time(name_and_unit(label)[0]))
    if (column := next(named, None)) is not None:
        return column
    leads = [lead_in(label) for label in table.labels]
    if not may_be_first or len(leads) < 2:
        return None
    if (leads[0] in (None, "X") or leads.count(leads[0]) > 1) and _rises(table, 0, 2000):
        return 0
    counters = (column for column, label in enumerate(table.labels) if names_counter(label))
    return next((column for column in counters if _rises(table, column, _PROBED_ROWS)), None)


def _rises(table: Table, column: int, row_count: int) -> bool:
    steps = np.diff(times_of([cells[column] for _, cells in table.rows(0, row_count) if column < len(cells)]))
    steps = steps[np.isfinite(steps)]
    return bool(len(steps) > 20 and (steps >= 0).all() and (steps > 0).mean() > 0.5)


def _timing(table: Table, clock: int, unit: str, times: Floats) -> Timing:
    name = name_and_unit(table.labels[clock])[0]
    unit_s = SECONDS_IN.get((unit or name).casefold())
    if is_clock(table.rows(0, 1)[0][1][clock]):
        unit_s = 1.0
        times[np.isfinite(times)] = np.unwrap(times[np.isfinite(times)], period=_DAY_S)  # a clock passes midnight
    if names_counter(name) and not unit_s:  # it shows missing rows, but gives no rate, and may wrap round
        return Timing(places=timing_of(times, None).places)
    # Under any other name, such as "packet", a rising column is not believed to be time.
    return timing_of(times, unit_s) if unit_s or not name or names_time(name) or lead_in(name) == "X" else Timing()


def _columns(table: Table, clock: int | None) -> Floats:
    """Every column as numbers. One that is neither a lead nor numeric, such as a remark, is all NaN."""
    probe = [cells for _, cells in table.rows(0, _PROBED_ROWS)]
    leads = [lead_in(label) for label in table.labels]
    held = [[cells[column] for cells in probe if column < len(cells) and cells[column]] for column in range(len(leads))]
    signals = [
        column
        for column, cells in enumerate(held)
        if column != clock and (leads[column] or 2 * sum(map(is_number, cells)) > len(cells))
    ]
    needed = max((column + 1 for column in signals if 2 * len(held[column]) > len(probe)), default=0)
    step = math.ceil(len(table.lines) / math.ceil(len(table.lines) / _ROWS_AT_ONCE))
    blocks = []
    for start in range(0, len(table.lines), step):
        rows = table.rows(start, start + step)
        if clock is not None:  # the times tell of any gap, so page headers and empty rows are only layout
            rows = [row for row in rows if row[1] != table.labels and any(row[1])]
        blocks.append(_block([_checked(row, needed, len(leads)) for row in rows], signals, clock, leads))
    return np.concatenate(blocks, axis=1)


def _checked(row: Row, needed: int, width: int) -> Row:
    number, cells = row
    if (len(cells) < needed and any(cells)) or any(map(is_value, cells[width:])):
        raise EcgError(
            tr(
                "Line {number} holds {count} of {width} columns, so the file is damaged or cut short; "
                "correct the line, or export the file again.",
                number=number,
                count=len(cells),
                width=width,
            )
        )
    return row if len(cells) >= width else (number, cells + [""] * (width - len(cells)))


def _block(rows: list[Row], signals: list[int], clock: int | None, leads: list[str | None]) -> Floats:
    block = np.full((len(leads), len(rows)), np.nan)
    if clock is not None:
        block[clock] = times_of([cells[clock] for _, cells in rows])

    def fill(columns: list[int]) -> None:
        cells = [row[column] for column in columns for _, row in rows]
        line_numbers = [number for number, _ in rows] * len(columns)
        block[columns] = numbers_of(cells, line_numbers).reshape(len(columns), len(rows))

    # Other channels may be spelt in other ways, and a fault in one of them is no reason to refuse the leads.
    others = [column for column in signals if not leads[column]] if any(leads) else []
    fill([column for column in signals if column not in others])
    for column in others:
        with suppress(EcgError):
            fill([column])
    return block


def _resolution(values: Floats) -> float:
    """The size of the last digit, or the step of the converter behind it if that shows."""
    steps = np.diff(np.unique(values[:20_000][np.isfinite(values[:20_000])]))
    return float(steps.min()) if len(steps) > 10 else 0.0


def _rate_hz(stated_hz: float | None, timing: Timing, choices: Choices, warnings: list[str]) -> float | None:
    if timing.uneven:
        if not (stated_hz or choices.rate_hz):
            raise AmbiguousFileError(
                tr(
                    "The time column cannot be read, or does not rise in even steps, so the sample rate is not known; "
                    "if no rows are missing, give it with --rate."
                ),
                ("rate",),
            )
        warnings.append(kept("The time column does not rise in even steps and was not used; rows may be missing."))
    if stated_hz and timing.rate_hz and not math.isclose(stated_hz, timing.rate_hz, rel_tol=0.005):
        if choices.rate_hz:
            return None
        raise AmbiguousFileError(
            tr(
                "The file states {stated_hz:g} Hz but its time column gives {rate_hz:g} Hz; "
                "give the right one with --rate.",
                stated_hz=stated_hz,
                rate_hz=timing.rate_hz,
            ),
            ("rate",),
        )
    return stated_hz or timing.rate_hz
