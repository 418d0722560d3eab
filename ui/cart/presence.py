"""Whether anybody is connected: nobody changes places without both limb leads going dead."""

import numpy as np

from ecgcart.analysis.signals import blocks_of
from ecgcart.analysis.values import RATE_HZ
from ecgcart.arrays import Floats

STEP = RATE_HZ // 10
BRIEF = RATE_HZ  # a shorter absence is a dropped frame or a touched electrode


class Presence:
    """It goes on counting whoever is entered, and whatever becomes of the look-back."""

    def __init__(self) -> None:
        self.since = 0  # the sample from which the signal has had no absence but brief ones
        self.absent = BRIEF  # samples, up to now
        self.seen = False
        self.seen_leaving = False
        self._unjudged: Floats = np.empty((2, 0), dtype=np.float32)

    @property
    def nobody(self) -> bool:
        return self.absent >= BRIEF

    def follow(self, end: int, limb_leads_uv: Floats) -> list[tuple[int, int]]:
        """Take two leads up to sample `end`. For each return of the signal: its sample, and how long it was away."""
        waiting = np.concatenate([self._unjudged, limb_leads_uv], axis=1)
        whole = waiting.shape[1] // STEP * STEP
        self._unjudged = waiting[:, whole:]
        if not whole:
            return []
        returns = []
        alive = (np.ptp(blocks_of(waiting[:, :whole], STEP), axis=2) > 0).any(axis=0)  # at its limit it gives one value
        for step, is_alive in enumerate(alive):
            if not is_alive:
                self.absent += STEP
                self.seen_leaving |= self.seen and self.nobody
                continue
            if self.nobody:
                self.since = end - waiting.shape[1] + step * STEP
                returns.append((self.since, self.absent))
            self.absent, self.seen = 0, True
        return returns
