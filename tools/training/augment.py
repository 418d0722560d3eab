"""Variations of real ECGs that must not change the answer, and swapped arms, which must."""

import numpy as np

from ecgcart.arrays import Floats
from ecgcart.interpretation.networks.inputs import BEAT_WINDOW, beat_channels

from .targets import ARMS_SWAPPED, BEAT

Batch = tuple[Floats, Floats, Floats]  # channels, facts and labels; a NaN label is not learnt from

SWAPPED_SHARE = 0.04


def plain_beats(beats: Floats, facts: Floats, labels: Floats) -> Batch:
    return beat_channels(beats[:, :, BEAT_WINDOW]), facts, labels


def varied_beats(beats: Floats, facts: Floats, labels: Floats, random: np.random.Generator) -> Batch:
    count = len(beats)

    def normal(spread: float, *shape: int) -> Floats:
        return spread * random.standard_normal((count, *shape), dtype=np.float32)

    # Whole samples only: interpolation would blunt the QRS.
    times = np.arange(BEAT_WINDOW.start, BEAT_WINDOW.stop) + random.integers(-2, 3, (count, 1, 1))
    beats = np.take_along_axis(beats, times, axis=2)
    beats = beats * (1 + normal(0.04, 1, 1) + normal(0.04, 8, 1))
    beats += (normal(0.03, 8, 8) @ beats) * (random.random((count, 1, 1)) < 0.5)  # electrodes placed a little off
    tilt = np.linspace(-1, 1, beats.shape[2], dtype=np.float32)
    beats += normal(0.012, 8, 1) + normal(0.02, 8, 1) * tilt + normal(0.005, 8, 1) * normal(1, *beats.shape[1:])

    swapped = random.random(count) < SWAPPED_SHARE
    beats[swapped, 1] -= beats[swapped, 0]
    beats[swapped, 0] *= -1
    labels[swapped] = np.nan
    labels[:, list(BEAT).index(ARMS_SWAPPED)] = swapped

    facts[random.random(count) < 0.1, :2] = 0  # age not entered
    facts[random.random(count) < 0.1, 2] = 0  # sex not entered
    return beat_channels(beats), facts, labels


def plain_strips(strips: Floats, facts: Floats, labels: Floats) -> Batch:
    return strips, facts, labels


def varied_strips(strips: Floats, facts: Floats, labels: Floats, random: np.random.Generator) -> Batch:
    """Played slower or faster, since the training set has few very fast rhythms, and at another gain."""
    count, _, length = strips.shape
    speed = np.exp(random.uniform(-0.15, 0.25, (count, 1, 1)))
    reach = length - 2
    times = np.arange(length) * speed + random.uniform(0, 1, (count, 1, 1)) * (reach - length * speed)
    whole = np.clip(times[:, 0], 0, reach).astype(int)
    part = (times % 1).astype(np.float32)
    before, after = (np.stack([s.take(at + step, 1) for s, at in zip(strips, whole, strict=True)]) for step in (0, 1))
    strips = before + part * (after - before)
    strips *= (times >= 0) & (times <= reach)
    strips[:, :7] *= np.exp(0.15 * random.standard_normal((count, 7, 1), dtype=np.float32))
    noise = random.standard_normal((7, length), np.float32)
    strips[:, :7] += 0.04 * random.random((count, 1, 1), np.float32) * noise
    return strips, facts + 0.1 * random.standard_normal(facts.shape, dtype=np.float32), labels
