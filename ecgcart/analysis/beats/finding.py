"""The beats of a strip, their shapes, and the choice of those to average."""

import statistics
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise

import numpy as np

from ...arrays import Flags, Ints
from ..activity_values import VENTRICULAR_STATES
from ..cleaning.gaps import covered
from ..signals import samples_in
from ..values import MS_PER_SAMPLE, RATE_HZ, Beat, BeatShape, Strip
from .beat_typing import BeatClass, likeness, mean_complex
from .detector import detect
from .qrs_limits import NARROWEST_QRS_MS, REACH, qrs_limits
from .reconciling import fibrillates, reconciled
from .tall_t import classes_of_beats

_WHOLE_QRS = samples_in(60)
_WHOLE_BEAT = (samples_in(300), samples_in(500))
_SPIKE_BEFORE_ONSET_MS, _SPIKE_AFTER_ONSET_MS = 60, 40
_VENTRICULAR, _NOT_VENTRICULAR, _IN_SPELL = 0.55, 0.4, 0.7
_WIDE_MS = 120
_WIDER_MS = 25
_EARLY = 0.82  # of the usual cycle
_CUT_SHORT = 0.65
_FEWEST_TO_AVERAGE = 3
_FEWEST_CYCLES_FOR_PATTERN = 6
_REPEATED, _PATTERN_SHARE = 0.05, 0.45


@dataclass(frozen=True, eq=False)
class Beats:
    """The width of shape 0 is left for the average beat to give. The cycles and the spike are of the averaged beats."""

    beats: tuple[Beat, ...]
    shapes: tuple[BeatShape, ...]
    averaged: Ints  # samples of the strip
    cycle_ms: float | None  # the mean RR of their own rhythm, without a ventricular tachycardia beside it
    rr_before_ms: float | None
    rr_after_ms: float | None
    spike_ms: float | None  # of the spike that starts the QRS, from the fiducial
    in_tachycardia: bool  # most of them lie in a spell of the arrest detector's
    count: int  # of the beats behind the average

    @property
    def mean_rr_ms(self) -> float | None:
        intervals = [beat.rr_ms for beat in self.beats if beat.rr_ms is not None]
        return sum(intervals) / len(intervals) if intervals else None


class _Shape:
    """A class of beats, with what is known of its complex."""

    def __init__(self, strip: Strip, kind: BeatClass) -> None:
        self._strip = strip
        self.kind = kind
        self.count = len(kind.positions)
        self.spikes_ms = self._starting_spikes() if strip.spikes else {}
        self.paced = 2 * len(self.spikes_ms) >= self.count

    @cached_property
    def _limits_ms(self) -> tuple[float, float]:
        return qrs_limits(mean_complex(self._strip.samples_uv, self.kind, REACH), self._strip.source_rate_hz)

    @cached_property
    def in_spell(self) -> Flags:
        spells = [spell for spell in self._strip.spells if spell.state in VENTRICULAR_STATES]
        return np.array([any(spell.holds(at / RATE_HZ) for spell in spells) for at in self.kind.positions])

    @cached_property
    def ventricular(self) -> float:
        """The arrest detector's probability that these beats are ventricular."""
        activity, times_s = self._strip.activity, np.array(self.kind.positions) / RATE_HZ
        return float(np.maximum(activity.ventricular_at(times_s), _IN_SPELL * self.in_spell).mean()) if activity else 0

    @property
    def qrs_ms(self) -> int:
        return round(self._limits_ms[1] - self._limits_ms[0])

    def _starting_spikes(self) -> dict[int, float]:
        """For each paced beat, the time from its fiducial to the first spike that lies at its QRS onset."""
        spikes_ms = sorted(1000 * spike.time_s for spike in self._strip.spikes)
        found = {}
        for at in self.kind.positions:
            onset_ms = at * MS_PER_SAMPLE + self._limits_ms[0]
            first = bisect_left(spikes_ms, onset_ms - _SPIKE_BEFORE_ONSET_MS)
            if first < len(spikes_ms) and spikes_ms[first] <= onset_ms + _SPIKE_AFTER_ONSET_MS:
                found[at] = spikes_ms[first] - at * MS_PER_SAMPLE
        return found


def find_beats(strip: Strip) -> list[Beats]:
    """Detect and type the beats, and choose those of the average. Empty if there is no beat.

    The first choice is the paper's, which leaves out early beats to keep an ectopic P out of the average. A rhythm
    with no pattern has a second, for when the first shows no P: nearly all beats, to average the fibrillation away.
    """
    unread = _Unread(strip)
    samples = np.where(unread.flags, np.nan, strip.samples_uv) if strip.gaps else strip.samples_uv
    detections = [round(time_s * RATE_HZ) for time_s in reconciled(detect(samples), strip.activity)]
    whole = [at for at in detections if not unread.touches(at - _WHOLE_QRS, at + _WHOLE_QRS)]
    if not whole:
        return []
    shapes = [_Shape(strip, kind) for kind in classes_of_beats(strip.samples_uv, whole)]
    positions = sorted(at for shape in shapes for at in shape.kind.positions)
    cycles = [
        (last, at)
        for last, at in pairwise(positions)
        if at > last and not unread.touches(last, at) and not fibrillates(strip.spells, last / RATE_HZ, at / RATE_HZ)
    ]
    before = {at: (at - last) * MS_PER_SAMPLE for last, at in cycles}
    after = {last: before[at] for last, at in cycles}
    chosen = _conducted(shapes, before)
    in_tachycardia = bool(chosen.in_spell.mean() > 0.5)
    beside = {at for shape in shapes for at in compress(shape.kind.positions, shape.in_spell) if not in_tachycardia}
    own_cycles_ms = [before[at] for last, at in cycles if beside.isdisjoint((last, at))] or list(before.values())
    others = [shape for shape in shapes if shape is not chosen]
    described = (
        BeatShape(chosen.count, None, 1.0, chosen.paced),
        *(
            BeatShape(shape.count, shape.qrs_ms, likeness(strip.samples_uv, shape.kind, chosen.kind), shape.paced)
            for shape in others
        ),
    )

    def averaging(averaged: list[int]) -> Beats:
        in_average = set(averaged)
        beats = (
            Beat(at / RATE_HZ, index, shape is chosen and at in in_average, at in shape.spikes_ms, before.get(at))
            for index, shape in enumerate([chosen, *others])
            for at in shape.kind.positions
        )
        return Beats(
            tuple(sorted(beats, key=lambda beat: beat.time_s)),
            described,
            np.array(averaged),
            statistics.fmean(own_cycles_ms) if own_cycles_ms else None,
            _usual(before, averaged),
            _usual(after, averaged),
            _usual(chosen.spikes_ms, averaged) if chosen.paced else None,
            in_tachycardia,
            len(averaged),
        )

    like = chosen.kind.positions
    entire = [at for at in like if not unread.touches(at - _WHOLE_BEAT[0], at + _WHOLE_BEAT[1])] or like
    choices = [_timely(_timely(entire, before, _EARLY), after, _EARLY)]
    if _without_pattern(list(before.values())):
        choices.append(_timely(entire, after, _CUT_SHORT))
    return [averaging(choice) for choice in choices]


class _Unread:
    """The samples of a strip that lie in a gap, or beyond its ends."""

    def __init__(self, strip: Strip) -> None:
        self.flags = covered(strip.gaps, strip.samples_uv.shape[1], RATE_HZ)

    def touches(self, first: int, last: int) -> bool:
        return first < 0 or last >= len(self.flags) or bool(self.flags[first : last + 1].any())


def _usual(values: dict[int, float], positions: list[int]) -> float | None:
    known = [values[at] for at in positions if at in values]
    return statistics.median(known) if known else None


def _conducted(shapes: list[_Shape], before: dict[int, float]) -> _Shape:
    """The shape that the patient's own conduction gives: the commonest, unless that is paced or ectopic."""
    commonest, *others = shapes
    if others and commonest.ventricular >= _VENTRICULAR and not commonest.paced:
        fewest = max(2, commonest.count / 4)  # fewer are the captures of a ventricular rhythm
        supraventricular = [each for each in others if each.ventricular < _NOT_VENTRICULAR and each.count >= fewest]
        commonest, *others = supraventricular or shapes

    def usual_cycle(shape: _Shape) -> float:
        return _usual(before, shape.kind.positions) or np.nan

    for shape in others:
        if shape.paced or shape.qrs_ms < NARROWEST_QRS_MS or shape.ventricular >= _VENTRICULAR:
            continue
        narrower = commonest.qrs_ms >= _WIDE_MS and shape.qrs_ms <= commonest.qrs_ms - _WIDER_MS
        own = narrower and shape.qrs_ms < _WIDE_MS and shape.count >= _FEWEST_TO_AVERAGE
        if commonest.paced and (own or 2 * shape.count >= commonest.count > 3):
            return shape
        if narrower and shape.count >= max(2, commonest.count / 4):
            return shape
        as_common = shape.count >= 0.6 * commonest.count and shape.qrs_ms < commonest.qrs_ms + _WIDER_MS
        if as_common and usual_cycle(commonest) < _EARLY * usual_cycle(shape):
            return shape
    return commonest


def _timely(positions: list[int], cycles: dict[int, float], least: float) -> list[int]:
    """The beats whose cycle is at least this share of the usual one, if they are enough to average."""
    known = sorted(cycles[at] for at in positions if at in cycles)
    # Above the median, so that in bigeminy it is the longer cycle.
    usual = known[int(0.6 * len(known))] if known else 0
    timely = [at for at in positions if cycles.get(at, usual) >= least * usual]
    return timely if len(timely) >= _FEWEST_TO_AVERAGE else positions


def _without_pattern(cycles_ms: list[float]) -> bool:
    """Whether few cycles repeat the last one, or the second or third last as in bigeminy and trigeminy."""
    if len(cycles_ms) < _FEWEST_CYCLES_FOR_PATTERN:
        return False
    for lag in (1, 2, 3):
        pairs = list(zip(cycles_ms, cycles_ms[lag:], strict=False))
        if sum(abs(first - second) < _REPEATED * first for first, second in pairs) >= _PATTERN_SHARE * len(pairs):
            return False
    return True
