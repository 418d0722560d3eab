"""Whatever is done to a file, the answer is an ECG or one sentence."""

import binascii
import os
import random
import re
import struct
import tracemalloc
import zlib

import numpy as np
import pytest

from ecgcart import EcgError, read, write
from ecgcart.formats.common.limits import MOST_BYTES
from ecgcart.formats.files import WRITTEN
from tests.ecgcart.formats.making import RECORDING, assert_one_sentence, refusal, report_of, with_recording

ROUNDS = int(os.environ.get("ECGCART_MUTATIONS", 100))
NUMBERS = (b"0", b"-1", b"99999999", b"1e308", b"1e-308", b"nan", b"", b"4294967296")
WORDS = (b"\0\0", b"\xff\xff", b"\xff\x7f", b"\0\x80", b"\xff\xff\xff\xff", b"\1\0")


@pytest.fixture
def own(tmp_path):
    def own_file(extension):
        write(report_of(with_recording(samples_uv=RECORDING.samples_uv[:, 100:200])), tmp_path / f"ecg{extension}")
        return tmp_path / f"ecg{extension}"

    return own_file


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = int(len(content) * chance.random() ** 2)  # most often in the header
        end = at + chance.randint(1, 60)
        match chance.randrange(6):
            case 0:
                content[at : at + 1] = chance.randbytes(1)
            case 1:
                word = chance.choice(WORDS)
                content[at : at + len(word)] = word
            case 2:
                del content[at : chance.choice([end, None])]
            case 3:
                content[at:at] = content[at:end]
            case _ if number := re.compile(rb"-?\d[\d.]*").search(bytes(content), at):
                width = chance.choice([0, len(number[0])])
                content[number.start() : number.end()] = chance.choice(NUMBERS).ljust(width)[: width or None]
    return bytes(content)


def with_scp_checksum(content):
    """So that the damage gets past the checksum, to the decoders."""
    body = struct.pack("<I", len(content)) + content[6:]
    return struct.pack("<H", binascii.crc_hqx(body, 0xFFFF)) + body


@pytest.mark.parametrize("extension", WRITTEN)
def test_a_mutated_file_gives_a_sound_ecg_or_a_refusal(extension, own):
    path = own(extension)
    whole, refused = path.read_bytes(), 0
    for seed in range(ROUNDS):
        content = mutated(whole, random.Random(seed))
        path.write_bytes(with_scp_checksum(content) if extension == ".scp" else content)
        try:
            ecg = read(path)
        except EcgError as error:
            assert_one_sentence(str(error))
            refused += 1
        else:
            assert 50 <= ecg.recording.sample_rate_hz <= 32_000, seed
            assert not np.isinf(ecg.recording.samples_uv).any(), seed
            assert ecg.age_years is None or 0 <= ecg.age_years < 131, seed
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize("extension", [".scp", ".dcm", ".xml", ".edf"])
def test_a_file_cut_anywhere_is_refused(extension, own):
    path = own(extension)
    whole = path.read_bytes()
    for end in np.linspace(0, len(whole) - 2, 60, dtype=int):
        path.write_bytes(whole[:end])
        refusal(path)


def test_a_table_cut_within_a_row_is_refused(own):
    path = own(".csv")
    path.write_bytes(path.read_bytes()[:-20])
    assert "cut short" in refusal(path)


def test_a_file_past_the_size_limit_is_refused_unread(saved):
    path = saved("I,II\n")
    os.truncate(path, MOST_BYTES + 10**6)
    tracemalloc.start()
    try:
        assert "101 MB, over the limit of 100 MB" in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


def test_a_recording_past_the_time_limit_is_refused(saved):
    saved(bytes(2 * 50 * 3660), "ecg.dat")
    assert "61 minutes, over the limit of 60" in refusal(saved("ecg 1 50\necg.dat 16 200 0 0 0 0 0 II", "ecg.hea"))
    assert "120 minutes" in refusal(saved("fs: 100\nII (uV)\n" + "120\n-45\n" * 360_000))


def test_a_deflated_dicom_file_cannot_swell_past_the_limit(saved):
    syntax = b"\2\0\x10\0UI\x16\x001.2.840.10008.1.2.1.99"
    packer = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    body = b"".join(packer.compress(bytes(10**6)) for _ in range(110)) + packer.flush()
    head = bytes(128) + b"DICM\2\0\0\0UL\4\0" + struct.pack("<I", len(syntax))
    assert "past the limit" in refusal(saved(head + syntax + body))


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        (b"", "a.scp", "empty"),
        (b"PK\3\4" + bytes(range(99)), "a.xlsx", "save the sheet as CSV"),
        (b"%PDF-1.4\n", "a.pdf", "damaged"),
        (b"Dear colleague,\nthank you.\n", "a.txt", "neither an ECG"),
    ],
    ids=["empty", "workbook", "PDF", "letter"],
)
def test_what_is_no_ecg_says_so(content, name, cause, saved):
    assert cause in refusal(saved(content, name))


def test_what_is_no_file_says_so(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.scp")
    assert "holds no ECG" in refusal(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        assert "not an ordinary file" in refusal(tmp_path / "pipe")


@pytest.mark.parametrize("extension", [".scp", ".dcm", ".xml", ".edf", ".csv"])
def test_the_content_tells_the_format_whatever_the_name(extension, own, tmp_path):
    renamed = own(extension).rename(tmp_path / ("ecg.dcm" if extension == ".scp" else "ecg.scp"))
    assert WRITTEN[extension].removesuffix("+") == read(renamed).recording.source.name
