"""The tag, length and value entries of which an MFER file is made."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from ...language import tr
from ..common.limits import DamagedFileError

MOST_ENTRIES = 200_000
_OPEN_ENDED = 0x80


class Tag(IntEnum):
    BLANK = 0x00
    BYTE_ORDER = 0x01
    CHARACTERS = 0x03
    BLOCK = 0x04
    CHANNELS = 0x05
    SEQUENCES = 0x06
    POINTER = 0x07
    LEAD = 0x09
    TYPE = 0x0A
    SAMPLING = 0x0B
    RESOLUTION = 0x0C
    OFFSET = 0x0D
    COMPRESSION = 0x0E
    NULL = 0x12
    MAKER = 0x17
    SAMPLES = 0x1E
    OF_CHANNEL = 0x3F
    END = 0x80
    NAME = 0x81
    ID = 0x82
    AGE = 0x83
    SEX = 0x84
    TIME = 0x85


class Entry(NamedTuple):
    """`channel` is None for what holds for all. `missing` counts the bytes of the value that the file lacks."""

    tag: int
    value: bytes
    channel: int | None
    missing: int


def entries(content: bytes) -> Iterator[Entry]:
    at, channel, channel_end = 0, None, 0
    for _ in range(MOST_ENTRIES):
        if at >= channel_end:
            channel = None
        if at >= len(content) - 1 or content[at] == Tag.END:
            return
        tag, at = content[at], at + 1
        if tag == Tag.OF_CHANNEL:
            channel, at = content[at], at + 1
        length, at = _length(content, at)
        if tag == Tag.OF_CHANNEL:
            channel_end = len(content) if length is None else at + length
        elif tag == Tag.BLANK and not length:
            channel_end = 0
        else:
            end = len(content) if length is None else at + length
            yield Entry(tag, content[at:end], channel, max(0, end - len(content)))
            at = end
    raise DamagedFileError(tr("it holds far too many entries"))


def leads_to_samples(head: bytes) -> bool:
    seen = set[int]()
    for entry in islice(entries(head), 500):
        if entry.tag == Tag.SAMPLES:
            return {Tag.SAMPLING, Tag.RESOLUTION} <= seen
        if entry.tag in (Tag.BYTE_ORDER, Tag.SAMPLING, Tag.RESOLUTION) and len(entry.value) > 6:
            break
        seen.add(entry.tag)
    return False


def _length(content: bytes, at: int) -> tuple[int | None, int]:
    first = content[at] if at < len(content) else 0
    if first <= _OPEN_ENDED:
        return (None if first == _OPEN_ENDED else first), at + 1
    end = at + 1 + first - _OPEN_ENDED
    return int.from_bytes(content[at + 1 : end], "big"), end
