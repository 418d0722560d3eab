"""Cut simultaneous ECGs into the columns of a printed page, and count how often they still read alike.

python -m tools.sequential FOLDER
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ecgcart import Ecg, analyse, read
from ecgcart.formats.files import find_ecg_files
from ecgcart.leads import STANDARD

WITHIN_MS = {"pr_ms": 10, "qrs_ms": 10, "qt_ms": 20}
COUNT = 200


def in_columns(ecg: Ecg, count: int = 4, strips: Sequence[str] = ("II",)) -> Ecg:
    """Each lead keeps only the time of its column, except those of the rhythm strip."""
    samples_uv = np.array([ecg.recording.lead(name) for name in STANDARD])
    column_at = np.arange(samples_uv.shape[1]) * count // samples_uv.shape[1]
    for row, name in enumerate(STANDARD):
        if name not in strips:
            samples_uv[row, column_at != row * count // len(STANDARD)] = np.nan
    return replace(ecg, recording=replace(ecg.recording, leads=STANDARD, samples_uv=samples_uv))


def agreement(ecgs: Iterable[Ecg], count: int = 4, strips: Sequence[str] = ("II",)) -> dict[str, float]:
    """The share that agree: in each interval where the whole ECG has it, and in the summary."""
    agreed: dict[str, list[bool]] = {name: [] for name in (*WITHIN_MS, "summary")}
    for ecg in ecgs:
        whole, cut = analyse(ecg), analyse(in_columns(ecg, count, strips))
        agreed["summary"].append(whole.interpretation.summary is cut.interpretation.summary)
        for name, within_ms in WITHIN_MS.items():
            truth, found = (getattr(report.analysis.measurements, name) for report in (whole, cut))
            if truth is not None:
                agreed[name].append(found is not None and abs(found - truth) <= within_ms)
    return {name: round(float(np.mean(flags)), 3) for name, flags in agreed.items()}


if __name__ == "__main__":
    chosen = [read(path) for path in find_ecg_files(sys.argv[1:])[1::2][:COUNT]]
    print("3×4 with a rhythm strip:", agreement(chosen))
    print("6×2:", agreement(chosen, 2, ()))
    print("3×4:", agreement(chosen, 4, ()))
