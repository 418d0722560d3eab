"""The beats of the look-back: found as they come, then replaced by those of the analysis.

The live detector hears only slopes, so it also counts tall T waves, lone P waves and fibrillation.
"""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise

from ecgcart.analysis.values import RATE_HZ
from ecgcart.interpretation.values import BeatKind
from ecgcart.report import Report

RATE_WINDOW = 8 * RATE_HZ
SAME_BEAT = 12 * RATE_HZ // 100
FEWEST_INTERVALS = 2
STALE = 4 * RATE_HZ  # with no beat for this long there is no rate to show
_EDGE = 4 * RATE_HZ // 10  # an analysis cannot judge a beat this near to either of its ends
_REVISED = 7 * RATE_HZ  # older beats were better seen by the analyses before


@dataclass(frozen=True)
class Mark:
    sample: int
    kind: BeatKind | None = None  # until the analysis has seen it
    follows_on: bool = True  # the time since the beat before is an RR interval


class BeatLog:
    def __init__(self) -> None:
        self._marks: list[Mark] = []
        self._broken_at: list[int] = []
        self._analysed_until = -STALE

    def add(self, sample: int) -> None:
        known_until = max(self._analysed_until, self._marks[-1].sample + SAME_BEAT if self._marks else 0)
        if sample >= known_until:
            self._append(sample)

    def note_loss(self, sample: int) -> None:
        """Signal was lost here, so a beat may have been missed."""
        self._broken_at.append(sample)

    def take_analysis(self, report: Report, start: int) -> None:
        """`report` is of the signal from sample `start` on."""
        beats = report.analysis.beats
        kinds = report.interpretation.beat_kinds or [BeatKind.DOMINANT] * len(beats)
        samples = [start + round(beat.time_s * RATE_HZ) for beat in beats]
        end = start + round(report.ecg.recording.duration_s * RATE_HZ)
        first = _clear_of(samples, max(start + _EDGE, min(self._analysed_until, end - _REVISED)))
        self._analysed_until = last = _clear_of(samples, end - _EDGE)
        newer = self._marks[self._place_of(last) :]
        del self._marks[self._place_of(first) :]
        for sample, beat, kind in zip(samples, beats, kinds, strict=True):
            if first <= sample < last:
                has_interval = beat.rr_ms is not None or beat is beats[0]
                self._append(sample, BeatKind.PACED if beat.paced else kind, has_interval=has_interval)
        for mark in newer:
            self.add(mark.sample)

    def forget_before(self, sample: int) -> None:
        del self._marks[: self._place_of(sample)]
        del self._broken_at[: bisect_left(self._broken_at, sample)]

    def between(self, start: int, end: int) -> list[Mark]:
        return self._marks[self._place_of(start) : self._place_of(end)]

    def heart_rate_bpm(self, now: int) -> int | None:
        """From the intervals that ended in the last few seconds; of the analysed beats, while the analysis keeps up."""
        end = self._analysed_until if now - self._analysed_until < STALE else now
        recent = self._marks[max(0, self._place_of(end - RATE_WINDOW) - 1) : self._place_of(end)]
        intervals = [later.sample - earlier.sample for earlier, later in pairwise(recent) if later.follows_on]
        if len(intervals) < FEWEST_INTERVALS or max(end - recent[-1].sample, now - self._marks[-1].sample) > STALE:
            return None
        return round(60 * RATE_HZ * len(intervals) / sum(intervals))

    def _append(self, sample: int, kind: BeatKind | None = None, *, has_interval: bool = True) -> None:
        losses = self._broken_at
        unbroken = bool(self._marks) and bisect_left(losses, self._marks[-1].sample) == bisect_left(losses, sample)
        self._marks.append(Mark(sample, kind, has_interval and unbroken))

    def _place_of(self, sample: int) -> int:
        return bisect_left(self._marks, sample, key=lambda mark: mark.sample)


def _clear_of(beats: list[int], cut: int) -> int:
    """Two timings of one beat differ a little, and a cut between them would lose it or count it twice."""
    return min((beat - SAME_BEAT for beat in beats if abs(beat - cut) < SAME_BEAT), default=cut)
