"""What is left of pacing spikes in a file of about 100 samples/s.

A spike is as strong at half the sample rate as below it, and a QRS is not. So it leaves a burst in which the samples
go up and down by turns.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...recording import Recording
from ..signals import running_maximum

RATES_HZ = (90, 130)
APART = 25  # samples between two bursts
LEAST_SHARE = 0.4  # of the amplitude at 0.6 of that frequency
LEAST_CONTRAST = 6  # against the usual amplitude

_WINDOW = np.hanning(15)[1:-1]
_BANDS = _WINDOW[:, None] * np.exp(1j * np.pi * np.outer(np.arange(len(_WINDOW)), [1, 0.6])) / _WINDOW.sum()


def ringing_uv(recording: Recording) -> float:
    """The size of the second largest burst, since one could be an artefact. Zero at other sample rates."""
    if not RATES_HZ[0] <= recording.sample_rate_hz <= RATES_HZ[1] or recording.duration_s < 1:
        return 0.0
    steps = np.nan_to_num(np.diff(recording.samples_uv, axis=1))
    top, lower = np.linalg.norm(sliding_window_view(steps, len(_WINDOW), axis=1) @ _BANDS, axis=0).T
    bursts = top[(top == running_maximum(top, APART)) & (top > LEAST_SHARE * lower)]
    bursts = np.sort(bursts[bursts > LEAST_CONTRAST * (np.median(top) + 3)])
    return float(bursts[-2]) if len(bursts) > 1 else 0.0
