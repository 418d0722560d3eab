"""The shape of a text table as people save it: its delimiter, its header, the lines above it and its numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import EcgError
from .choices import step_uv_in
from .lead_names import lead_named
from .limits import MOST_CHANNELS, MOST_VALUES, DamagedFileError, check_size

MOST_LINES = 4_000_000
MOST_LINES_ABOVE = 2000
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[-+−–]?(?:\d[\d.,'’ \xa0\u202f]*|[.,]\d+)(?:[eE][-+−]?\d+)?")
_GROUPED_BY_SPACES = re.compile(r"\D?\d{1,3}( \d{3})+([.,]\d+)?")
_CLOCK = re.compile(r"\[?(?:(\S+)[T ])?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d)?\]?")
_LOST = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", ".", "—", "–", "\\n"}
_UNIT_IN_LABEL = re.compile(r"(.*?)\s*(?:[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]|(?:[_/ ,]| in )\s*([^\W\d_]+))")
_EDGES = " \t\0\xa0\u202f\u200b\ufeff\x1a'\"="

Row = tuple[int, list[str]]  # a line's number, and its cells


@dataclass(frozen=True)
class Table:
    """`labels` and `units` have one entry for each column, empty where the file gives none."""

    above: list[list[str]]
    labels: list[str]
    units: list[str]
    lines: list[tuple[int, str]]
    delimiter: str

    def rows(self, start: int = 0, end: int | None = None) -> list[Row]:
        return list(_split(self.lines[start:end], self.delimiter))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and (" " not in cell or bool(_GROUPED_BY_SPACES.fullmatch(cell)))


def is_value(cell: str) -> bool:
    return is_number(cell) or bool(_CLOCK.fullmatch(cell))


def is_lost(cell: str) -> bool:
    return cell.casefold() in _LOST


def name_and_unit(label: str) -> tuple[str, str]:
    """ "V1 (mV)", "V1_mV" and "V1/mV" are each V1 in mV."""
    match = None if lead_named(label) else _UNIT_IN_LABEL.fullmatch(label[:200])
    if match and (match[2] or step_uv_in(match[3]) or match[3].casefold() in SECONDS_IN or match[3] in COUNT_WORDS):
        return match[1].rstrip(" ,_/").removesuffix(" in"), match[2] or match[3]
    return label, ""


SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    "ns": 1e-9,
    "min": 60.0,
}
COUNT_WORDS = ("raw", "adc", "adu", "counts", "lsb")


def parse_table(text: str, *, one_column: bool = False) -> Table:
    if max(text.count("\n"), text.count("\r")) > MOST_LINES:
        raise EcgError(f"The file has over {MOST_LINES} lines, which is past the limit; export a shorter part.")
    numbered = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip(_EDGES + ",;|")]
    if max((len(line) for _, line in lines), default=0) > MOST_VALUES // 10:
        raise EcgError("A line of the file is too long for a table of samples; give one row for each sample.")
    lines = [(number, _unquoted(line)) for number, line in lines]
    delimiter = _delimiter(lines)
    if len(lines) < MOST_CHANNELS and lines and max(line.count(delimiter) for _, line in lines) > MOST_CHANNELS:
        lines = _transposed(lines, delimiter)
    head = list(_split(lines[:MOST_LINES_ABOVE], delimiter))
    if delimiter == "," and _is_one_column(head, one_column):
        delimiter = "\0"
        head = list(_split(lines[:MOST_LINES_ABOVE], delimiter))
    body = [cells for _, cells in _split(_sample(lines), delimiter)]
    width = Counter(map(len, body)).most_common(1)[0][0] if body else 0
    check_size(width, len(lines))
    valued = [
        column
        for column in range(width)
        if 2 * sum(is_value(cells[column]) for cells in body if len(cells) > column) > len(body)
    ]
    return _with_header(head, lines, delimiter, width, valued)


def _unquoted(line: str) -> str:
    """A spreadsheet that took a whole line for one cell saves it in quotes."""
    whole = line[0] == '"' == line[-1] and line.count('"') == 2 and len(re.findall("[,;\t]", line[:99])) > 1
    return line[1:-1] if whole and line[1] != "#" else line


def _sample(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    later = lines[len(lines) // 3 :]
    return later[:: len(later) // 40 + 1]


def _split(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    for number, line in lines:
        if delimiter == "\0":
            cells = [line]
        elif '"' in line:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.split(None if delimiter == " " else delimiter)
        yield number, [cell.strip(_EDGES) for cell in cells]


def _delimiter(lines: list[tuple[int, str]]) -> str:
    """The first delimiter that parts the lines into numbers, or the one that comes nearest."""
    sample = [(number, line[:5000]) for number, line in _sample(lines)]
    scores = {}
    for delimiter in _DELIMITERS:
        rows = [cells for _, cells in _split(sample, delimiter)]
        cells = [cell for row in rows for cell in row if not is_lost(cell)]
        if 2 * sum(len(row) > 1 for row in rows) > len(rows) and cells:
            scores[delimiter] = sum(map(is_value, cells)) / len(cells)
            if scores[delimiter] >= 0.5 and delimiter in ";\t|":
                return delimiter
    best = max(scores, key=scores.__getitem__, default="\0")
    return best if scores.get(best) else "\0"


def _is_one_column(head: list[Row], expected: bool) -> bool:
    """Whether "0,125" is one number: so it is under a single name, or where the user names a single lead."""
    rows = [cells for _, cells in head]
    named = [cells for cells in rows if not is_value(cells[0])]
    if not all(len(cells) <= 2 and cells[-1].lstrip("-").isdigit() for cells in rows if is_value(cells[0])):
        return False
    if any(len(cells) == 2 and len(cells[1]) and cells[1][0] == "-" for cells in rows[len(named) :]):
        return False
    if not named:
        return expected
    return len(named[-1]) == 1 and bool(lead_named(name_and_unit(named[-1][0])[0]) or step_uv_in(named[-1][0]))


def _transposed(lines: list[tuple[int, str]], delimiter: str) -> list[tuple[int, str]]:
    """A table with one row for each lead, turned. Its line numbers then count columns."""
    rows = [cells for _, cells in _split(lines, delimiter)]
    long = [cells for cells in rows if len(cells) > MOST_CHANNELS]
    if len({len(cells) for cells in long}) > 1:
        raise DamagedFileError("its rows differ in length")
    above = [line for line, cells in zip(lines, rows, strict=True) if len(cells) <= MOST_CHANNELS]
    columns = (delimiter.join(f'"{cell}"' for cell in column) for column in zip(*long, strict=True))
    return above + list(enumerate(columns, start=1))


def _with_header(head: list[Row], lines: list[tuple[int, str]], delimiter: str, width: int, valued: list[int]) -> Table:
    rows = [cells for _, cells in head]

    def is_data(cells: list[str]) -> bool:
        held = [cells[column] for column in valued if column < len(cells)]
        return any(map(is_value, held)) and 2 * sum(is_value(cell) or is_lost(cell) for cell in held) > len(valued)

    def lead_count(cells: list[str]) -> int:
        is_note = len(cells) == 2 and re.fullmatch(r"(?i)#? *(lead|channel)s?:?", cells[0])
        return (
            0 if is_note or is_data(cells) else sum(bool(lead_named(name_and_unit(c.lstrip("# "))[0])) for c in cells)
        )

    # The header stands before the first stretch of data; a lone number above it is part of the title.
    steady = next((row for row in range(len(rows)) if all(map(is_data, rows[row : row + 5]))), None)
    if steady is None or not valued:
        raise EcgError(
            "The file is not an ECG in a known format, nor a table of samples; check that it is the right one."
        )
    header = max(reversed(range(steady)), key=lambda row: lead_count(rows[row]), default=None)
    if header is not None and (not lead_count(rows[header]) or _is_note(rows[header], len(valued))):
        named = (row for row in reversed(range(steady)) if not _is_unit_row(rows[row]) and not is_data(rows[row]))
        header = next(named, None)
        if header is not None and (_is_note(rows[header], len(valued)) or len(rows[header]) > width + 1):
            header = None
    start = next(row for row in range(0 if header is None else header + 1, steady + 1) if is_data(rows[row]))
    labels = [] if header is None else _labels(rows[header], delimiter)
    if header is None and _numbers_the_columns(rows[start]):
        start += 1
    units = next((cells for cells in rows[header or 0 : start] if _is_unit_row(cells) and not lead_count(cells)), [])
    above = [cells for row, cells in enumerate(rows[:start]) if row != header and cells is not units]
    if (
        labels
        and len(labels) == width - 1
        and _counts_rows([cells[0] for cells in rows[start : start + 5]])
        and lead_named(name_and_unit(labels[0])[0])
    ):
        labels = ["", *labels]  # R names no column of row numbers
    if labels and valued[-1] >= len(labels):
        raise DamagedFileError(
            f"line {head[header or 0][0]} names {len(labels)} columns and the rows hold {valued[-1] + 1}"
        )
    width = max(width, len(labels))
    return Table(above, _padded(labels, width), _padded(units, width), lines[start:], delimiter)


def _is_note(cells: list[str], valued_count: int) -> bool:
    filled = [cell for cell in cells if cell]
    keyed = bool(re.search(r"[:=]( |$)", cells[0])) or (len(filled) == 2 and is_value(filled[1].split()[0]))
    return (
        keyed
        or len(filled) < valued_count - 1
        or (len(filled) == 2 and valued_count == 1 and len(cells) == 2 and not lead_named(name_and_unit(cells[0])[0]))
    )


def _labels(cells: list[str], delimiter: str) -> list[str]:
    cells = [cells[0].lstrip("# "), *cells[1:]]
    if delimiter != " ":
        return cells
    # Spaces part the columns, but not "Lead I" or "V1 (mV)".
    return re.findall(r"(?i)(?:(?:lead|ecg|elapsed) (?=[iavt]))?\S+(?: [(\[]\S+)?", " ".join(cells))


def _is_unit_row(cells: list[str]) -> bool:
    units = [cell.strip("#()[] ") for cell in cells]
    known = sum(bool(step_uv_in(unit)) or unit.casefold() in (*SECONDS_IN, *COUNT_WORDS) for unit in units)
    return 2 * known >= sum(map(bool, units)) > 0 and not re.match(
        r"(?i)#? *(units?|resolution)\W*$", cells[0] if len([*filter(None, cells)]) == 2 else ""
    )


def _numbers_the_columns(cells: list[str]) -> bool:
    """pandas names columns 0, 1, 2…"""
    return len(cells) > 3 and _counts_rows(cells if cells[0] else cells[1:])


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))


def _padded(cells: list[str], width: int) -> list[str]:
    return [*cells, *[""] * width][:width]


def numbers_of(cells: Sequence[str], line_of: Sequence[int]) -> Floats:
    """Cells as numbers, NaN where lost. One decimal mark and one way of grouping thousands hold for them all."""
    text = re.sub("['’ \xa0\u202f]", "", "\n".join(cells)).replace("−", "-").replace("–", "-")
    if grouping := _grouping_mark(text):
        text = text.replace(grouping, "")
    plain = text.replace(",", ".").split("\n")
    values = np.empty(len(cells))
    for place, (cell, number) in enumerate(zip(cells, plain, strict=True)):
        try:
            values[place] = float(number if " " not in cell or is_number(cell) else cell)
        except ValueError:
            if not is_lost(cell):
                raise EcgError(
                    f'Line {line_of[place]} holds "{cell[:20]}" where a number belongs; correct or remove it.'
                ) from None
            values[place] = np.nan
    return values


def _grouping_mark(text: str) -> str | None:
    """The mark that groups thousands, if one does: it always stands before three digits, and never after a lone 0."""
    marks = [mark for mark in ".," if mark in text]
    if both := re.search(r"([.,])\d{3}(?!\1)[.,]\d", text):
        return both[1]
    for mark in marks:
        otherwise = re.search(rf"(?m)(^-?0?|\d{{4}})[{mark}]|[{mark}](?!\d{{3}}(?!\d))", text)
        # Samples on their way to a thousand pass through the hundreds.
        if not otherwise and re.search(r"(?m)^-?\d{3}([.,]\d+)?$" if len(marks) == 2 else r"(?m)^-?\d{3}$", text):
            return mark
    return None


def seconds_of(cells: Sequence[str]) -> Floats | None:
    """Clock times as seconds; None unless every cell is one."""
    matches = [match for cell in cells if (match := _CLOCK.fullmatch(cell))]
    if len(matches) != len(cells):
        return None
    return np.array(
        [int(match[2] or 0) * 3600 + int(match[3]) * 60 + float(match[4].replace(",", ".")) for match in matches]
    )
