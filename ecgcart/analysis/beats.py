"""The beats of a strip, their shapes, and the choice of those to average."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Ints
from .beat_typing import BeatClass, classify, likeness
from .detector import detect
from .gaps import covered
from .qrs_width import qrs_extent
from .signals import samples_in
from .values import MS_PER_SAMPLE, RATE_HZ, Beat, BeatShape, Strip

_WHOLE_QRS = samples_in(60)
_WHOLE_BEAT = (samples_in(300), samples_in(500))
_SPIKE_BEFORE_ONSET_MS, _SPIKE_AFTER_ONSET_MS = 70, 40
_WIDE_MS = 115
_WIDER_MS = 20
_EARLY = 0.82  # of the usual cycle
_FEWEST_TO_AVERAGE = 3


@dataclass(frozen=True, eq=False)
class Beats:
    beats: tuple[Beat, ...]
    shapes: tuple[BeatShape, ...]
    averaged: Ints  # samples of the strip


@dataclass(frozen=True, eq=False)
class _Shape:
    kind: BeatClass
    qrs_ms: float
    paced_at: frozenset[int]

    @property
    def count(self) -> int:
        return len(self.kind.positions)

    @property
    def paced(self) -> bool:
        return 2 * len(self.paced_at) >= self.count


def find_beats(strip: Strip) -> Beats | None:
    """Detect and type the beats, and choose those of the average. None if there is no beat."""
    unread = _Unread(strip)
    samples = np.where(unread.flags, np.nan, strip.samples_uv) if strip.gaps else strip.samples_uv
    detections = [round(time_s * RATE_HZ) for time_s in detect(samples)]
    whole = [at for at in detections if not unread.touches(at - _WHOLE_QRS, at + _WHOLE_QRS)]
    if not whole:
        return None
    shapes = [_described(strip, kind) for kind in classify(strip.samples_uv, np.array(whole))]
    positions = sorted(at for shape in shapes for at in shape.kind.positions)
    cycles = {at: (last, at - last) for last, at in pairwise(positions) if not unread.touches(last, at)}
    before = {at: cycle for at, (_, cycle) in cycles.items()}
    chosen = _conducted(shapes, before)
    shapes.sort(key=lambda shape: shape is not chosen)
    averaged = _typical(chosen.kind.positions, unread, before, dict(cycles.values()))
    in_average = set(averaged)
    beats = [
        Beat(
            at / RATE_HZ,
            index,
            at in in_average,
            at in shape.paced_at,
            before[at] * MS_PER_SAMPLE if at in before else None,
        )
        for index, shape in enumerate(shapes)
        for at in shape.kind.positions
    ]
    return Beats(
        tuple(sorted(beats, key=lambda beat: beat.time_s)),
        tuple(
            BeatShape(shape.count, shape.qrs_ms, likeness(strip.samples_uv, shape.kind, chosen.kind), shape.paced)
            for shape in shapes
        ),
        np.array(averaged),
    )


class _Unread:
    """The samples of a strip that lie in a gap, or beyond its ends."""

    def __init__(self, strip: Strip) -> None:
        self.flags = covered(strip.gaps, strip.samples_uv.shape[1], RATE_HZ)

    def touches(self, first: int, last: int) -> bool:
        return first < 0 or last >= len(self.flags) or bool(self.flags[first : last + 1].any())


def _described(strip: Strip, kind: BeatClass) -> _Shape:
    onset_ms, end_ms = qrs_extent(strip.samples_uv, np.array(kind.positions))
    paced_at: frozenset[int] = frozenset()
    if strip.spikes:
        spikes_ms = 1000 * np.array([spike.time_s for spike in strip.spikes])
        delays_ms = (np.array(kind.positions) * MS_PER_SAMPLE + onset_ms)[:, None] - spikes_ms
        started = ((delays_ms <= _SPIKE_BEFORE_ONSET_MS) & (delays_ms >= -_SPIKE_AFTER_ONSET_MS)).any(axis=1)
        paced_at = frozenset(np.array(kind.positions)[started].tolist())
    return _Shape(kind, end_ms - onset_ms, paced_at)


def _conducted(shapes: list[_Shape], before: dict[int, int]) -> _Shape:
    """The shape that the patient's own conduction gives: the commonest, unless that is paced or ectopic."""
    commonest, *others = shapes

    def usual_cycle(shape: _Shape) -> float:
        return float(np.median([before[at] for at in shape.kind.positions if at in before] or [np.nan]))

    for shape in others:
        if shape.paced:
            continue
        narrower = commonest.qrs_ms >= _WIDE_MS and shape.qrs_ms <= commonest.qrs_ms - _WIDER_MS
        if commonest.paced and ((narrower and shape.qrs_ms < _WIDE_MS) or 2 * shape.count >= commonest.count > 3):
            return shape
        if narrower and shape.count >= max(2, commonest.count / 4):
            return shape
        as_common = shape.count >= 0.6 * commonest.count and shape.qrs_ms < commonest.qrs_ms + _WIDER_MS
        if as_common and usual_cycle(commonest) < _EARLY * usual_cycle(shape):
            return shape
    return commonest


def _typical(positions: list[int], unread: _Unread, before: dict[int, int], after: dict[int, int]) -> list[int]:
    """The beats of a class that are whole, did not come early, and are not cut short by an early one.

    This is the paper's split of the dominant class by the preceding RR, which keeps an ectopic P out of the average.
    """
    whole = [at for at in positions if not unread.touches(at - _WHOLE_BEAT[0], at + _WHOLE_BEAT[1])] or positions
    for cycles in (before, after):
        known = sorted(cycles[at] for at in whole if at in cycles)
        # Above the median, so that in bigeminy it is the longer cycle.
        usual = known[int(0.6 * len(known))] if known else 0
        timely = [at for at in whole if cycles.get(at, usual) >= _EARLY * usual]
        whole = timely if len(timely) >= _FEWEST_TO_AVERAGE else whole
    return whole
