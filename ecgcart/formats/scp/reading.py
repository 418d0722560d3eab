"""The signal of an SCP-ECG file.

Read: plain 16-bit samples; the default Huffman table and a file's own; first and second differences;
reference-beat subtraction; leads recorded one after another. Refused: bimodal compression, and version 3.
"""

import struct

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import kept, tr
from ..common.contents import Channel, Contents
from ..common.lead_names import LEAD_OF_ID
from ..common.limits import DamagedFileError, check_size
from ..common.timeline import laid_out
from .fields import describe
from .huffman import Table, decode, parse_tables
from .layout import LEAD_ENTRY, SIGNAL_HEAD, Section, split_sections

_BEAT = struct.Struct("<HIII")
_MOST_PADDING_BITS = 15  # up to an even byte; each decodes as a sample


def read_scp(content: bytes) -> Contents:
    sections = split_sections(content)
    if content[15] == 30:
        raise EcgError(
            tr("This is version 3 of SCP-ECG, which is not read; export it as version 2, DICOM or HL7 aECG.")
        )
    if not {Section.LEADS, Section.RHYTHM} <= sections.keys():
        raise EcgError(tr("This SCP-ECG file holds no rhythm strip; export it again with its waveforms."))
    lead_count, flags = sections[Section.LEADS][:2]
    entries = [LEAD_ENTRY.unpack_from(sections[Section.LEADS], 2 + row * LEAD_ENTRY.size) for row in range(lead_count)]
    step_nv, interval_us, _, bimodal = SIGNAL_HEAD.unpack_from(sections[Section.RHYTHM])
    if not step_nv or not interval_us:
        raise DamagedFileError(
            tr("it gives 0 as its sample interval" if step_nv else "it gives 0 as its amplitude scale")
        )
    if bimodal:
        raise EcgError(
            tr(
                "This SCP-ECG file uses bimodal compression, which loses detail and is not read; "
                "export it again with lossless compression or none."
            )
        )
    contents = Contents("SCP-ECG", [], 1e6 / interval_us)
    tables = parse_tables(sections[Section.HUFFMAN]) if Section.HUFFMAN in sections else []
    counts = [last - max(first, 1) + 1 for first, last, _ in entries]
    check_size(lead_count, max(counts, default=0))
    rows = _held(_rows(sections[Section.RHYTHM], tables, counts), counts, contents.warnings)
    starts = [max(first, 1) - 1 for first, _, _ in entries]
    if flags & 1:
        _add_reference_beats(rows, starts, sections, tables)
    pieces = [
        (start, Channel(f"lead id {lead_id}", LEAD_OF_ID.get(lead_id), row, step_nv / 1000))
        for start, row, (_, _, lead_id) in zip(starts, rows, entries, strict=True)
    ]
    contents.channels = laid_out(pieces)
    describe(contents, sections)
    return contents


def _rows(section: bytes, tables: list[Table], counts: list[int]) -> list[Floats]:
    differences = SIGNAL_HEAD.unpack_from(section)[2]
    sizes = struct.unpack_from(f"<{len(counts)}H", section, SIGNAL_HEAD.size)
    position = SIGNAL_HEAD.size + 2 * len(counts)
    if differences > 2 or position + sum(sizes) > len(section) or min(counts, default=0) < 1:
        raise DamagedFileError(tr("its samples are not as it describes them"))
    rows = []
    for size, count in zip(sizes, counts, strict=True):
        data = section[position : position + size]
        position += size
        row = np.array(decode(data, tables, count) if tables else np.frombuffer(data, "<i2", size // 2)[:count], float)
        if differences == 2 and len(row) > 1:
            row[1] -= row[0]
            row[1:] = row[1:].cumsum()
        rows.append(row.cumsum() if differences else row)
    return rows


def _held(rows: list[Floats], counts: list[int], warnings: list[str]) -> list[Floats]:
    """Some writers count too many samples. Leads that fall short by different amounts are damaged."""
    short = [(len(row), count) for row, count in zip(rows, counts, strict=True) if len(row) < count]
    if not short:
        return rows
    held, count = min(short)
    if not held or max(map(len, rows)) - held > _MOST_PADDING_BITS:
        raise DamagedFileError(tr("a lead holds {held} of its {count} samples", held=held, count=count))
    warnings.append(
        kept(
            "The file promises {count} samples a lead and holds {held}; those that it holds were read.",
            count=count,
            held=held,
        )
    )
    return [row[:held] if promised == count else row for row, promised in zip(rows, counts, strict=True)]


def _add_reference_beats(
    rows: list[Floats], starts: list[int], sections: dict[int, bytes], tables: list[Table]
) -> None:
    if not {Section.BEATS, Section.REFERENCE_BEAT} <= sections.keys():
        raise DamagedFileError(tr("a reference beat was subtracted but is not in it"))
    length_ms, fiducial, beat_count = struct.unpack_from("<HHH", sections[Section.BEATS])
    step_nv, interval_us, _, _ = SIGNAL_HEAD.unpack_from(sections[Section.REFERENCE_BEAT])
    rhythm_step_nv, rhythm_interval_us, _, _ = SIGNAL_HEAD.unpack_from(sections[Section.RHYTHM])
    if interval_us != rhythm_interval_us or not step_nv:
        raise DamagedFileError(tr("its reference beat does not fit its rhythm strip"))
    references = _rows(sections[Section.REFERENCE_BEAT], tables, [round(length_ms * 1000 / interval_us)] * len(rows))
    for number in range(beat_count):
        kind, first, centre, last = _BEAT.unpack_from(sections[Section.BEATS], 6 + number * _BEAT.size)
        if kind != 0 or not last:
            continue
        for row, start, reference in zip(rows, starts, references, strict=True):
            # Sample numbers in the file count from 1.
            begin, end = max(first - 1, start), min(last, start + len(row))
            shift = fiducial - centre
            if begin >= end:
                continue
            if begin + shift < -1 or end + shift > len(reference) + 1:
                raise DamagedFileError(tr("a beat lies outside its reference beat"))
            begin, end = max(begin, -shift), min(end, len(reference) - shift)
            row[begin - start : end - start] += reference[begin + shift : end + shift] * (step_nv / rhythm_step_nv)
