"""The sample rate and the scale, from the lines above a table."""

import re

from ..common.choices import step_uv_in
from ..common.notes import SIGNATURE, Notes
from ..common.text import number_in, positive_in
from .cells import SECONDS_IN

_RATE_KEYS = (
    *(f"{first} {second}" for first in ("sample", "sampling") for second in ("rate", "rate hz", "frequency", "freq")),
    *("samples per second", "fs", "fs hz", "rate hz", "abtastrate", "abtastfrequenz", "fréquence d'échantillonnage"),
    *("messrate", "frecuencia de muestreo", "frequenza di campionamento", "samplingsfrekvens", "samplingfrekvens"),
)
_INTERVAL_KEYS = ("sample interval", "sampling interval", "sample period", "sampling period")
_UNIT_KEYS: tuple[str, ...] = (
    "unit",
    "units",
    "amplitude unit",
    "amplitude units",
    "signal unit",
    "amplitude",
    "einheit",
    "unité",
)
_UNIT_KEYS += ("unidad", "unità", "enhet", "eenheid")
_SCALE_KEYS = ("gain", "adc gain", "resolution", "amplitude resolution", "scale", "scale factor", "sensitivity", "lsb")
_RATE = re.compile(r"(?i)(\d\d? \d{3}|[\d.,]+) *(k?)(hz|hertz|sps|s/s|/s|samples?(/| per )s\w*)?")
_NEXT_NOTE = re.compile(r"(?<=[^\s:=])(?:  +|[,;\t|] *)(?=[^\W\d][^:=,;\t|]{1,30}[:=] )")
_COUNT = r"(?:digits?|counts?|units?|lsb|adu|adc|bit)"


def notes_of(rows: list[list[str]], delimiter: str) -> list[str]:
    """The lines above the header, each as `key: value`. One that another program wrote may hold several."""
    lines = [_note_of(cells, delimiter) for cells in rows]
    return lines if SIGNATURE in lines else [note for line in lines for note in _NEXT_NOTE.split(line)]


def _note_of(cells: list[str], delimiter: str) -> str:
    """A line above the header as `key: value`, whether a colon or a delimiter parts the two."""
    first, *rest = [cell for cell in cells if cell] or [""]
    first = first.lstrip("#%/ ")
    if delimiter == " " or re.match(r"[^,;\t]*[:=] *[^ ,;\t]", first):
        return delimiter.join([first, *rest])
    if not rest:
        first, *rest = [cell.strip('" ') for cell in re.split("[,;\t]", first, maxsplit=1)]
    return f"{first.rstrip(':= ')}: {' '.join(rest)}"


def stated_rate_hz(notes: Notes) -> float | None:
    # "Rate" alone may be the heart's and "frequency" that of the mains, so they count only with a likely figure in Hz.
    plain = notes.with_unit("rate", "frequency") or ""
    likely = re.fullmatch(r"(?i)\d{3,5}([.,]\d+)? *hz", plain)
    match = _RATE.fullmatch(notes.with_unit(*_RATE_KEYS) or (plain if likely else ""))
    if not match:
        return _rate_of_interval_hz(notes.with_unit(*_INTERVAL_KEYS) or "")
    if match[2]:
        return (number_in(match[1]) or 0) * 1000 or None
    return number_in(re.sub(r"^(\d\d?)[., ](\d{3})$", r"\1\2", match[1])) or None  # 1,000 is a thousand


def counted_rate_hz(label: str, unit: str) -> float | None:
    """WFDB's rdsamp heads its column of sample numbers "sample interval", above such as "0.002 sec"."""
    return _rate_of_interval_hz(unit) if label.casefold() in _INTERVAL_KEYS else None


def _rate_of_interval_hz(text: str) -> float | None:
    """An interval of three decimals may be rounded, as 1/360 s is to 0.003, so its rate must be a round one."""
    match = re.fullmatch(r"([\d.,]+) *(\w+)", text.casefold())
    interval_s = positive_in(match[1], SECONDS_IN.get(match[2], 0)) if match else None
    rate_hz = round(1 / interval_s, 3) if interval_s else None
    return rate_hz if rate_hz and rate_hz.is_integer() else None


def stated_step_uv(notes: Notes) -> float | None:
    """None if the lines say nothing, or if a unit and a scale leave open which of them applies."""
    unit_uv = step_uv_in((notes.get(*_UNIT_KEYS) or "").strip("()[]"))
    scale = notes.with_unit(*_SCALE_KEYS)
    if scale is None or re.search(r"(?i)[mc]m|^\d+[ -]?bits?$", scale):  # the paper's scale, or the size of a sample
        return unit_uv
    scale_uv = step_uv_in(re.sub(rf"(?i) */ *{_COUNT}$|{_COUNT} *(?=/)", "", scale.replace(" per ", "/")))
    if unit_uv is None or number_in(scale) == 1:
        return unit_uv or scale_uv
    return unit_uv if unit_uv == scale_uv else None
