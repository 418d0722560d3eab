"""From one connection's bytes to blocks of 500 samples/s."""

from dataclasses import replace

import numpy as np

from ecgcart.analysis.cleaning.spikes import SpikeFinder
from ecgcart.arrays import Flags, Floats
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import PacingSpike

from .bridge import Bridge
from .buffer import RATE_HZ, Block
from .electrodes import ELECTRODES, spoiled_leads
from .interface import BaseDriver, Frames
from .resampler import Resampler
from .timeline import Timeline

# What a device sends first is thrown away, while its converter and our filter settle.
SETTLE_S = 0.2
LOW_PASS_HZ = 150.0  # the diagnostic band, which the filter passes with room to spare
# A binary fraction is exact in floating point, and compresses well in the archive.
RESOLUTION_UV = 0.25
# Below this rate a pacing pulse can fall between two samples, so the search is left to the analysis.
SPIKE_RATE_HZ = 2000


class Stream:
    def __init__(self, driver: BaseDriver, finds_spikes: bool) -> None:
        self._spike_finder = SpikeFinder(driver.rate_hz) if finds_spikes else None
        self._given = 0
        self._driver = driver
        self._timeline = Timeline(driver)
        self._bridge = Bridge(driver.rate_hz)
        self._resampler = Resampler(driver.rate_hz, RATE_HZ, len(INDEPENDENT) + len(ELECTRODES) + 1, SETTLE_S)

    def reduce(self, frames: Frames, now_s: float, start: int) -> Block:
        """The block that these frames complete, which may be empty, numbered from `start`."""
        channels_uv, electrodes_off, bridged = self._bridge.push(*self._timeline.place(frames, now_s))
        leads_uv = self._driver.leads_from_channels @ channels_uv
        # As NaN, an electrode's fault marks every output sample that it rings into.
        rows = self._resampler.push(np.concatenate([leads_uv, np.where(electrodes_off, np.nan, 0), bridged[None]]))
        samples_uv = (np.rint(rows[: len(INDEPENDENT)] / RESOLUTION_UV) * RESOLUTION_UV).astype(np.float32)
        spikes = self._spikes(leads_uv, electrodes_off, (start - self._given) / RATE_HZ - SETTLE_S)
        self._given += rows.shape[1]
        return Block(start, samples_uv, np.isnan(rows[len(INDEPENDENT) : -1]), spikes, rows[-1])

    def _spikes(self, leads_uv: Floats, electrodes_off: Flags, first_frame_s: float) -> tuple[PacingSpike, ...]:
        if self._spike_finder is None:
            return ()
        if electrodes_off.any():
            leads_uv = np.where(spoiled_leads(electrodes_off), np.nan, leads_uv)
        return tuple(replace(spike, time_s=first_frame_s + spike.time_s) for spike in self._spike_finder.push(leads_uv))
