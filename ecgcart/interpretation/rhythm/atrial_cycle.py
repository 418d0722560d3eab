"""The search, made on every ECG, for the fast and regular atrial waves of flutter."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Flags, Floats
from ...leads import available, signal_of
from .p_waves import slope
from .traces import COARSE_HZ, Traces

LEADS = ("II", "III", "aVF", "V1")
LAGS = np.arange(15, 34)  # atrial rates of 400 to 180/min
LEAST_OVERLAP = 0.12


@dataclass(frozen=True)
class AtrialCycle:
    """`repetition` is how well the signal between the QRS complexes repeats after one cycle, from -1 to 1."""

    cycle_ms: float = 0.0
    repetition: float = 0.0
    amplitude_uv: float = 0.0
    lead: str = ""


def atrial_cycle(traces: Traces, samples: Floats) -> AtrialCycle:
    """The cycle that repeats best in the leads that show flutter best."""
    names = [name for name in LEADS if name in available(traces.leads)]
    if not names or samples.shape[1] < 4 * LAGS[-1] or traces.hidden.all():
        return AtrialCycle()
    rows = np.array([signal_of(name, traces.leads, samples) for name in names])
    slopes = slope(rows, traces.hidden)
    # Clipping keeps one artefact, or a tall T wave, from outweighing the waves around it.
    seen = np.flatnonzero(~traces.hidden)
    usual = np.sort(np.abs(slopes.take(seen, axis=1)))[:, [int(0.8 * len(seen))]]
    repetition = _autocorrelation(np.clip(slopes, -usual, usual), ~traces.hidden)
    # A smooth signal is like itself at any short lag; a cycle is unlike itself half-way.
    contrast = repetition[:, LAGS] - np.maximum(repetition[:, LAGS // 2], 0)
    lead, lag = np.unravel_index(contrast.argmax(), contrast.shape)
    lower, upper = np.sort(rows[lead, seen])[[int(0.05 * len(seen)), int(0.95 * len(seen))]]
    return AtrialCycle(
        1000 * float(LAGS[lag]) / COARSE_HZ, float(contrast[lead, lag]), float(upper - lower), names[lead]
    )


def _autocorrelation(rows: Floats, seen: Flags) -> Floats:
    """Each row's correlation with itself at each lag, over the samples that are seen at both ends."""
    power, mask = rows**2, seen.astype(np.float32)[None]

    def lagged(first: Floats, second: Floats) -> Floats:
        later = np.concatenate([second, np.zeros((len(second), LAGS[-1]), second.dtype)], axis=1)
        products: Floats = np.vecdot(first[:, None], sliding_window_view(later, len(seen), axis=1))
        return products

    scale = np.sqrt(np.abs(lagged(power, mask) * lagged(mask, power))) + 1e-3
    return np.where(lagged(mask, mask) > LEAST_OVERLAP * len(seen), lagged(rows, rows) / scale, 0)
