"""The trust in the wave limits: is the value possible, and do separate groups of beats give the same?"""

from ..beats.qrs_limits import NARROWEST_QRS_MS
from ..trust_values import SOUND, Cause, Trust, doubtful, withheld
from ..values import Analysis, Strip

# The Glasgow guide's limit for P; the others are our own.
_LARGEST_P_UV = 1000
_LONGEST_QRS_MS = 260
_POSSIBLE_QT_MS = (160, 800)
_LONGEST_SHARE_OF_RR, _WIDE_QRS_MS = 0.85, 120
_RINGING_UV = 140
_P_WAVE_MS = 100  # what a QT that has run on into the next P is too long by


def possible_p(analysis: Analysis) -> Trust:
    sizes_uv = (max(lead.p_positive_uv or 0, lead.p_negative_uv or 0) for lead in analysis.leads.values())
    return doubtful(Cause.IMPOSSIBLE) if max(sizes_uv, default=0) > _LARGEST_P_UV else SOUND


def possible_qrs(analysis: Analysis) -> Trust:
    """It is still given: a very wide complex may be a poisoned heart's."""
    qrs_ms = analysis.measurements.qrs_ms or 0
    return SOUND if NARROWEST_QRS_MS <= qrs_ms <= _LONGEST_QRS_MS else doubtful(Cause.IMPOSSIBLE)


def free_of_spikes(strip: Strip) -> Trust:
    """A pacing spike that could not be taken out may pass for the QRS, or shift the level that ST is measured from."""
    return doubtful(Cause.BLURRED_SPIKES) if strip.ringing_uv >= _RINGING_UV else SOUND


def possible_qt(analysis: Analysis) -> Trust:
    qrs_ms, qt_ms, rr_ms = (getattr(analysis.measurements, name) for name in ("qrs_ms", "qt_ms", "rr_ms"))
    if qt_ms is None:
        return SOUND
    if not _POSSIBLE_QT_MS[0] <= qt_ms <= _POSSIBLE_QT_MS[1]:
        return withheld(Cause.IMPOSSIBLE)
    fills_cycle = rr_ms and qt_ms > _LONGEST_SHARE_OF_RR * rr_ms and qrs_ms < _WIDE_QRS_MS
    return doubtful(Cause.FILLS_CYCLE, _P_WAVE_MS) if fills_cycle else SOUND
