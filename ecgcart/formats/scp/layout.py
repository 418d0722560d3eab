"""The sections and tags of an SCP-ECG record (EN 1064, versions 1.3 and 2.0)."""

import binascii
import struct
from enum import IntEnum

from ...language import tr
from ..common.limits import DamagedFileError

RECORD_HEAD = struct.Struct("<HI")
SECTION_HEAD = struct.Struct("<HHIBB6s")
POINTER = struct.Struct("<HII")
LEAD_ENTRY = struct.Struct("<IIB")
SIGNAL_HEAD = struct.Struct("<HHBB")
VERSION = 20
MOST_PLAIN_SAMPLES = 32767  # a lead's bytes are counted in 16 bits
NOT_COMPUTED = 29999
NOTCH_BITS = {60: 1, 50: 2}


class Section(IntEnum):
    POINTERS = 0
    FIELDS = 1
    HUFFMAN = 2
    LEADS = 3
    BEATS = 4
    REFERENCE_BEAT = 5
    RHYTHM = 6
    MEASUREMENTS = 7
    STATEMENTS = 8


class Tag(IntEnum):
    FAMILY_NAME = 0
    GIVEN_NAME = 1
    PATIENT_ID = 2
    AGE = 4
    BIRTH_DATE = 5
    HEIGHT = 6
    WEIGHT = 7
    SEX = 8
    RACE = 9
    SYSTOLIC = 11
    DIASTOLIC = 12
    DEVICE = 14
    INSTITUTION = 16
    REFERRING_PHYSICIAN = 20
    TECHNICIAN = 22
    ROOM = 23
    DATE = 25
    TIME = 26
    HIGH_PASS = 27
    LOW_PASS = 28
    FILTERS = 29
    COMMENT = 30
    ZONE = 34
    END = 255


def is_scp(head: bytes) -> bool:
    """Real files may lack the marker, but their first pointer is to section 0, at position 7."""
    return head[8:10] == b"\0\0" and (head[16:22] == b"SCPECG" or head[22:24] + head[28:32] == b"\0\0\7\0\0\0")


def split_sections(content: bytes) -> dict[int, bytes]:
    """The body of each section that is read."""
    checksum, length = RECORD_HEAD.unpack_from(content)
    if length > len(content):
        raise DamagedFileError(tr("it holds {count} of {length} bytes", count=len(content), length=length))
    if _crc(content[2:length]) != checksum:
        raise DamagedFileError(tr("its checksum is wrong"))
    pointers = _body(content, RECORD_HEAD.size, Section.POINTERS)
    return {
        number: _body(content, position - 1, number)
        for number, size, position in POINTER.iter_unpack(
            pointers[: min(len(pointers) // POINTER.size, 99) * POINTER.size]
        )
        if size > SECTION_HEAD.size and number <= max(Section)
    }


def join_sections(bodies: dict[Section, bytes]) -> bytes:
    sections = {number: _section(number, body) for number, body in sorted(bodies.items())}
    listed = range(1, 12)
    size = SECTION_HEAD.size + POINTER.size * (len(listed) + 1)
    position = RECORD_HEAD.size + 1
    pointers = POINTER.pack(Section.POINTERS, size, position)
    for number in listed:
        position += size
        size = next((len(section) for known, section in sections.items() if known == number), 0)
        pointers += POINTER.pack(number, size, position if size else 0)
    record = _section(Section.POINTERS, pointers) + b"".join(sections.values())
    return _with_crc(struct.pack("<I", RECORD_HEAD.size + len(record)) + record)


def _body(content: bytes, start: int, number: int) -> bytes:
    _, found, length, *_ = SECTION_HEAD.unpack_from(content, start)
    if start < 0 or found != number or start + length > len(content):
        raise DamagedFileError(tr("section {number} is not where it should be", number=number))
    return content[start + SECTION_HEAD.size : start + length]


def _section(number: Section, body: bytes) -> bytes:
    body += bytes(len(body) % 2)
    marker = b"SCPECG" if number is Section.POINTERS else b""
    return _with_crc(SECTION_HEAD.pack(0, number, SECTION_HEAD.size + len(body), VERSION, VERSION, marker)[2:] + body)


def _with_crc(content: bytes) -> bytes:
    return struct.pack("<H", _crc(content)) + content


def _crc(content: bytes) -> int:
    return binascii.crc_hqx(content, 0xFFFF)
