"""The header of a WFDB record."""

import re
from dataclasses import dataclass
from datetime import datetime

from ...errors import EcgError
from ...language import kept, tr
from ..common.limits import DamagedFileError
from ..common.text import decoded_with_care, number_in

MOST_HEADER_BYTES = 2_000_000
_RECORD = re.compile(r"(\S+?)(/\d+)?\s+(\d+)(?:\s+([\d.,eE+]+)(?:/\S*)?(?:\s+(\d+)(?:\s+(.*))?)?)?")
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<format>\d+)(?:x(?P<frame>\d+))?(?::(?P<skew>\d+))?(?:\+(?P<offset>\d+))?"
    r"(?:\s+(?P<gain>[-+\d.,eE]+)(?:\((?P<baseline>-?\d+)\))?(?:/(?P<unit>\S*))?"
    r"(?P<numbers>(?:\s+[-+]?\d+(?=\s|$)){0,5})(?:\s+(?P<label>.*))?)?"
)


@dataclass(frozen=True)
class Signal:
    """`gain` is counts in a `unit`, and None for a signal that is not calibrated."""

    file_name: str
    storage: int
    samples_per_frame: int
    skew: int
    byte_offset: int
    gain: float | None
    baseline: int
    unit: str
    first_value: int
    checksum: int | None
    label: str


@dataclass(frozen=True)
class Header:
    rate_hz: float | None
    frame_count: int | None
    start: str
    signals: tuple[Signal, ...]
    comments: tuple[str, ...]


def is_header(text: str) -> bool:
    lines = _split(text)[0]
    signal = _SIGNAL.fullmatch(lines[1]) if len(lines) > 1 else None
    return bool(signal and re.search(r"\.[A-Za-z]", signal["file"]) and _RECORD.fullmatch(lines[0]))


def parse_header(content: bytes, warnings: list[str]) -> Header:
    if len(content) > MOST_HEADER_BYTES:
        raise DamagedFileError(tr("it is far too long for a WFDB header"))
    lines, comments = _split(decoded_with_care(content, warnings))
    record = _RECORD.fullmatch(lines[0]) if lines else None
    if not record:
        raise DamagedFileError(tr("its first line is not that of a WFDB header"))
    _, segments, count, rate, frames, start = record.groups()
    if segments:
        raise EcgError(tr("This WFDB record is made of segments, which are not joined; open one segment's header."))
    if int(count) != len(lines) - 1:
        raise DamagedFileError(
            tr("the header promises {count} signals and describes {lines}", count=count, lines=len(lines) - 1)
        )
    signals = tuple(_signal(line, number) for number, line in enumerate(lines[1:], start=1))
    return Header(number_in(rate), int(frames or 0) or None, start or "", signals, tuple(comments))


def start_time(text: str, warnings: list[str]) -> datetime | None:
    """The header's base time and date. A time of day alone dates nothing."""
    if re.fullmatch(r"[\d:.]*( +0+/0+/0+)?", text):
        return None
    match = re.fullmatch(r"(\d\d?):(\d\d?):(\d\d?)(?:\.(\d+))? +(\d\d?)/(\d\d?)/(\d{4})", text)
    if match:
        hour, minute, second, day, month, year = (int(match[group]) for group in (1, 2, 3, 5, 6, 7))
        try:
            return datetime(year, month, day, hour, minute, second, int((match[4] or "").ljust(6, "0")[:6]))
        except ValueError:
            pass
    warnings.append(kept("The header's date is not in WFDB's form, hh:mm:ss DD/MM/YYYY, and is left out."))
    return None


def _split(text: str) -> tuple[list[str], list[str]]:
    lines = [line for line in (line.strip(" \t\0\x1a\xa0\ufeff") for line in text.splitlines()) if line]
    return [line for line in lines if line[0] != "#"], [line[1:] for line in lines if line[0] == "#"]


def _signal(line: str, number: int) -> Signal:
    match = _SIGNAL.fullmatch(line)
    if not match or (match["gain"] and number_in(match["gain"]) is None):
        raise DamagedFileError(tr("the line of signal {number} is not understood", number=number))
    numbers = [int(part) for part in (match["numbers"] or "").split()]
    zero = numbers[1] if len(numbers) > 1 else 0
    return Signal(
        file_name=match["file"],
        storage=int(match["format"]),
        samples_per_frame=int(match["frame"] or 1) or 1,
        skew=int(match["skew"] or 0),
        byte_offset=int(match["offset"] or 0),
        gain=number_in(match["gain"]) or None,
        baseline=int(match["baseline"] or zero),
        unit=match["unit"] or "mV",
        first_value=numbers[2] if len(numbers) > 2 else zero,
        checksum=numbers[3] if len(numbers) > 3 else None,
        label=match["label"] or "",
    )
