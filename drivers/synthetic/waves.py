"""The heart vector as a sum of lobes, and how the eight independent leads see it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ecgcart.arrays import Floats


class Vector(NamedTuple):
    """A heart vector in µV, along the patient's own axes."""

    left: float = 0.0
    down: float = 0.0
    forward: float = 0.0


# Einthoven's triangle, so that an axis computed from the limb leads is the model's own.
_LIMB_VECTORS = np.array([[1.0, 0.0], [0.5, math.sqrt(3) / 2]])
_CHEST_VECTORS = np.array(
    [
        [-0.42, 0.05, 1.00],
        [-0.05, 0.08, 1.70],
        [0.62, 0.16, 1.55],
        [1.30, 0.30, 0.95],
        [1.35, 0.28, 0.32],
        [1.08, 0.24, -0.04],
    ]
)
# A lobe leaves and meets the baseline at this share of its mean slope, so its limits are definite.
_EDGE_SLOPE = 0.7


@dataclass(frozen=True)
class Lobe:
    """A vector that grows from `start` to `peak`, holds for `hold`, and is gone at `end`.

    A `lateness` above 1 puts most of the growth late, as in a T wave.
    """

    start: float
    peak: float
    end: float
    vector: Vector
    hold: float = 0.0
    lateness: float = 1.0

    def placed(self, onset_ms: float, duration_ms: float) -> "Lobe":
        """This lobe, whose times are shares of a wave, with its times in ms."""
        start, peak, end = (onset_ms + share * duration_ms for share in (self.start, self.peak, self.end))
        return replace(self, start=start, peak=peak, end=end, hold=self.hold * duration_ms)

    def strength(self, times: Floats) -> Floats:
        rise = np.clip((times - self.start) / (self.peak - self.start), 0, 1)
        fall = np.clip((self.end - times) / (self.end - self.peak - self.hold), 0, 1)
        if self.lateness != 1:
            rise = 0.1 * rise + 0.9 * rise**self.lateness
        share = np.minimum(rise, fall)
        strength: Floats = _EDGE_SLOPE * share * (1 - share) ** 2 + share**2 * (3 - 2 * share)
        return strength


@dataclass(frozen=True)
class Wave:
    """Lobes with a common gain. `turn_deg` turns them in the frontal plane, which only the limb leads see."""

    lobes: tuple[Lobe, ...]
    gain: float = 1.0
    turn_deg: float = 0.0
    chest_gain: float = 1.0

    def leads_uv(self, times: Floats) -> Floats:
        vectors = self.gain * np.array([lobe.vector for lobe in self.lobes], dtype=float).T
        leads = project(vectors, self.turn_deg)
        leads[2:] *= self.chest_gain
        return np.asarray(leads @ np.array([lobe.strength(times) for lobe in self.lobes]))

    def placed(self, onset_ms: float, duration_ms: float) -> "Wave":
        return replace(self, lobes=tuple(lobe.placed(onset_ms, duration_ms) for lobe in self.lobes))

    def twisted(self, turns: float) -> "Wave":
        """The wave turned about the axis from right to left."""
        cosine, sine = math.cos(2 * math.pi * turns), math.sin(2 * math.pi * turns)

        def turned(old: Vector) -> Vector:
            return Vector(old.left, cosine * old.down - sine * old.forward, sine * old.down + cosine * old.forward)

        return replace(self, lobes=tuple(replace(lobe, vector=turned(lobe.vector)) for lobe in self.lobes))

    def fitted(self, peak_uv: float | None, axis_deg: float | None) -> "Wave":
        """The wave with this largest frontal vector and this axis. None keeps its own."""
        return replace(
            self,
            gain=self.gain if peak_uv is None else peak_uv / float(np.hypot(*self._frontal_loop()).max()),
            turn_deg=self.turn_deg if axis_deg is None else self.turn_deg + axis_deg - self.axis_deg,
        )

    @property
    def axis_deg(self) -> float:
        """The direction of the wave's area in the frontal plane."""
        left, down = self._frontal_loop().sum(axis=1)
        return (math.degrees(math.atan2(down, left)) + self.turn_deg + 180) % 360 - 180

    def _frontal_loop(self) -> Floats:
        times = np.linspace(min(lobe.start for lobe in self.lobes), max(lobe.end for lobe in self.lobes), 400)
        return np.asarray(sum(np.outer(lobe.vector[:2], lobe.strength(times)) for lobe in self.lobes))


def project(vectors: Floats, turn_deg: float = 0.0) -> Floats:
    """Heart vectors, one to a column, as I, II and V1 to V6."""
    cosine, sine = math.cos(math.radians(turn_deg)), math.sin(math.radians(turn_deg))
    limbs = _LIMB_VECTORS @ np.array([[cosine, -sine], [sine, cosine]]) @ vectors[:2]
    return np.concatenate([limbs, _CHEST_VECTORS @ vectors])
