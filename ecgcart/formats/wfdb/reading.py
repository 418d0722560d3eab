"""WFDB records of one segment.

Plain 16-bit signals, which data sets use, are read directly, since the wfdb package takes many times as long
over a record as the analysis does. It decodes the other storage formats.
"""

import re
import tempfile
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...errors import EcgError
from ...language import kept, tr, tr_in
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError, bytes_of, check_size
from ..common.notes import SIGNATURE, apply_notes
from ..common.quiet import without_library_warnings
from ..matrices.matlab import variables_in
from .header import Header, Signal, parse_header, start_time

LOST_16 = -32768
_BYTES_PER_SAMPLE = {8: 1, 16: 2, 24: 3, 32: 4, 61: 2, 80: 1, 160: 2, 212: 1.5, 310: 4 / 3, 311: 4 / 3}
_FLAC = (508, 516, 524)


def read_wfdb(path: Path, content: bytes) -> Contents:
    warnings: list[str] = []
    header = parse_header(content, warnings)
    check_size(len(header.signals), header.frame_count or 0)
    contents = Contents("WFDB", [], header.rate_hz, start_time(header.start, warnings), warnings=warnings)
    frames = {signal.samples_per_frame for signal in header.signals if lead_named(signal.label)}
    frames = frames or {signal.samples_per_frame for signal in header.signals}
    if len(frames) > 1:
        raise EcgError(tr("The record's leads differ in sample rate; export them at one rate."))
    if header.rate_hz and frames:
        contents.rate_hz = header.rate_hz * frames.pop()
    for name, group in groupby(header.signals, key=lambda signal: signal.file_name):
        signals = list(group)
        rows = _rows(bytes_of(signal_file(path, name)), header, signals, contents.warnings)
        contents.channels += [_channel(signal, row) for signal, row in zip(signals, rows, strict=True)]
        check_size(len(contents.channels), len(rows[0]))
    lines = [line.strip() for line in header.comments]
    apply_notes(contents, lines if SIGNATURE in lines else [note for line in lines for note in _notes_in(line)])
    return contents


def _notes_in(comment: str) -> list[str]:
    """Data sets put several notes on a line: "<age>: 49 <sex>: M", or MIT-BIH's "69 M 1085 1629 x1"."""
    if match := re.fullmatch(r" *(\d{1,3}|-1|\?) ([MF]) \d+ \d+ x\d *", comment):
        return [f"age: {match[1]}", f"sex: {match[2]}"]
    return re.split(r"(?i)(?=<\w+>:)|(?<=\d)[,; ]+(?=(?:sex|gender) *:)|(?<=[,;]) *(?=age *:)", comment)


def signal_file(header_path: Path, name: str) -> Path:
    """The file of samples, which lies beside its header: as named there in any case, or renamed along with it."""
    name = re.split(r"[/\\:]", name)[-1]
    path = header_path.parent / name
    if path.is_file():
        return path
    beside = {other.name.casefold(): other for other in header_path.parent.iterdir()}
    for candidate in (name, header_path.stem + path.suffix):
        if candidate.casefold() in beside:
            return beside[candidate.casefold()]
    raise EcgError(
        tr("The record's samples should be in {name}, which is missing; put it beside the header.", name=name[:80])
    )


def _channel(signal: Signal, values: Floats | Ints) -> Channel:
    unit_uv = microvolts_in(signal.unit)
    step_uv = unit_uv / signal.gain if unit_uv and signal.gain else None
    if signal.baseline:
        values = values - float(signal.baseline)
    return Channel(signal.label, lead_named(signal.label), values, step_uv, unit_uv or 1.0)


def _rows(content: bytes, header: Header, signals: list[Signal], warnings: list[str]) -> list[Floats | Ints]:
    storage, offset = signals[0].storage, signals[0].byte_offset
    frame_size = sum(signal.samples_per_frame for signal in signals)
    if content.startswith(b"MATLAB"):  # saved again in a later version, so the header's offset no longer fits
        return _matlab_rows(content, header, len(signals))
    if storage in _BYTES_PER_SAMPLE:
        held = int(max(len(content) - offset, 0) / _BYTES_PER_SAMPLE[storage] / frame_size + 1e-6)
        if held < (header.frame_count or 1):
            raise DamagedFileError(
                tr(
                    "{file_name} holds {held} of {frame_count} samples",
                    file_name=signals[0].file_name,
                    held=held,
                    frame_count=header.frame_count or tr_in("a part of its samples", "its"),
                )
            )
        if held > (header.frame_count or held) + 512:  # some writers pad the file to a whole block
            warnings.append(
                kept(
                    "The header counts {frame_count} samples, and the rest of {held} are left out.",
                    frame_count=header.frame_count,
                    held=held,
                )
            )
        header = replace(header, frame_count=header.frame_count or held)
    elif storage not in _FLAC:
        raise EcgError(
            tr("WFDB storage format {storage} is not known; export the record in format 16.", storage=storage)
        )
    check_size(frame_size, header.frame_count or 0)
    if storage != 16 or frame_size != len(signals) or any(signal.skew for signal in signals):
        with without_library_warnings():
            return _decoded_by_wfdb(content, header, signals)
    counts = (
        np.frombuffer(content, "<i2", (header.frame_count or 0) * frame_size, offset).reshape(-1, frame_size).T.copy()
    )
    sums = counts.sum(axis=1, dtype=np.int16).tolist()
    if any(signal.checksum and (signal.checksum - total) % 65536 for signal, total in zip(signals, sums, strict=True)):
        warnings.append(
            kept("The samples do not match the header's checksums, so the record may be damaged or edited.")
        )
    return list(np.where(counts == LOST_16, np.nan, counts) if counts.min() == LOST_16 else counts)


def _matlab_rows(content: bytes, header: Header, count: int) -> list[Floats | Ints]:
    for array in variables_in(content).values():
        for rows in () if isinstance(array, str) else (array, array.T):
            if rows.shape == (count, header.frame_count or rows.shape[-1]):
                return list(np.where(rows == LOST_16, np.nan, rows))
    raise EcgError(tr("The .mat file has no array of the size that its header gives; check that they belong together."))


def _decoded_by_wfdb(content: bytes, header: Header, signals: list[Signal]) -> list[Floats | Ints]:
    import wfdb

    # A header of our own making keeps the package from an odd date, and from file names that are addresses.
    lines = [f"record {len(signals)} 1 {header.frame_count or ''}"] + [
        f"record.dat {s.storage}x{s.samples_per_frame}:{s.skew}+{s.byte_offset} 1(0) 0 0 {s.first_value} 0 0 s{number}"
        for number, s in enumerate(signals)
    ]
    if any(signal.skew > (header.frame_count or 0) for signal in signals):
        raise DamagedFileError(tr("a signal's skew is longer than the record"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "record.dat").write_bytes(content)
        Path(folder, "record.hea").write_text("\n".join(lines))
        return list(wfdb.rdrecord(str(Path(folder, "record")), smooth_frames=False).e_p_signal)
