"""The shape of a text table as people save it: its delimiter, its header, and the lines above and below it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from ...errors import EcgError
from ...language import kept, tr
from ..common.choices import step_uv_in
from ..common.limits import MOST_CHANNELS, MOST_VALUES, DamagedFileError, check_size
from .cells import is_lost, is_number, is_unit, is_value, lead_in, times_of

MOST_LINES = 2_000_000
_NO_DELIMITER = "\0"
_MOST_LINES_ABOVE = 2000
_MOST_LINES_BELOW = 10
_MOST_ROWS_OF_FIGURES = 4
_FEWEST_LOST_ROWS = 3
_DELIMITERS = (";", "\t", "|", ",", " ")
_EDGES = " \t\0\xa0\u202f\u200b\ufeff\x1a'\"=`"

Line = tuple[int, str]  # with its number in the file
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """`labels` and `units` have one entry for each column, empty where the file gives none."""

    above: list[list[str]]
    labels: list[str]
    units: list[str]
    lines: list[Line]
    delimiter: str

    def rows(self, start: int, end: int) -> list[Row]:
        return list(_split(self.lines[start:end], self.delimiter))


def parse_table(text: str, warnings: list[str], *, one_column: bool = False) -> Table:
    lines = _lines(text)
    delimiter = _delimiter(lines)
    if len(lines) < MOST_CHANNELS and any(line.count(delimiter) > MOST_CHANNELS for _, line in lines):
        lines = _transposed(lines, delimiter)
    if delimiter == "," and _is_one_column(_cells(lines[:_MOST_LINES_ABOVE], delimiter), one_column):
        delimiter = _NO_DELIMITER
    body = _cells(_sample(lines), delimiter)
    width = Counter(map(len, body)).most_common(1)[0][0] if body else 0
    check_size(width, len(lines))
    valued = [
        column
        for column in range(width)
        if 2 * sum(is_value(cells[column]) for cells in body if column < len(cells)) > len(body)
    ]
    rows = _cells(lines[:_MOST_LINES_ABOVE], delimiter)
    header, start = _header_and_start(rows, valued, width)
    labels = [] if header is None else _labels(rows[header], delimiter, width, rows[start : start + 5])
    if labels and valued[-1] >= len(labels):
        raise EcgError(
            tr(
                "The header names {count} columns but the rows hold {valued} values; "
                "name each column, and with decimal commas use semicolons between the columns.",
                count=len(labels),
                valued=valued[-1] + 1,
            )
        )
    units = next((cells for cells in rows[max((header or 0) - 1, 0) : start] if _is_unit_row(cells)), [])
    between = [] if header is None else rows[header + 1 : start]
    above = [cells for row, cells in enumerate(rows[:start]) if row != header and cells is not units]
    if any(sum(map(is_number, cells)) > 1 and not _counts_up([*filter(None, cells)]) for cells in between):
        warnings.append(
            kept("Rows of figures above the samples, such as gains, were left out; check the rate and the unit.")
        )
    width = max(width, len(labels))
    data = _without_remarks(lines[start:], delimiter, valued[0] == 0, warnings)
    return Table(
        above, _padded(labels, width), _padded([unit.strip("#()[] ") for unit in units], width), data, delimiter
    )


def _lines(text: str) -> list[Line]:
    """The lines that hold anything. A stray empty row is layout, but a run of them among the samples is a gap."""
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise EcgError(
            tr(
                "The file has over {most_lines} lines, which is past the limit; export a shorter part.",
                most_lines=MOST_LINES,
            )
        )
    numbered = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), start=1)
    runs = [
        (filled, list(run))
        for filled, run in groupby(
            (line for line in numbered if line[1].strip(_EDGES.replace("\t", "").replace('"', ""))),
            key=lambda line: bool(line[1].strip(_EDGES + ",;|")),
        )
    ]
    lines: list[Line] = []
    for place, (filled, run) in enumerate(runs):
        if filled:
            lines += ((number, _unquoted(line)) for number, line in run)
        elif len(run) >= _FEWEST_LOST_ROWS and lines and place < len(runs) - 1:
            lines += run
    if any(len(line) > MOST_VALUES // 10 for _, line in lines):
        raise EcgError(tr("A line of the file is too long for a table of samples; give one row for each sample."))
    return lines


def _unquoted(line: str) -> str:
    """A spreadsheet that took a whole line for one cell saves it in quotes."""
    whole = line[0] == '"' == line[-1] and line.count('"') == 2 and len(re.findall("[,;\t]", line[:99])) > 1
    return line[1:-1] if whole and line[1] != "#" else line


def _sample(lines: list[Line]) -> list[Line]:
    """Lines from well below any header."""
    later = lines[len(lines) // 3 :]
    return [line for line in later[:: len(later) // 60 + 1] if line[1].strip(_EDGES + ",;|")]


def _split(lines: Iterable[Line], delimiter: str) -> Iterator[Row]:
    for number, line in lines:
        if delimiter == _NO_DELIMITER:
            cells = [line]
        elif '"' in line:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(None if delimiter == " " else delimiter)
        yield number, [cell.strip(_EDGES) for cell in cells] or [""]


def _cells(lines: Iterable[Line], delimiter: str) -> list[list[str]]:
    return [cells for _, cells in _split(lines, delimiter)]


def _delimiter(lines: list[Line]) -> str:
    """The delimiter that best parts the lines into numbers. Commas and spaces may be within numbers, so come last."""
    sample = [(number, line[:5000]) for number, line in _sample(lines)]
    scores = {_NO_DELIMITER: 0.0}
    for delimiter in _DELIMITERS:
        rows = _cells(sample, delimiter)
        cells = [cell for row in rows for cell in row if not is_lost(cell)]
        if 2 * sum(len(row) > 1 for row in rows) > len(rows) and cells:
            scores[delimiter] = sum(map(is_value, cells)) / len(cells)
            if scores[delimiter] >= 0.5 and delimiter not in ", ":
                return delimiter
    return max(scores, key=scores.__getitem__)


def _is_one_column(rows: list[list[str]], expected: bool) -> bool:
    """Whether "0,125" is one number: so it is under a single name, or where the user names a single lead."""
    if not all(len(cells) == 1 or (len(cells) == 2 and cells[1].isdigit()) for cells in rows if is_value(cells[0])):
        return False
    worded = [cells for cells in rows if not is_value(cells[0])]
    if worded and _is_note(worded[-1], 2):
        return expected or len(worded[-1]) == 1 or any(map(_names_one_lead, worded))
    return expected if not worded else len(worded[-1]) == 1


def _transposed(lines: list[Line], delimiter: str) -> list[Line]:
    """A table with one row for each lead, turned. Its line numbers then count columns."""
    if sum(line.count(delimiter) for _, line in lines) > MOST_LINES:
        raise EcgError(
            tr(
                "Rows of over {most_lines} values in all are past the limit; give one row for each sample.",
                most_lines=MOST_LINES,
            )
        )
    rows = _cells(lines, delimiter)
    long = [cells for cells in rows if len(cells) > MOST_CHANNELS]
    if len({len(cells) for cells in long}) > 1:
        raise DamagedFileError(tr("its rows differ in length"))
    above = [line for line, cells in zip(lines, rows, strict=True) if len(cells) <= MOST_CHANNELS]
    columns = (delimiter.join(f'"{cell}"' for cell in column) for column in zip(*long, strict=True))
    return above + list(enumerate(columns, start=1))


def _header_and_start(rows: list[list[str]], valued: list[int], width: int) -> tuple[int | None, int]:
    """Which row names the columns, and which is the first of the samples."""

    def is_data(cells: list[str]) -> bool:
        held = [cells[column] for column in valued if column < len(cells)]
        return any(map(is_value, held)) and 2 * sum(is_value(cell) or is_lost(cell) for cell in held) > len(valued)

    def lead_count(cells: list[str]) -> int:
        return 0 if is_data(cells) or _is_note(cells, len(valued)) else sum(bool(lead_in(cell)) for cell in cells)

    # The header stands before the first stretch of samples; a lone number above it is part of the title.
    steady = next((row for row in range(len(rows)) if all(map(is_data, rows[row : row + 5]))), None)
    if steady is None:
        raise EcgError(tr("The file is neither an ECG in a known format nor a table with rows of samples; check it."))
    upwards = list(reversed(range(steady)))
    header = max(upwards, key=lambda row: lead_count(rows[row]), default=None)
    if header is not None and not lead_count(rows[header]):
        header = next(
            (row for row in upwards if any(rows[row]) and not is_data(rows[row]) and not _is_unit_row(rows[row])), None
        )
        if header is not None and (_is_note(rows[header], len(valued)) or len(rows[header]) > width + 1):
            header = None
    start = next(row for row in range(0 if header is None else header + 1, steady + 1) if is_data(rows[row]))
    for row in range(start, start + _MOST_ROWS_OF_FIGURES):
        below = [cells for cells in rows[row + 1 : row + 30] if is_data(cells)]
        if len(below) > 2 * _MOST_ROWS_OF_FIGURES and is_data(rows[row]):
            if not _describes_columns(rows[row], below[_MOST_ROWS_OF_FIGURES:]):
                break
            start = next(later for later in range(row + 1, len(rows)) if is_data(rows[later]))
    return header, start


def _describes_columns(cells: list[str], samples: list[list[str]]) -> bool:
    """Whether a row of figures above the samples is part of the header: column numbers, or each one's rate or gain."""
    if not (is_value(cells[0]) or is_lost(cells[0])) and all(is_value(sample[0]) for sample in samples):
        return len(cells) > 1 and bool(re.search(r"[^\W\d]{2}|^#$", cells[0]))
    figures = [cell for cell in cells if cell]
    if _counts_up(figures):
        # A time of 0 and values of 1 and 2 could be a sample, but hardly where the others have decimals.
        return len(figures) > 3 or (len(figures) > 1 and not any(_is_whole(sample[-1]) for sample in samples))
    if len(figures) < 2 or len({*figures}) > 1 or not _is_whole(figures[0]) or int(figures[0]) == 0:
        return False
    # The same figure throughout, and far from every lead's values.
    columns = (times_of(column) for cell, *column in zip(cells, *samples, strict=False) if cell)
    return all(abs(values - int(figures[0])).min() > 3 * (values.max() - values.min()) for values in columns)


def _is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"-?\d{1,9}", cell))


def _names_one_lead(cells: list[str]) -> bool:
    return (
        bool(re.fullmatch(r"(?i)#? *((lead|channel)s?|ableitung|d[eé]riva\w+|avledning):?", cells[0]))
        and len([*filter(None, cells)]) == 2
    )


def _is_note(cells: list[str], valued_count: int) -> bool:
    """A title, or a key and its value, as against the names of columns."""
    filled = [cell for cell in cells if cell]
    if re.search(r"[:=]( |$)", cells[0]) or len(filled) < valued_count / 2 or _names_one_lead(cells):
        return True
    valued = len(filled) == 2 and (is_value(filled[1].partition(" ")[0]) or is_unit(filled[1]))
    return valued and not lead_in(filled[0])


def _labels(cells: list[str], delimiter: str, width: int, below: list[list[str]]) -> list[str]:
    if delimiter == " ":  # spaces part the columns, but not "Lead I" or "V1 (mV)"
        cells = re.findall(r"(?i)(?:(?:lead|ecg|elapsed) (?=[iavt]))?[^\s#]+(?: [(\[]\S+)?", " ".join(cells))
    if cells and len(cells) == width - 1 and _counts_up([row[0] for row in below]):
        return ["", *cells]  # R gives the column of row numbers no name
    return cells


def _is_unit_row(cells: list[str]) -> bool:
    filled = [cell.strip("#()[] ") for cell in cells if cell]
    if len(filled) == 2 and not is_unit(filled[0]) and ":m" not in filled[0]:
        return False  # a key and its value
    return any(map(step_uv_in, filled)) + 2 * sum(map(is_unit, filled)) > len(filled) and not any(map(lead_in, filled))


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def _padded(cells: list[str], width: int) -> list[str]:
    return [*cells, *[""] * width][:width]


def _without_remarks(lines: list[Line], delimiter: str, starts_with_values: bool, warnings: list[str]) -> list[Line]:
    """Without comments, and without closing remarks and totals, which begin with a word where the rows do not."""
    end = len(lines)
    for cells in reversed(_cells(lines[max(end - _MOST_LINES_BELOW, 1) :], delimiter)):
        holds_numbers = any(map(is_number, cells))
        if is_lost(cells[0]) or is_value(cells[0]) or not re.match(r"[^\W\d]{2}|\W{3}", cells[0].lstrip("#*([ ")):
            break
        if holds_numbers and not starts_with_values:
            break
        if holds_numbers:
            warnings.append(kept("Lines below the samples, such as totals, were left out."))
        end -= 1
    # A spreadsheet's error, such as #VALUE!, is no comment: its row must not vanish.
    return [line for line in lines[:end] if not re.match(r"#(?![A-Z/0]{3,7}[!?]|N/A|##)", line[1])]
