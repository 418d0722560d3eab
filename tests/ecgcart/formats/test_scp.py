"""SCP-ECG's kinds of compression, encoded here by hand."""

import struct

import numpy as np
import pytest

from ecgcart import read
from ecgcart.formats.scp.huffman import DEFAULT_TABLE, decode
from ecgcart.formats.scp.layout import Section, join_sections
from tests.ecgcart.formats.making import COUNTS, assert_same_signal, refusal

IDS = {"V6": 8, "V5": 7, "V4": 6, "V3": 5, "V2": 4, "V1": 3, "III": 61, "I": 1}
ROWS = np.array([COUNTS[lead] for lead in IDS])
DEFAULT = struct.pack("<H", 19999)


def default_code(value):
    if abs(value) <= 8:
        return "1" * abs(value) + "0" + str(int(value < 0)) * bool(value)
    return f"1111111110{value & 0xFF:08b}" if abs(value) < 128 else f"1111111111{value & 0xFFFF:016b}"


def packed(bits):
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def signal(rows, differences=0, code=None, step_nv=5000, bimodal=0):
    values = np.hstack([rows[:, :differences], np.diff(rows, differences)])
    data = [packed("".join(map(code, row.tolist()))) if code else row.astype("<i2").tobytes() for row in values]
    return struct.pack("<HHBB8H", step_nv, 2000, differences, bimodal, *map(len, data)) + b"".join(data)


def scp(rhythm, *, flags=0x44, count=600, **others):
    leads = bytes([8, flags]) + b"".join(struct.pack("<IIB", 1, count, number) for number in IDS.values())
    sections = {Section[name.upper()]: body for name, body in others.items()}
    return join_sections({Section.LEADS: leads, Section.RHYTHM: rhythm, **sections})


def test_the_default_table_on_known_bits():
    assert decode(bytes.fromhex("4BFF0480"), [DEFAULT_TABLE], 4) == [0, 1, -1, 9]


@pytest.mark.parametrize("differences", [0, 1, 2])
def test_plain_and_huffman_samples_with_each_order_of_differences(differences, saved):
    assert_same_signal(read(saved(scp(signal(ROWS, differences)))))
    assert_same_signal(read(saved(scp(signal(ROWS, differences, default_code), huffman=DEFAULT))))


def test_a_files_own_huffman_table(saved):
    entries = [(1, 1, 1, 0, 0b0), (2, 2, 1, -2, 0b01), (2, 14, 1, 0, 0b11)]
    table = struct.pack("<HH", 1, 3) + b"".join(struct.pack("<BBBhI", *entry) for entry in entries)
    rhythm = signal(ROWS, 1, lambda value: {0: "0", -2: "10"}.get(value, f"11{value & 0xFFF:012b}"))
    assert_same_signal(read(saved(scp(rhythm, huffman=table))))


def test_a_reference_beat_on_its_own_scale_is_added_only_where_it_was_subtracted(saved):
    beat, residue = ROWS[:, 100:200], ROWS.copy()
    residue[:, 110:190] -= beat[:, 10:90]
    residue[:, 400:500] -= beat
    zones = [(0, 111, 151, 190), (1, 251, 301, 350), (0, 401, 451, 500)]
    beats = struct.pack("<HHH", 200, 51, 3) + b"".join(struct.pack("<HIII", *zone) for zone in zones)
    sections = {"huffman": DEFAULT, "beats": beats, "reference_beat": signal(beat * 2, 2, default_code, 2500)}
    assert_same_signal(read(saved(scp(signal(residue, 2, default_code), flags=0x45, **sections))))
    assert_same_signal(read(saved(scp(signal(ROWS, 2, default_code), **sections))))


@pytest.mark.parametrize("count", [601, 900])
def test_too_many_samples_are_counted(count, saved):
    assert_same_signal(read(saved(scp(signal(ROWS), count=count))), warning=f"promises {count}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (scp(signal(ROWS, bimodal=1)), "bimodal"),
        (scp(signal(ROWS), flags=0x45), "reference beat was subtracted"),
        (scp(signal(ROWS), huffman=DEFAULT, count=9000), "of its 9000 samples"),
        (scp(signal(ROWS), count=2**31), "over the limit"),
        (scp(signal(ROWS))[:-1] + b"\x55", "checksum"),
    ],
    ids=["bimodal", "no reference beat", "not Huffman after all", "huge count", "a changed byte"],
)
def test_refusals(content, cause, saved):
    assert cause in refusal(saved(content))
