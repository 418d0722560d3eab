"""The stretches in which a lead is thrown about: a lurch of the baseline, a jump, or a burst of noise.

They stay in the strip, since a dangerous rhythm can look the same. What was found in them is doubted.
"""

import numpy as np

from ...arrays import Flags, Floats, runs
from ...recording import Span
from ..values import RATE_HZ
from .quality import Noise

_LURCH_UV_PER_S = 1000
_BURST_UV, _BURST_OVER_USUAL, _BURST_S = 60, 3, 0.3  # rms; it outlasts any QRS
_JUMP_UV, _JUMP_OVER_NEIGHBOURS = 400, 5  # from one sample to the next


def artefacts(clean: Floats, drift: Floats, noise: Noise, usual_uv: Floats) -> list[tuple[Span, ...]]:
    """For each row of leads at RATE_HZ, from which `drift` was taken."""
    edges = np.minimum(np.arange(noise.rms_uv.shape[1] + 1) * noise.length, clean.shape[1] - 1)
    struck: Flags = np.abs(np.diff(drift[:, edges])) > _LURCH_UV_PER_S * noise.block_s
    loud = noise.rms_uv > np.maximum(_BURST_UV, _BURST_OVER_USUAL * usual_uv)[:, None]
    blocks = round(_BURST_S / noise.block_s)
    lasting = np.cumsum(loud, axis=1)
    for row in np.flatnonzero((lasting[:, blocks:] - lasting[:, :-blocks] == blocks).any(axis=1)).tolist():
        for start, end in runs(loud[row], blocks):
            struck[row, start:end] = True
    for row, at in _jumps(clean):
        struck[row, min(at // noise.length, struck.shape[1] - 1)] = True
    if not struck.any():
        return [()] * len(clean)
    times_s = (edges / RATE_HZ).tolist()
    return [tuple(Span(times_s[start], times_s[end]) for start, end in runs(row)) for row in struck]


def _jumps(clean: Floats) -> list[tuple[int, int]]:
    """The steepest QRS is as steep just before or just after; a jump is not."""
    changes = np.diff(clean)
    np.abs(changes, out=changes)  # a second copy of a long recording would set the peak of memory
    if changes.max(initial=0) <= _JUMP_UV:
        return []
    rows, ats = np.nonzero(changes[:, 2:-2] > _JUMP_UV)
    beside = np.maximum(changes[rows, ats], changes[rows, ats + 4])
    sudden = changes[rows, ats + 2] > _JUMP_OVER_NEIGHBOURS * beside
    return list(zip(rows[sudden].tolist(), (ats[sudden] + 2).tolist(), strict=True))
