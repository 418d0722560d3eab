"""From a raw recording to the clean strip that everything else measures."""

import numpy as np

from ..leads import LIMB
from ..recording import Recording, Span
from .baseline import wander
from .hum import find_hum
from .quality import clipped, judge
from .resampling import resampled
from .signals import bridged, runs
from .values import RATE_HZ, Strip


def condition(recording: Recording, mains_hz: int | None = None) -> Strip:
    """The usable independent leads at 500 samples/s, without offset, wander, hum or pacing spikes."""
    rate_hz = recording.sample_rate_hz
    limbs = [name for name in LIMB if name in recording.leads][:2]
    names = (*limbs, *(name for name in recording.leads if name not in LIMB))
    samples = np.array([recording.lead(name) for name in names])
    missing = ~np.isfinite(samples)
    for span in recording.lead_off:
        if span.lead in names:
            missing[names.index(span.lead), round(span.start_s * rate_hz) : round(span.end_s * rate_hz)] = True
    is_off = (missing & ~missing.all(axis=0)).mean(axis=1) > 0.3
    gaps = tuple(Span(start / rate_hz, end / rate_hz) for start, end in runs(missing[~is_off].any(axis=0)))
    raw = bridged(samples, missing)
    raw -= raw[:, :1].copy()
    rows = resampled(raw, rate_hz, RATE_HZ)
    mains = find_hum(rows, RATE_HZ, mains_hz)
    rows = rows if mains is None else rows - mains.samples_uv
    drift = wander(rows, RATE_HZ)
    clean = rows - drift
    states = judge(clean, drift, mains, RATE_HZ, is_off=is_off, clipped=clipped(raw, rate_hz))
    usable = [row for row, state in enumerate(states) if state.usable]
    quality = dict(zip(names, states, strict=True))
    return Strip(tuple(names[row] for row in usable), clean[usable], gaps, recording.spikes or (), quality, rate_hz)
