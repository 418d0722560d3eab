"""CSV, headed by what is known of the ECG as `# key: value` lines."""

import io
import re

import numpy as np

from ..common.notes import note_lines
from ..common.outgoing import Outgoing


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
