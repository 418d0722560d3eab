"""The two formats for research: WFDB and CSV. Each carries what is known of the ECG as `# key: value` lines."""

import io
import re
from pathlib import Path

import numpy as np

from ..errors import EcgError
from .notes import note_lines
from .outgoing import Outgoing
from .wfdb_reading import LOST_16


def wfdb_files(outgoing: Outgoing, path: Path) -> dict[Path, bytes]:
    """The samples and then the header, so that a header never stands without its samples."""
    if not re.fullmatch(r"[A-Za-z0-9_-]+", path.stem):
        raise EcgError(f'WFDB takes only letters, digits, _ and - in a name, unlike "{path.stem}"; choose another.')
    counts, recording = outgoing.counts(), outgoing.ecg.recording
    values = counts.marked(LOST_16)
    start = f" {recording.acquired_at:%H:%M:%S %d/%m/%Y}" if recording.acquired_at else ""
    lines = [f"{path.stem} {len(counts.leads)} {recording.sample_rate_hz:.12g} {values.shape[1]}{start}"]
    gain = f"{1e6 / counts.step_nv:.12g}"
    for lead, row, offset in zip(counts.leads, values, counts.offsets, strict=True):
        lines.append(f"{path.stem}.dat 16 {gain}({-offset})/mV 16 0 {row[0]} {row.sum(dtype=np.int16)} 0 {lead}")
    lines += [f"# {note}" for note in note_lines(outgoing.ecg)]
    return {path.with_suffix(".dat"): values.T.tobytes(), path: "".join(f"{line}\n" for line in lines).encode()}


def csv_bytes(outgoing: Outgoing) -> bytes:
    leads, samples_uv = outgoing.signal()
    rate_hz = outgoing.ecg.recording.sample_rate_hz
    notes = [f"# {note}" for note in (f"Sample rate (Hz): {rate_hz:.12g}", *note_lines(outgoing.ecg))]
    # Quotes keep a note in one cell, where a spreadsheet cannot take a part of it for a formula.
    lines = ['"{}"'.format(note.replace('"', '""')) if re.search('[,;"]', note) else note for note in notes]
    lines.append(",".join(["Time (s)", *(f"{lead} (uV)" for lead in leads)]))
    table = io.StringIO()
    rows = np.vstack([np.arange(samples_uv.shape[1]) / rate_hz, samples_uv.round(2) + 0.0]).T
    np.savetxt(table, rows, fmt=["%.6f", *["%.9g"] * len(leads)], delimiter=",")
    head = "".join(f"{line}\n" for line in lines)
    # Spreadsheets need the byte-order mark to read accents, and some scripts trip over it, so it is there only then.
    return (head + table.getvalue().replace("nan", "")).encode("utf-8" if head.isascii() else "utf-8-sig")
