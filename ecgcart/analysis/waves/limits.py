"""The global wave limits of the average beat.

As in Macfarlane's paper, they come from the composite first difference over all leads, and the matrix then finds each
lead's own limits inside them. The paper goes on to take the global limits back from the leads' own; here the composite
keeps the last word, because one noisy lead would otherwise widen every wave.
"""

from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from ..beats.averaging import AFTER_MS, BEFORE_MS, FIDUCIAL, levelled
from ..beats.broad_limits import with_main_deflection
from ..beats.finding import Beats
from ..beats.qrs_limits import REACH, qrs_limits
from ..signals import piece, samples_in
from ..values import MS_PER_SAMPLE, Strip, WaveLimits
from .p_limits import is_p_wave, p_limits
from .t_limit import t_end

_UNKNOWN_CYCLE_MS = 1000
_SPIKE_TO_QRS_MS = 6
_SHORTEST_WAVE_MS = 10
_T_FOOT = samples_in(6)


def find_limits(beat: Floats, strip: Strip, found: Beats, *, doubt_p: bool) -> WaveLimits:
    """The limits, in whole ms, of the average of these beats. With `doubt_p`, only a very clear P wave counts."""
    complex_uv = beat[:, FIDUCIAL - REACH : FIDUCIAL + REACH + 1]
    onset_ms, end_ms = qrs_limits(complex_uv, strip.source_rate_hz)
    if found.in_tachycardia:
        onset_ms, end_ms = with_main_deflection((onset_ms, end_ms), complex_uv)
    if found.spike_ms is not None:
        onset_ms = min(max(onset_ms, found.spike_ms + _SPIKE_TO_QRS_MS), -_SHORTEST_WAVE_MS)
    onset_ms, end_ms = float(round(BEFORE_MS + onset_ms)), float(round(BEFORE_MS + end_ms))
    onset, cycle_ms = samples_in(onset_ms), found.cycle_ms or _UNKNOWN_CYCLE_MS
    beat = levelled(beat, onset)
    t_at = t_end(beat, onset, samples_in(end_ms), cycle_ms, found.rr_after_ms or cycle_ms)
    # The last few ms of a T wave are too flat to hide the start of a P.
    last_t_end = -_T_FOOT + round(t_at or samples_in(end_ms + 200)) - samples_in(found.rr_before_ms or cycle_ms)
    p_at = p_limits(_with_lead_iii(beat, strip.leads), max(0, last_t_end), onset)
    if p_at is not None:
        start, end = round(p_at[0]) - FIDUCIAL, round(p_at[1]) + 1 - FIDUCIAL
        humps = [piece(strip.samples_uv, at + start, at + end) for at in found.averaged.tolist()]
        p_at = p_at if is_p_wave(np.stack(humps, axis=1), doubt=doubt_p) else None
    p_onset_ms, p_end_ms = (_whole_ms(p_at[0]), min(_whole_ms(p_at[1]), onset_ms)) if p_at else (None, None)
    return WaveLimits(onset_ms, end_ms, None if t_at is None else _whole_ms(t_at), p_onset_ms, p_end_ms)


def check_limits(limits: WaveLimits) -> None:
    """Refuse a reviewer's limits that cannot be measured between."""
    if (limits.p_onset_ms is None) != (limits.p_end_ms is None):
        raise EcgError(tr("A P wave needs both an onset and an end; set both, or neither."))
    waves = [
        (limits.p_onset_ms, limits.p_end_ms),
        (limits.qrs_onset_ms, limits.qrs_end_ms),
        (limits.qrs_end_ms, limits.t_end_ms),
    ]
    spans = [(start, end) for start, end in waves if start is not None and end is not None]
    marks = [0, *(mark for span in spans for mark in span), BEFORE_MS + AFTER_MS - MS_PER_SAMPLE]
    if not all(first <= second for first, second in pairwise(marks)):
        raise EcgError(tr("The wave limits are out of order or outside the average beat; put P before QRS before T."))
    if any(end - start < _SHORTEST_WAVE_MS for start, end in spans):
        raise EcgError(
            tr(
                "A wave cannot be shorter than {shortest_wave_ms} ms; move its limits further apart.",
                shortest_wave_ms=_SHORTEST_WAVE_MS,
            )
        )


def _with_lead_iii(beat: Floats, leads: tuple[str, ...]) -> Floats:
    """The atria show best in the inferior leads, which I and II alone underweight."""
    return np.concatenate([beat, beat[1:2] - beat[:1]]) if leads[:2] == ("I", "II") else beat


def _whole_ms(sample: float) -> float:
    return float(round(sample * MS_PER_SAMPLE))
