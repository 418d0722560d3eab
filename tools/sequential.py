"""A simultaneous ECG cut into the columns of a printed page."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgcart import Ecg
from ecgcart.leads import STANDARD


def in_columns(ecg: Ecg, count: int = 4, strips: Sequence[str] = ("II",)) -> Ecg:
    """Each lead keeps only the time of its column, except those of the rhythm strip."""
    samples_uv = np.array([ecg.recording.lead(name) for name in STANDARD])
    column_at = np.arange(samples_uv.shape[1]) * count // samples_uv.shape[1]
    for row, name in enumerate(STANDARD):
        if name not in strips:
            samples_uv[row, column_at != row * count // len(STANDARD)] = np.nan
    return replace(ecg, recording=replace(ecg.recording, leads=STANDARD, samples_uv=samples_uv))
