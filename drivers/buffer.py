"""The last five minutes of signal, indexed by sample count and shared between threads."""

import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import PacingSpike

from .electrodes import ELECTRODES, spoiled_leads

RATE_HZ = 500
LOOK_BACK_S = 300
# Signal that has left the patient but is still in a cable, a queue or a filter.
IN_FLIGHT_S = 0.25
# A pacing spike is known up to this many samples after its own have arrived.
SPIKE_DELAY = 25
_MOST_SPIKES = 20 * LOOK_BACK_S


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples of I, II and V1 to V6. NaN is a gap. A spike's time counts from the buffer's sample 0."""

    start: int
    samples_uv: Floats
    electrodes_off: Flags  # one row for each of ELECTRODES
    spikes: tuple[PacingSpike, ...] = ()
    bridged: Floats | None = None  # the share of each sample that comes from a bridge over lost ones

    @property
    def end(self) -> int:
        return self.start + int(self.samples_uv.shape[1])

    @property
    def leads_off(self) -> Flags:
        return spoiled_leads(self.electrodes_off)

    @property
    def lost(self) -> Flags:
        return np.asarray(np.isnan(self.samples_uv[0]))

    @property
    def bridged_s(self) -> float:
        return 0.0 if self.bridged is None else max(0.0, round(float(self.bridged.sum()) / RATE_HZ, 5))

    @staticmethod
    def gap(start: int, count: int) -> "Block":
        return Block(start, np.full((len(INDEPENDENT), count), np.nan), np.zeros((len(ELECTRODES), count), bool))


class SignalBuffer:
    """It holds the samples from `start` up to `end`. Both only ever grow."""

    def __init__(self, seconds: float = LOOK_BACK_S) -> None:
        self.start = self.end = 0
        self._capacity = round(seconds * RATE_HZ)
        self._samples_uv = np.zeros((len(INDEPENDENT), self._capacity), np.float32)
        self._electrodes_off = np.zeros((len(ELECTRODES), self._capacity), bool)
        self._bridged = np.zeros(self._capacity, np.float32)
        self._spikes: deque[PacingSpike] = deque(maxlen=_MOST_SPIKES)
        self._floor = 0
        self._cleared_at_s: float | None = None
        self._appended_at = time.time()
        self._appended_at_s = time.monotonic()
        self._changed = threading.Condition()

    def append(self, block: Block) -> None:
        """Add the block that begins at `end`."""
        with self._changed:
            kept = np.arange(max(block.start, block.end - self._capacity), block.end)
            self._samples_uv[:, kept % self._capacity] = block.samples_uv[:, kept - block.start]
            self._electrodes_off[:, kept % self._capacity] = block.electrodes_off[:, kept - block.start]
            self._bridged[kept % self._capacity] = 0 if block.bridged is None else block.bridged[kept - block.start]
            self._spikes.extend(block.spikes)
            if not self.end and self._cleared_at_s is not None:  # a first block can reach back a long way
                self._floor = block.end + round((self._cleared_at_s + IN_FLIGHT_S - time.monotonic()) * RATE_HZ)
            self.end = block.end
            self.start = min(self.end, max(0, self._floor, self.end - self._capacity))
            self._appended_at, self._appended_at_s = time.time(), time.monotonic()
            self._changed.notify_all()

    def read(self, start: int, end: int | None = None) -> Block:
        """A copy of as much of this stretch as is held."""
        with self._changed:
            start = min(max(start, self.start), self.end)
            end = self.end if end is None else min(max(end, start), self.end)
            columns = np.arange(start, end) % self._capacity
            samples_uv, off = self._samples_uv.take(columns, axis=1), self._electrodes_off.take(columns, axis=1)
            return Block(start, samples_uv, off, self.spikes_between(start, end), self._bridged[columns])

    def spikes_between(self, start: int, end: int) -> tuple[PacingSpike, ...]:
        with self._changed:
            first = max(start, self.start)
            newest_first = takewhile(lambda spike: spike.time_s * RATE_HZ >= first, reversed(self._spikes))
            return tuple(spike for spike in newest_first if spike.time_s * RATE_HZ < end)[::-1]

    def clear(self) -> None:
        """Put all signal until this moment out of reach for good, that still on its way here included."""
        with self._changed:
            self._cleared_at_s = time.monotonic()
            self._floor = self.end + round((self._cleared_at_s - self._appended_at_s + IN_FLIGHT_S) * RATE_HZ)
            self.start = self.end

    def wait_for(self, end: int, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self.end >= end, timeout_s)

    def time_of(self, index: int) -> datetime:
        """Counted back from the latest sample, because a front end's clock drifts by minutes in a day."""
        with self._changed:
            return datetime.fromtimestamp(self._appended_at - (self.end - index) / RATE_HZ).astimezone()
