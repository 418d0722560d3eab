"""WFDB in 16 bits. The header carries what is known of the ECG as `# key: value` lines."""

import re
from pathlib import Path

import numpy as np

from ...errors import EcgError
from ...language import tr
from ..common.notes import note_lines
from ..common.outgoing import Outgoing
from .reading import LOST_16


def wfdb_files(outgoing: Outgoing, path: Path) -> dict[Path, bytes]:
    """The samples and then the header, so that a header never stands without its samples."""
    if not re.fullmatch(r"[A-Za-z0-9_-]+", path.stem):
        raise EcgError(
            tr('WFDB takes only letters, digits, _ and - in a name, unlike "{stem}"; choose another.', stem=path.stem)
        )
    counts, recording = outgoing.counts(), outgoing.ecg.recording
    values = counts.marked(LOST_16)
    start = f" {recording.acquired_at:%H:%M:%S %d/%m/%Y}" if recording.acquired_at else ""
    lines = [f"{path.stem} {len(counts.leads)} {recording.sample_rate_hz:.12g} {values.shape[1]}{start}"]
    gain = f"{1e6 / counts.step_nv:.12g}"
    for lead, row, offset in zip(counts.leads, values, counts.offsets, strict=True):
        lines.append(f"{path.stem}.dat 16 {gain}({-offset})/mV 16 0 {row[0]} {row.sum(dtype=np.int16)} 0 {lead}")
    lines += [f"# {note}" for note in note_lines(outgoing.ecg)]
    return {path.with_suffix(".dat"): values.T.tobytes(), path: "".join(f"{line}\n" for line in lines).encode()}
