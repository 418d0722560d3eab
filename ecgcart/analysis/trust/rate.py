"""The trust in the beats that were counted: how much signal is missing, and whether artefact lies on the odd ones."""

import statistics
from collections.abc import Iterable

import numpy as np

from ...recording import Span
from ..cleaning.gaps import covered
from ..trust_values import SOUND, Cause, Trust, doubtful
from ..values import RATE_HZ, Analysis, Strip

_MOST_MISSING, _MOST_BRIDGED = 0.5, 0.05  # of the time
_MOST_STRUCK, _MOST_TOUCHED = 0.15, 0.4  # of the time, in most leads and in any
_FEWEST_STRUCK_LEADS = 2  # the detector and the typing both pass over one
_ODD_CYCLE = 0.2  # of the usual one
_NEAR_S, _QRS_TO_T_S = 0.15, 0.4
_GRID_HZ = 50


def whole_signal(strip: Strip) -> Trust:
    """A doubt that falls on everything."""
    duration_s = strip.samples_uv.shape[1] / RATE_HZ
    if _seconds(strip.gaps) > _MOST_MISSING * duration_s or strip.bridged_s > _MOST_BRIDGED * duration_s:
        return doubtful(Cause.SIGNAL_MISSING)
    usable = [state.artefacts for state in strip.quality.values() if state.usable]
    if any(usable):
        struck = np.mean([covered(spans, round(duration_s * _GRID_HZ) + 1, _GRID_HZ) for spans in usable], axis=0)
        if (struck > 0.5).mean() > _MOST_STRUCK and (struck > 0).mean() > _MOST_TOUCHED:
            return doubtful(Cause.ARTEFACT)
    return SOUND


def counted_beats(strip: Strip, analysis: Analysis) -> Trust:
    """Artefact can pass for an extrasystole, or hide a beat and leave a pause. So can the T of a beat lost in a gap."""
    leads = [strip.quality[name].artefacts for name in strip.leads if name in strip.quality]
    cycles_ms = [beat.rr_ms for beat in analysis.beats if beat.rr_ms]
    if not (any(leads) or strip.gaps) or not cycles_ms:
        return SOUND
    usual_ms = statistics.median(cycles_ms)
    for beat in analysis.beats:
        odd_cycle_ms = beat.rr_ms if beat.rr_ms and abs(beat.rr_ms - usual_ms) > _ODD_CYCLE * usual_ms else 0
        first_s, last_s = beat.time_s - odd_cycle_ms / 1000 - _NEAR_S, beat.time_s + _NEAR_S
        if not (beat.shape or odd_cycle_ms):
            continue
        if any(0 <= beat.time_s - odd_cycle_ms / 1000 - gap.end_s < _QRS_TO_T_S for gap in strip.gaps):
            return doubtful(Cause.SIGNAL_MISSING)
        struck = sum(any(span.start_s < last_s and span.end_s > first_s for span in spans) for spans in leads)
        if struck >= min(_FEWEST_STRUCK_LEADS, len(leads)):
            return doubtful(Cause.ARTEFACT)
    return SOUND


def _seconds(spans: Iterable[Span]) -> float:
    return sum(span.end_s - span.start_s for span in spans)
