"""The beats of the look-back: found as they come, and named when the analysis has seen them."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from itertools import pairwise

from ecgcart.analysis.values import RATE_HZ
from ecgcart.interpretation.values import BeatKind
from ecgcart.report import Report

RATE_WINDOW_S = 8
SAME_BEAT_S = 0.12
FEWEST_INTERVALS = 2
STALE_S = 4  # with no beat for this long there is no rate to show


@dataclass(frozen=True)
class Mark:
    sample: int
    kind: BeatKind | None = None  # until the analysis has seen it
    follows_on: bool = True  # no signal was lost since the beat before


class BeatLog:
    def __init__(self) -> None:
        self._marks: list[Mark] = []
        self._broken_at: list[int] = []

    def add(self, sample: int) -> None:
        passed = bisect_left(self._broken_at, sample)
        del self._broken_at[:passed]
        self._marks.append(Mark(sample, follows_on=not passed and bool(self._marks)))

    def note_loss(self, sample: int) -> None:
        """Signal was lost here, so a beat may have been missed."""
        self._broken_at.append(sample)

    def name_beats(self, report: Report, start: int) -> None:
        """Take the kinds of beat from the analysis of the signal from `start` on."""
        beats = report.analysis.beats
        kinds = report.interpretation.beat_kinds or [BeatKind.DOMINANT] * len(beats)
        for beat, kind in zip(beats, kinds, strict=True):
            place = self._place_of(start + (beat.time_s - SAME_BEAT_S) * RATE_HZ)
            if place == len(self._marks) or self._marks[place].sample >= start + (beat.time_s + SAME_BEAT_S) * RATE_HZ:
                continue
            # A beat near either end of the stretch is better judged by the analysis before or after, if there is one.
            earliest_s = 1 if self._marks[place].kind else 0.3
            if earliest_s < beat.time_s < report.ecg.recording.duration_s - 0.4:
                self._marks[place] = replace(self._marks[place], kind=BeatKind.PACED if beat.paced else kind)

    def forget_before(self, sample: int) -> None:
        del self._marks[: self._place_of(sample)]
        del self._broken_at[: max(0, bisect_left(self._broken_at, sample) - 1)]

    def between(self, start: int, end: int) -> list[Mark]:
        return self._marks[self._place_of(start) : self._place_of(end)]

    def heart_rate_bpm(self, now: int) -> int | None:
        """From the intervals that ended in the last few seconds, leaving out any that spans lost signal."""
        first = max(0, self._place_of(now - RATE_WINDOW_S * RATE_HZ) - 1)
        recent = self._marks[first:]
        intervals = [later.sample - earlier.sample for earlier, later in pairwise(recent) if later.follows_on]
        if len(intervals) < FEWEST_INTERVALS or now - recent[-1].sample > STALE_S * RATE_HZ:
            return None
        return round(60 * RATE_HZ * len(intervals) / sum(intervals))

    def _place_of(self, sample: float) -> int:
        return bisect_left(self._marks, sample, key=lambda mark: mark.sample)
