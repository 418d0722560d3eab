"""A long table, with a row for each time and lead, turned into the usual one with a column for each lead."""

import csv
import re
from collections import Counter

from ...errors import EcgError
from ...language import tr
from ..common.limits import check_size
from .cells import name_and_unit, names_counter, names_owner, names_time, times_of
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
            return "\n".join([*lines[:above], *_wide(lines[above + 1 :], delimiter, labels, lead, value)])
    return text


def _wide(lines: list[str], delimiter: str, labels: list[str], lead: int, value: int) -> list[str]:
    names = [name_and_unit(label)[0] for label in labels]
    clock = next((at for is_it in (names_time, names_counter) for at, name in enumerate(names) if is_it(name)), None)
    owners = [at for at, label in enumerate(labels) if names_owner(label)]
    rows = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    rows_held = [
        row + [""] * (len(labels) - len(row)) for row in rows if any(row) and row != labels and row[0][:1] != "#"
    ]
    values: dict[str, dict[str, str]] = {}
    counts = Counter[str]()
    for row in rows_held:
        counts[row[lead]] += 1
        at_time = values.setdefault(f"{counts[row[lead]]}" if clock is None else row[clock], {})
        if row[lead] in at_time or any(row[at] != rows_held[0][at] for at in owners):
            raise EcgError(tr("The table holds a lead twice, or several ECGs; save each ECG to a file of its own."))
        at_time[row[lead]] = row[value]
    check_size(len(counts), len(values))
    unit = name_and_unit(labels[value])[1] or (names[value] if len(names[value]) == 2 else "")
    stated = next((at for at, name in enumerate(names) if name.lower() in ("unit", "units")), None)
    if stated is not None and len(units := {row[stated] for row in rows_held}) == 1:
        unit = units.pop()
    header = ["sample" if clock is None else labels[clock], *(f"{name} ({unit})" if unit else name for name in counts)]
    in_order = (time for _, time in sorted(zip(times_of(list(values)).tolist(), values, strict=True)))
    table = [header, *([time, *(values[time].get(name, "") for name in counts)] for time in in_order)]
    return [";".join(cells) for cells in table]
