"""The signal and the patient of an MFER file. Compressed samples are refused."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

import numpy as np

from ...errors import EcgError
from ...language import kept, tr
from ...patient import DAYS_PER_YEAR, Patient, Sex
from ..common.contents import Channel, Contents
from ..common.demographics import patient_from
from ..common.lead_names import LEAD_OF_ID
from ..common.limits import DamagedFileError, check_size
from ..common.text import decoded
from ..common.timeline import laid_out
from .tags import Tag, entries

_TYPES = ("i2", "u2", "i4", "u1", "u2", "i1", "u4", "f4", "f8")
_STATUS_TYPE = 4
_HERTZ, _SECONDS, _VOLTS = 0, 1, 0
_SEXES = {b"\1": Sex.MALE, b"\2": Sex.FEMALE}
_MOST_FRAMES = 4000


@dataclass
class _Definitions:
    """What the tags have said so far. A channel's own entry overrides the one for all."""

    values: dict[tuple[int, int | None], bytes] = field(default_factory=dict)
    order: Literal["big", "little"] = "big"

    def get(self, tag: Tag, channel: int | None = None) -> bytes:
        return self.values.get((tag, channel)) or self.values.get((tag, None), b"")

    def whole(self, tag: Tag, channel: int | None = None, default: int = 0) -> int:
        return int.from_bytes(value[:4], self.order) if (value := self.get(tag, channel)) else default

    def measure(self, tag: Tag, channel: int) -> tuple[int | None, float]:
        """Its unit's code, and its size."""
        value = self.get(tag, channel)
        if len(value) < 3:
            return None, 0.0
        return value[0], int.from_bytes(value[2:6], self.order) * 10.0 ** int.from_bytes(value[1:2], signed=True)

    def dtype(self, channel: int) -> np.dtype[np.number]:
        code = self.whole(Tag.TYPE, channel)
        if code >= len(_TYPES) or any(self.get(Tag.COMPRESSION, channel)[:2]):
            raise EcgError(tr("This MFER file's samples are compressed, which is not read; export it uncompressed."))
        return np.dtype((">" if self.order == "big" else "<") + _TYPES[code])

    def text(self, tag: Tag) -> str:
        value = self.get(tag).rstrip(b"\0")
        with suppress(LookupError, ValueError):
            return value.decode(self.get(Tag.CHARACTERS).decode("ascii").strip("\0 ") or "utf-8")
        with suppress(ValueError):
            return value.decode("cp932")
        return decoded(value)


def read_mfer(content: bytes) -> Contents:
    known = _Definitions()
    frames: list[tuple[int | None, float | None, list[Channel]]] = []
    for tag, value, channel, missing in entries(content):
        if missing:
            raise DamagedFileError(tr("its last {count} bytes are missing", count=missing))
        known.values[tag, channel] = value
        if tag == Tag.BYTE_ORDER:
            known.order = "little" if value == b"\1" else "big"
        elif tag == Tag.SAMPLES and len(frames) < _MOST_FRAMES:
            frames.append((known.whole(Tag.POINTER) if known.get(Tag.POINTER) else None, *_frame(known, value)))
            known.values.pop((Tag.POINTER, None), None)
        elif tag == Tag.SAMPLES:
            raise DamagedFileError(tr("it holds far too many entries"))
    contents = Contents("MFER", [], None)
    _join(frames, contents)
    contents.acquired_at, contents.patient = _time(known), _patient(known, contents.warnings)
    return contents


def _frame(known: _Definitions, samples: bytes) -> tuple[float | None, list[Channel]]:
    """A frame is a row of sequences, each with one block from every channel."""
    check_size(known.whole(Tag.CHANNELS, default=1), 1)
    numbers = range(known.whole(Tag.CHANNELS, default=1))
    edges = np.cumsum([0, *(known.whole(Tag.BLOCK, at, 1) * known.dtype(at).itemsize for at in numbers)]).tolist()
    held = len(samples) // edges[-1] if edges[-1] else 0
    count = known.whole(Tag.SEQUENCES) or held
    if not 0 < count <= held:
        raise DamagedFileError(tr("it holds fewer samples than it counts"))
    sequences = np.frombuffer(samples, np.uint8, count * edges[-1]).reshape(count, -1)
    channels = {at: _channel(known, at, sequences[:, edges[at] : edges[at + 1]].tobytes()) for at in numbers}
    signals = [at for at in numbers if known.whole(Tag.TYPE, at) != _STATUS_TYPE]
    signals = [at for at in signals if channels[at].lead] or signals
    rates_hz = {_rate_hz(*known.measure(Tag.SAMPLING, at)) for at in signals}
    if len(rates_hz) > 1:
        raise EcgError(tr("The file's leads differ in sample rate; export them at one rate."))
    return next(iter(rates_hz), None), [channels[at] for at in signals]


def _rate_hz(unit: int | None, size: float) -> float | None:
    return round(size if unit == _HERTZ else 1 / size, 5) if size and unit in (_HERTZ, _SECONDS) else None


def _channel(known: _Definitions, at: int, samples: bytes) -> Channel:
    dtype = known.dtype(at)
    check_size(1, len(samples) // dtype.itemsize)
    values = np.frombuffer(samples, dtype).astype(float)
    null, offset = (known.get(tag, at) for tag in (Tag.NULL, Tag.OFFSET))
    if len(null) == dtype.itemsize:
        values[values == np.frombuffer(null, dtype)[0]] = np.nan
    if len(offset) == dtype.itemsize:
        values -= np.frombuffer(offset, dtype)[0]
    unit, size = known.measure(Tag.RESOLUTION, at)
    code = int.from_bytes(known.get(Tag.LEAD, at)[:2], known.order)
    step_uv = size * 1e6 if unit == _VOLTS and size else None
    return Channel(f"channel {at + 1}, lead id {code}", LEAD_OF_ID.get(code), values, step_uv)


def _join(frames: list[tuple[int | None, float | None, list[Channel]]], contents: Contents) -> None:
    """Frames as long as the longest carry on from one another. Shorter ones, such as average beats, stand apart."""
    frames = [frame for frame in frames if frame[2]]
    if not frames:
        return
    _, contents.rate_hz, longest = max(frames, key=lambda frame: len(frame[2][0].values))
    pieces, end = [], 0
    for pointer, rate_hz, channels in frames:
        length = len(channels[0].values)
        if rate_hz == contents.rate_hz and (pointer is not None or length == len(longest[0].values)):
            start = end if pointer is None else pointer
            pieces += [(start, channel) for channel in channels]
            end = start + length
        else:
            contents.warnings.append(kept("The file's shorter waveforms, such as average beats, were left out."))
    contents.channels = laid_out(pieces)


def _time(known: _Definitions) -> datetime | None:
    value = known.get(Tag.TIME)
    with suppress(ValueError):
        month, day, hour, minute, second = value[2:7]
        return datetime(int.from_bytes(value[:2], known.order), month, day, hour, minute, second)
    return None


def _patient(known: _Definitions, warnings: list[str]) -> Patient:
    age, born = known.get(Tag.AGE), None
    with suppress(ValueError, IndexError):
        born = date(int.from_bytes(age[3:5], known.order), age[5], age[6])
    days = int.from_bytes(age[1:3], known.order)
    years = (age[0] if 0 < age[0] < 0xFF else 0 < days < 0xFFFF and days / DAYS_PER_YEAR) if age else None
    # Each part of a name may be followed by its reading: family^reading^given^reading.
    names = known.text(Tag.NAME).split("^")
    family, given = names[0], "".join(names[2:3] if len(names) > 3 else names[1:2])
    return patient_from(
        warnings,
        id=known.text(Tag.ID).partition("^")[0],
        family_name=family,
        given_name=given,
        birth_date=born,
        age_years=None if born else years or None,
        sex=_SEXES.get(known.get(Tag.SEX)),
    )
