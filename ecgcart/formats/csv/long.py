"""A long table, with a row for each time and lead, turned into the usual one with a column for each lead."""

import csv
import math
import re
from collections import Counter

from ...errors import EcgError
from ...language import tr
from ..common.limits import check_size
from .cells import (
    is_lost,
    is_number,
    lead_in,
    name_and_unit,
    names_counter,
    names_owner,
    names_time,
    no_number,
    times_of,
)
from .table import MOST_LINES

_LEAD = re.compile(r"(?i)(lead|channel|ableitung)([ _]?(name|id|label))?|variable")
_VALUE = re.compile(r"(?i)val(ue)?|amp(litude)?|voltage|signal|ecg|[mµμu]v|y|sample[ _]?value|wert")
_MOST_LINES_ABOVE = 50


def widened(text: str) -> str:
    """Any other table comes back as it is."""
    for above, line in enumerate(text[:20_000].splitlines()[:_MOST_LINES_ABOVE]):
        delimiter = max(",;\t|", key=line.count)
        labels = [cell.strip("\"' \ufeff") for cell in line.split(delimiter)]
        names = [name_and_unit(label)[0] for label in labels]
        lead, value = (
            next((at for at, name in enumerate(names) if kind.fullmatch(name)), None) for kind in (_LEAD, _VALUE)
        )
        if lead is not None and value is not None:
            lines = text.splitlines()
            if len(lines) > MOST_LINES:
                break
            return "\n".join([*lines[:above], *_wide(_rows(lines, above, delimiter, labels), labels, lead, value)])
    return text


def _wide(rows: dict[int, list[str]], labels: list[str], lead: int, value: int) -> list[str]:
    names = [name_and_unit(label)[0] for label in labels]
    clock = next((at for is_it in (names_time, names_counter) for at, name in enumerate(names) if is_it(name)), None)
    owners = [at for at, label in enumerate(labels) if names_owner(label)]
    lead_of = {name: lead_in(name) or name for name in {row[lead] for row in rows.values()}}
    times = {} if clock is None else _times(rows, clock, value)
    held = [(times.get(line), row) for line, row in rows.items() if clock is None or line in times]
    values: dict[float, dict[str, str]] = {}
    written: dict[float, str] = {}
    counts = Counter[str]()
    for time, row in held:
        name = lead_of[row[lead]]
        counts[name] += 1
        moment = counts[name] if time is None else time
        written.setdefault(moment, f"{moment}" if clock is None else row[clock])
        at_time = values.setdefault(moment, {})
        if name in at_time or any(row[at] != held[0][1][at] for at in owners):
            raise EcgError(tr("The table holds a lead twice, or several ECGs; save each ECG to a file of its own."))
        at_time[name] = row[value]
    check_size(len(counts), len(values))
    unit = name_and_unit(labels[value])[1] or (names[value] if len(names[value]) == 2 else "")
    stated = next((at for at, name in enumerate(names) if name.lower() in ("unit", "units")), None)
    if stated is not None and len(units := {row[stated] for _, row in held}) == 1:
        unit = units.pop()
    header = ["sample" if clock is None else labels[clock], *(f"{name} ({unit})" if unit else name for name in counts)]
    table = [header, *([written[time], *(values[time].get(name, "") for name in counts)] for time in sorted(values))]
    return [";".join(cells) for cells in table]


def _rows(lines: list[str], above: int, delimiter: str, labels: list[str]) -> dict[int, list[str]]:
    """Those below the header, by their line's number."""
    split = csv.reader(lines[above + 1 :], delimiter=delimiter, skipinitialspace=True)
    rows = ((above + 1 + split.line_num, [cell.strip() for cell in row]) for row in split)
    return {
        line: row + [""] * (len(labels) - len(row))
        for line, row in rows
        if any(row) and row != labels and row[0][:1] != "#"
    }


def _times(rows: dict[int, list[str]], clock: int, value: int) -> dict[int, float]:
    """Of the rows that can be placed. Only a number tells that 0.5 and 0.500 are one moment."""
    times = dict(zip(rows, times_of([row[clock] for row in rows.values()]).tolist(), strict=True))
    for line, row in rows.items():
        if math.isnan(times[line]):
            if is_number(row[value]) and not is_lost(row[clock]):
                raise no_number(row[clock], line)
            del times[line]
    return times
