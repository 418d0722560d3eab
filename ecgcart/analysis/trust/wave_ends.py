"""Whether the QRS and the T wave have a clear end, on which the leads and separate groups of beats agree.

The limits are our own choice, such that about 3 % of a hospital's ECGs pass one of them.
"""

import numpy as np

from ...arrays import Floats
from ..beats.averaging import AFTER_MS, FIDUCIAL, levelled
from ..beats.qrs_limits import REACH, qrs_limits
from ..signals import mean_piece, median, samples_in, smoothed
from ..trust_values import SOUND, Cause, Trust, doubtful
from ..values import MS_PER_SAMPLE, RATE_HZ, Analysis, AverageBeat, Strip, WaveLimits
from ..waves.t_limit import t_end

_SIGMA = 5.0
_PAST_J, _AFTER_T, _BEFORE_QRS = samples_in(40), samples_in(50), samples_in(120)
_FLAT_T_UV = 100
_ROOMY_CYCLE_MS = 700  # in a shorter one, what follows T is the next P
_FURTHER_WAVE_UV, _FURTHER_WAVE_SHARE, _UNSETTLED_SHARE = 60, 0.15, 0.2
_RESTLESS_UV = 20  # rms
_QT_APART_MS, _QRS_APART_MS = 60, 30
_RIGHT_CHEST = ("V1", "V2", "V3")
_FEWEST_TO_HALVE = 4


class WaveEnds:
    """With `disturbed`, the odd and the even beats are measured apart too, which a clean ECG is spared."""

    def __init__(self, strip: Strip, analysis: Analysis, average: AverageBeat, limits: WaveLimits, *, disturbed: bool):
        self._strip, self._average = strip, average
        self._onset, self._end = samples_in(limits.qrs_onset_ms), samples_in(limits.qrs_end_ms)
        self._t_end = None if limits.t_end_ms is None else samples_in(limits.t_end_ms)
        self._cycle_ms = analysis.measurements.rr_ms or 1000
        self._beats = [round(beat.time_s * RATE_HZ) for beat in analysis.beats if beat.averaged]
        groups = (self._beats[::2], self._beats[1::2]) if disturbed and len(self._beats) >= _FEWEST_TO_HALVE else ()
        self._halves = [
            levelled(mean_piece(strip.samples_uv, group, FIDUCIAL, samples_in(AFTER_MS)), self._onset)
            for group in groups
        ]
        self._t_uv, self._after_t_uv = self._sizes_uv(limits)
        self._wave_follows = self._cycle_ms > _ROOMY_CYCLE_MS and self._after_t_uv > _FURTHER_WAVE_UV

    def qrs(self) -> Trust:
        if self._wave_follows and self._restless():
            return doubtful(Cause.RESTLESS_BASELINE)
        around = slice(FIDUCIAL - REACH, FIDUCIAL + REACH + 1)
        widths_ms = [np.ptp(qrs_limits(half[:, around], self._strip.source_rate_hz)) for half in self._halves]
        return doubtful(Cause.BEATS_DISAGREE) if widths_ms and np.ptp(widths_ms) > _QRS_APART_MS else SOUND

    def qt(self) -> Trust:
        if self._t_end is None:
            return SOUND
        if self._t_uv < _FLAT_T_UV:
            return doubtful(Cause.FLAT_T, _QT_APART_MS)
        if apart := self._apart(self._halves, Cause.BEATS_DISAGREE):
            return apart
        if self._after_t_uv > _UNSETTLED_SHARE * self._t_uv:
            right = np.array([name in _RIGHT_CHEST for name in self._average.leads])
            groups = [self._average.samples_uv[rows] for rows in (right, ~right) if rows.any()]
            if apart := self._apart(groups, Cause.LEADS_DISAGREE):
                return apart
        if self._wave_follows and self._after_t_uv > _FURTHER_WAVE_SHARE * self._t_uv:
            return doubtful(Cause.FURTHER_WAVE, 0)  # the QT can only be longer
        return SOUND

    def _sizes_uv(self, limits: WaveLimits) -> tuple[float, float]:
        """The most that any lead moves during T, and just after it but before the next beat's first wave."""
        if self._t_end is None:
            return 0, 0
        smooth, at = smoothed(self._average.samples_uv, _SIGMA), self._t_end
        next_beat = samples_in((limits.p_onset_ms or limits.qrs_onset_ms - 20) + self._cycle_ms)
        during = smooth[:, min(at, self._end + _PAST_J) : at + 1] - smooth[:, at, None]
        after = smooth[:, at : max(at + 1, min(at + _AFTER_T, next_beat))]
        return float(np.abs(during).max()), float(np.ptp(after, axis=1).max())

    def _apart(self, beats: list[Floats], cause: Cause) -> Trust | None:
        ends = (t_end(beat, self._onset, self._end, self._cycle_ms, self._cycle_ms) for beat in beats)
        shifts_ms = [(end - (self._t_end or 0)) * MS_PER_SAMPLE for end in ends if end is not None]
        if max(map(abs, shifts_ms), default=0) <= _QT_APART_MS:
            return None
        return doubtful(cause, max(0, -min(shifts_ms)))

    def _restless(self) -> bool:
        """Waves that keep their own time, as in flutter, differ from one beat to the next just before the QRS."""
        lead = self._strip.lead("II") if "II" in self._strip.leads else self._strip.samples_uv[0]
        before = np.arange(self._onset - _BEFORE_QRS, self._onset) - FIDUCIAL
        pieces = smoothed(lead.take(np.add.outer(self._beats, before), mode="clip"), _SIGMA)
        pieces -= pieces.mean(axis=1, keepdims=True)
        return float(median((pieces - median(pieces.T)).std(axis=1))) > _RESTLESS_UV
