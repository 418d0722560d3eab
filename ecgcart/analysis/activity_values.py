"""What the arrest detector finds, before any beat is trusted."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from ..arrays import Floats

FRAME_S = 0.08


class State(StrEnum):
    """What the ventricles are doing. The first five are the detector's outputs, in order."""

    ORGANISED = "organised"
    TACHYCARDIA = "tachycardia"
    FIBRILLATION = "fibrillation"
    STILL = "still"
    ARTEFACT = "artefact"
    POLYMORPHIC = "polymorphic"
    FLUTTER = "flutter"
    UNCLEAR = "unclear"  # fine fibrillation, asystole or artefact
    BURST = "burst"  # a short ventricular run, or artefact


VENTRICULAR_STATES = (State.TACHYCARDIA, State.POLYMORPHIC, State.FLUTTER, State.FIBRILLATION)
BEATLESS_STATES = (State.FLUTTER, State.FIBRILLATION, State.STILL, State.UNCLEAR)


@dataclass(frozen=True)
class Spell:
    """A stretch of a dangerous state. `cycles_s` are the times of its waves, if it has any that can be counted."""

    state: State
    start_s: float
    end_s: float
    probability: float
    rate_bpm: int | None = None
    cycles_s: tuple[float, ...] = ()

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def holds(self, time_s: float) -> bool:
        return self.start_s <= time_s <= self.end_s


@dataclass(frozen=True, eq=False)
class Activity:
    """For each frame of FRAME_S, the probability of an organised rhythm, of artefact, and of a ventricular beat.

    All three are zero where no lead was connected.
    """

    spells: tuple[Spell, ...]
    organised: Floats = field(repr=False)
    artefact: Floats = field(repr=False)
    ventricular_beat: Floats = field(repr=False)

    def ventricular_at(self, times_s: Floats) -> Floats:
        """The probability that a beat at each of these times is ventricular."""
        frames = (times_s / FRAME_S).astype(int)[:, None] + np.arange(-1, 2)
        highest: Floats = self.ventricular_beat.take(frames, mode="clip").max(axis=1)
        return highest
