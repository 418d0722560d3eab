"""Coarse fibrillation by rule, beside the networks, which have seen real fibrillation in one or two leads only.

Every lead swings without rest, at the pace of fibrillation and with none of the sharp peaks of a QRS. Artefact spares
some lead, or lets the beats show through.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Flags
from .spells import LIMITS
from .view import FRAME, VIEW_HZ, View

_WINDOW, _HOP = 32, 4  # frames
_TAPER = np.hanning(_WINDOW * FRAME)
_HZ = np.fft.rfftfreq(_WINDOW * FRAME, 1 / VIEW_HZ)
_BAND = (_HZ >= 2.5) & (_HZ <= 11)


def chaotic_frames(view: View) -> Flags:
    found = np.zeros(view.on.shape[1], bool)
    if len(found) < _WINDOW:
        return found
    windows = sliding_window_view(view.samples_uv, _WINDOW * FRAME, axis=1)[:, :: _HOP * FRAME]
    off = np.count_nonzero(sliding_window_view(view.on, _WINDOW, axis=1)[:, ::_HOP], axis=2) < _WINDOW
    squares = windows**2
    power = squares.mean(axis=2) + 1e-6
    restless = (squares**2).mean(axis=2) <= LIMITS.most_chaos_kurtosis * power**2
    large = np.where(off, 0, power).max(axis=0) >= LIMITS.least_chaos_rms_uv**2
    heard = (~off).sum(axis=0)
    for index in np.flatnonzero(large & ((restless & ~off).sum(axis=0) >= LIMITS.chaos_lead_share * heard)).tolist():
        spectra = np.abs(np.fft.rfft(windows[~off[:, index], index] * _TAPER)) ** 2
        if (spectra[:, _BAND].sum(axis=1) >= LIMITS.least_chaos_band_share * spectra.sum(axis=1)).all():
            found[index * _HOP : index * _HOP + _WINDOW] = True
    return found
