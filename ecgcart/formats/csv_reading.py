"""Samples in a text table, one column for each lead."""

import math
import re
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import EcgError
from .choices import AmbiguousFileError, Choices, step_uv_in
from .contents import Channel, Contents
from .csv_table import (
    SECONDS_IN,
    Row,
    Table,
    is_lost,
    is_number,
    is_value,
    name_and_unit,
    numbers_of,
    parse_table,
    seconds_of,
)
from .csv_timing import Timing, timing_of
from .lead_names import lead_named
from .limits import DamagedFileError, check_size
from .notes import Notes, apply_notes
from .text import decoded_with_care, number_in

TIME_NAME = re.compile(
    r"(?i)t|(elapsed[ _]?|relative[ _]?)?(time|zeit|temps|tiempo|tempo|tijd|tid)([ _]?stamps?|s)?|date[ _]?time"
)
_RATE_KEYS = (
    *(f"{first} {second}" for first in ("sample", "sampling") for second in ("rate", "frequency", "freq")),
    *(f"{first} rate hz" for first in ("sample", "sampling")),
    "samples per second",
    "fs",
    "abtastrate",
    "abtastfrequenz",
)
_SCALE_KEYS = ("gain", "adc gain", "resolution", "amplitude resolution", "scale", "sensitivity", "lsb")
_ROWS_AT_ONCE = 20_000
_MOST_LINES_BELOW = 10


def read_csv(content: bytes, choices: Choices) -> Contents:
    contents = Contents("CSV", [], None)
    text = decoded_with_care(content, contents.warnings)
    table = parse_table(text, one_column=choices.leads is not None and len(choices.leads) == 1)
    notes = apply_notes(contents, [_note(cells, table.delimiter) for cells in table.above])
    names, units = zip(*map(name_and_unit, table.labels), strict=True)
    units = tuple(own or below.strip("#()[] ") for own, below in zip(units, table.units, strict=True))
    leads = [lead_named(name) for name in names]
    clock = next(
        (column for column, name in enumerate(names) if TIME_NAME.fullmatch(name) or name.casefold() in SECONDS_IN),
        None,
    )
    columns = _columns(_without_footer(table, contents.warnings), leads, clock, choices)
    if clock is None and not leads[0] and _rises(columns[0]):
        clock = 0
    timing = None
    if clock is not None:
        unit_s = 1.0 if seconds_of(table.rows(0, 1)[0][1][clock : clock + 1]) is not None else None
        unit_s = unit_s or SECONDS_IN.get((units[clock] or names[clock]).casefold())
        is_time = unit_s is not None or not names[clock] or bool(TIME_NAME.fullmatch(names[clock]))
        timing = timing_of(columns[clock], unit_s) if is_time else None
    contents.rate_hz = _rate_hz(_stated_rate_hz(notes), timing, choices, contents.warnings)
    if timing and timing.places is not None:
        check_size(len(columns), int(timing.places[-1]) + 1)
    keep_clock = choices.leads is not None and len(choices.leads) == len(columns)
    stated_uv = _stated_step_uv(notes)
    for column, values in enumerate(columns):
        if column != clock or keep_clock:
            step_uv = step_uv_in(units[column]) or stated_uv
            if units[column] and not step_uv_in(units[column]) and not notes.get(*_SCALE_KEYS):
                step_uv = None
            values = timing.spread(values) if timing else values
            contents.channels.append(
                Channel(table.labels[column], leads[column], values, step_uv, step_uv or 1.0, _resolution(values))
            )
    if len(contents.channels) == 1 and not contents.channels[0].lead:
        contents.channels = [replace(contents.channels[0], lead=lead_named(notes.get("lead") or ""))]
    return contents


def _note(cells: list[str], delimiter: str) -> str:
    """A line above the header as `key: value`, whether a colon or the delimiter parts them."""
    first, *rest = [cell for cell in cells if cell] or [""]
    if delimiter == "\0" and not re.search("[:=]", re.split("[,;\t]", first)[0]):
        first, *rest = [cell.strip('" ') for cell in re.split("[,;\t]", first, maxsplit=1)]
    if re.search("[:=] *[^ ]", first) or delimiter == " ":
        return delimiter.join([first, *rest]).lstrip("#%/ ")
    return f"{first.lstrip('#%/ ').rstrip(':= ')}: {' '.join(rest)}"


def _without_footer(table: Table, warnings: list[str]) -> Table:
    """Closing remarks and totals begin with a word where the rows have a number or nothing."""
    first = table.rows(0, 1)[0][1][0]
    last_rows = table.rows(max(len(table.lines) - _MOST_LINES_BELOW, 1))
    end = len(table.lines)
    for _, cells in reversed(last_rows):
        worded = not is_value(cells[0]) and not is_lost(cells[0]) and bool(re.match(r"\W*[^\W\d]{2}", cells[0]))
        if not worded or not (is_value(first) or not any(map(is_value, cells))):
            break
        if any(map(is_number, cells)):
            warnings.append("Lines below the samples, such as totals, were left out.")
        end -= 1
    return replace(table, lines=[line for line in table.lines[:end] if not line[1].lstrip().startswith("#")])


def _columns(table: Table, leads: list[str | None], clock: int | None, choices: Choices) -> Floats:
    """Every column as numbers. One that is neither a lead nor numeric, such as a remark, is all NaN."""
    probe = [cells for _, cells in table.rows(0, 200)]
    numeric = [
        column
        for column, lead in enumerate(leads)
        if lead
        or column == clock
        or (
            (choices.leads or not any(leads) or not column)
            and all(is_value(row[column]) or is_lost(row[column]) for row in probe if column < len(row))
        )
    ]
    if not any(leads):
        numeric = [
            column
            for column in range(len(leads))
            if column in numeric or 2 * sum(is_number(row[column]) for row in probe if column < len(row)) > len(probe)
        ]
    needed = max(
        (column + 1 for column in numeric if any(column < len(row) and row[column] for row in probe)), default=0
    )
    blocks = []
    step = math.ceil(len(table.lines) / math.ceil(len(table.lines) / _ROWS_AT_ONCE))
    for start in range(0, len(table.lines), step):
        rows = [row for row in table.rows(start, start + step) if not (clock is not None and row[1] == table.labels)]
        blocks.append(_block([_checked(row, needed, len(leads)) for row in rows], numeric, clock, len(leads)))
    return np.concatenate(blocks, axis=1)


def _checked(row: Row, needed: int, width: int) -> Row:
    number, cells = row
    if len(cells) < needed or any(map(is_number, cells[width:])):
        raise DamagedFileError(f"line {number} holds {len(cells)} values where the others hold {needed}")
    return row if len(cells) >= width else (number, cells + [""] * (width - len(cells)))


def _block(rows: list[Row], numeric: list[int], clock: int | None, width: int) -> Floats:
    block = np.full((width, len(rows)), np.nan)
    line_numbers = [number for number, _ in rows]
    signals = [column for column in numeric if column != clock]
    if clock is not None:
        times = [cells[clock] for _, cells in rows]
        seconds = seconds_of(times)
        try:
            block[clock] = numbers_of(times, line_numbers) if seconds is None else seconds
        except EcgError:
            block[clock] = np.nan  # times in an unknown spelling leave the rate open
    cells = [row[column] for column in signals for _, row in rows]
    if cells:
        block[signals] = numbers_of(cells, line_numbers * len(signals)).reshape(len(signals), -1)
    return block


def _rises(values: Floats) -> bool:
    """A column that only ever rises is a clock or a counter, never a lead."""
    steps = np.diff(values)
    return len(steps) > 20 and bool((steps >= 0).all() and (steps > 0).mean() > 0.5)


def _resolution(values: Floats) -> float:
    """The size of the last digit, or the step of the converter behind it if that shows."""
    steps = np.diff(np.unique(values[:20_000][np.isfinite(values[:20_000])]))
    return float(steps.min()) if len(steps) > 10 else 0.0


def _stated_rate_hz(notes: Notes) -> float | None:
    text = notes.with_unit(*_RATE_KEYS) or ""
    match = re.fullmatch(r"(?i)([\d.,]+) *(k?)(hz|hertz|sps|s/s|/s|samples?(/| per )s\w*)?", text.replace("\xa0", " "))
    if not match:
        return None
    value = number_in(re.sub(r"^(\d\d?)[.,](\d{3})$", r"\1\2", match[1]) if not match[2] else match[1])
    return value * (1000 if match[2] else 1) if value else None


def _stated_step_uv(notes: Notes) -> float | None:
    """None if the lines say nothing, or if a unit and a scale leave open which applies."""
    unit = notes.get("unit", "units", "amplitude unit", "amplitude units", "einheit")
    unit_uv = step_uv_in(unit.strip("()[]")) if unit else None
    scale = notes.with_unit(*_SCALE_KEYS)
    if scale is None or re.search(
        r"(?i)mm|cm|bit$(?<!/bit)(?<!per bit)|bits", scale
    ):  # the paper's scale, or a word size
        return unit_uv
    count = r"(?:digits?|counts?|units?|lsb|adu|adc|bit)"
    scale_uv = step_uv_in(re.sub(rf"(?i) *(/|per) *{count}$|{count} *(?=/)", "", scale.replace(" per ", "/")))
    if unit_uv is None or number_in(scale) == 1:
        return unit_uv or scale_uv
    return unit_uv if unit_uv == scale_uv else None


def _rate_hz(stated_hz: float | None, timing: Timing | None, choices: Choices, warnings: list[str]) -> float | None:
    if timing is None:
        return stated_hz
    if timing.uneven:
        if not (stated_hz or choices.rate_hz):
            raise AmbiguousFileError(
                "The time column does not rise in even steps, so the sample rate is not known; "
                "if no rows are missing, give it with --rate.",
                ("rate",),
            )
        warnings.append("The time column does not rise in even steps and was not used; rows may be missing.")
    if stated_hz and timing.rate_hz and not math.isclose(stated_hz, timing.rate_hz, rel_tol=0.005):
        if choices.rate_hz:
            return None
        raise AmbiguousFileError(
            f"The file states {stated_hz:g} Hz but its time column gives {timing.rate_hz:g} Hz; "
            "give the right one with --rate.",
            ("rate",),
        )
    return stated_hz or timing.rate_hz
