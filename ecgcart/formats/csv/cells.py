"""The cells of a text table: numbers in any country's spelling, clock times, and names that carry a unit."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from ..common.choices import step_uv_in
from ..common.lead_names import lead_named

SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    "ns": 1e-9,
    "min": 60.0,
}
_COUNT_WORDS = ("raw", "adc", "adu", "counts", "lsb")
_TIME_NAME = re.compile(r"t|(elapsed|relative|date)?[ _]?(time|zeit|temps|tiempo|tempo|tijd|tid)([ _]?stamps?|s)?")
_COUNTER_NAME = re.compile(r"n|index|row|sample([ _]?(#|n[or]\.?|num|number|index))?")
_ID_NAME = re.compile(r"(ecg|exam|study|patient|subject|record(ing)?)[ _]?(id|n[or]\.?|number|name)?|file[ _]?name|mrn")
_NUMBER = re.compile(r"[-+−–]?(?:\d[\d.,'’ \xa0\u202f]*|[.,]\d+)(?:[eE][-+−]?\d+)?")
_GROUPED_BY_SPACES = re.compile(r"\D?\d{1,3}( \d{3})+([.,]\d+)?")
_CLOCK = re.compile(r"\[?(?:\d+ days? |\S+[T ])?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d| [\d/]+)?\]?")
_LOST = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", ".", "—", "–", "\\n"}
_UNIT_IN_LABEL = re.compile(r"(.*?)\s*(?:[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]|(?:[_/ ,]| in )\s*([^\W\d_]+))")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and (" " not in cell or bool(_GROUPED_BY_SPACES.fullmatch(cell)))


def is_clock(cell: str) -> bool:
    return len(cell) < 50 and bool(_CLOCK.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def is_lost(cell: str) -> bool:
    return cell.casefold() in _LOST


def is_unit(cell: str) -> bool:
    return bool(step_uv_in(cell)) or cell.casefold() in (*SECONDS_IN, *_COUNT_WORDS)


def names_time(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(name.casefold())) or name.casefold() in SECONDS_IN


def names_counter(name: str) -> bool:
    return bool(_COUNTER_NAME.fullmatch(name.casefold()))


def names_owner(name: str) -> bool:
    """Whether a column says which ECG or patient each row is of. "ECG" alone is a signal."""
    return bool(_ID_NAME.fullmatch(name.casefold())) and name.casefold() != "ecg"


def name_and_unit(label: str) -> tuple[str, str]:
    """`V1 (mV)`, `V1_mV` and `V1/mV` are each V1 in mV."""
    label = unicodedata.normalize("NFKC", label[:100]).lstrip("# ")
    match = (
        None if lead_named(label) else _UNIT_IN_LABEL.fullmatch(re.sub(r"(?i)^time(?=[mu]?s(ec)?$)", "time_", label))
    )
    if match and (match[2] or (match[3] and is_unit(match[3]))):
        return match[1].rstrip(" ,_/").removesuffix(" in"), (match[2] or match[3]).rstrip(".")
    return label, ""


def lead_in(label: str) -> str | None:
    return lead_named(name_and_unit(label)[0])


def numbers_of(cells: Sequence[str], line_of: Sequence[int]) -> Floats:
    """Cells as numbers, NaN where lost. One way of grouping thousands holds for them all."""
    text = "\n".join(cells)
    if text.isascii() and not text.encode().translate(None, b"0123456789+-.eE\n") and not _grouping_mark(text):
        with suppress(ValueError):
            return np.array(cells, dtype=float)
    values = np.empty(len(cells))
    for place, (cell, plain) in enumerate(zip(cells, _plain_numbers(cells), strict=True)):
        try:
            if plain[-1:].isalpha() or "_" in plain or (" " in cell and not is_number(cell)):
                raise ValueError(cell)
            values[place] = float(plain)
        except ValueError:
            if not is_lost(cell):
                raise no_number(cell, line_of[place]) from None
            values[place] = np.nan
    return values


def no_number(cell: str, line: int) -> EcgError:
    return EcgError(
        tr(
            'Line {line_of} holds "{cell}" where a number belongs; correct it, or empty the cell.',
            line_of=line,
            cell=cell[:20],
        )
    )


def times_of(cells: Sequence[str]) -> Floats:
    """Numbers as they are, and clock times in seconds. What is neither is NaN."""
    times = np.full(len(cells), np.nan)
    for place, (cell, plain) in enumerate(zip(cells, _plain_numbers(cells), strict=True)):
        if ":" in cell and (clock := _CLOCK.fullmatch(cell[:50])):
            times[place] = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
        elif number := re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(m?s)?", plain[:50]):
            times[place] = float(number[1])
    return times


def _plain_numbers(cells: Sequence[str]) -> list[str]:
    text = re.sub("['’ \xa0\u202f]", "", "\n".join(cells)).replace("−", "-").replace("–", "-")
    if grouping := _grouping_mark(text):
        text = text.replace(grouping, "")
    return text.replace(",", ".").split("\n") if cells else []


def _grouping_mark(text: str) -> str | None:
    """The mark that groups thousands, if one does: it always stands before three digits, and never after a lone 0."""
    marks = [mark for mark in ".," if mark in text]
    for mark in marks:
        if re.search(rf"[{mark}](?!\d{{3}}(?!\d))|(?:\n|\A)-?0?[{mark}]|\d{{4}}[{mark}]", text):
            continue
        # Either a decimal mark follows it, or samples pass through the hundreds on their way to a thousand.
        other = "," if mark == "." else r"\."
        if re.search(rf"(?m)[{mark}]\d{{3}}{other}\d|^-?\d{{3}}({other}\d+)?$", text):
            return mark
    return None
