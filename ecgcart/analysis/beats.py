"""The beats of a strip, their shapes, and the choice of those to average."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from .averaging import hybrid_average
from .beat_typing import BeatClass, classify, likeness
from .detector import detect
from .limits import qrs_limits
from .values import MS_PER_SAMPLE, RATE_HZ, Beat, BeatShape, Strip


@dataclass(frozen=True, eq=False)
class Beats:
    beats: tuple[Beat, ...]
    shapes: tuple[BeatShape, ...]
    averaged: Ints  # samples of the strip


def find_beats(strip: Strip) -> Beats | None:
    detections = np.round(np.array(detect(strip.samples_uv)) * RATE_HZ).astype(int)
    if not detections.size:
        return None
    classes = classify(strip.samples_uv, detections)
    inside = [at for at in classes[0].positions if 150 < at < strip.samples_uv.shape[1] - 250] or classes[0].positions
    placed = sorted((at, shape) for shape, kind in enumerate(classes) for at in kind.positions)
    beats = tuple(
        Beat(at / RATE_HZ, shape, at in inside, rr_ms=(at - placed[index - 1][0]) * MS_PER_SAMPLE if index else None)
        for index, (at, shape) in enumerate(placed)
    )
    return Beats(beats, tuple(_shape(strip, kind, classes[0]) for kind in classes), np.array(inside))


def _shape(strip: Strip, kind: BeatClass, chosen: BeatClass) -> BeatShape:
    onset, end = qrs_limits(hybrid_average(strip.samples_uv, np.array(kind.positions)))
    return BeatShape(len(kind.beats), (end - onset) * MS_PER_SAMPLE, likeness(strip.samples_uv, kind, chosen))
