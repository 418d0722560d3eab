"""Crossing a loss of a few milliseconds, which the decimating filter would otherwise widen into a long gap."""

import numpy as np

from ecgcart.arrays import Flags, Floats, runs

from .electrodes import ELECTRODES
from .interface import CHANNELS

LONGEST_BRIDGE_S = 0.008  # two of the Cyton's samples, and shorter than any wave that a criterion counts


class Bridge:
    """A straight line joins the samples on either side. A longer loss stays NaN, however the stream is cut."""

    def __init__(self, rate_hz: float) -> None:
        self._longest = int(LONGEST_BRIDGE_S * rate_hz)
        self._last_uv: Floats = np.full((CHANNELS, 1), np.nan)
        self._waiting = 0

    def push(self, channels_uv: Floats, electrodes_off: Flags) -> tuple[Floats, Flags, Flags]:
        """The channels, the electrodes, and which samples were bridged. A loss at the end waits for its other side."""
        rows = np.concatenate([self._last_uv, np.full((CHANNELS, self._waiting), np.nan), channels_uv], axis=1)
        off = np.concatenate([np.zeros((len(ELECTRODES), 1 + self._waiting), bool), electrodes_off], axis=1)
        bridged, given = np.zeros(rows.shape[1], bool), rows.shape[1]
        for start, end in runs(np.isnan(rows[0])):
            if not start or end - start > self._longest:
                continue
            if end == rows.shape[1]:
                given = start
            else:
                rows[:, start - 1 : end + 1] = np.linspace(rows[:, start - 1], rows[:, end], end - start + 2, axis=1)
                off[:, start:end], bridged[start:end] = off[:, end, None], True
        self._last_uv, self._waiting = rows[:, given - 1 : given].copy(), rows.shape[1] - given
        return rows[:, 1:given], off[:, 1:given], bridged[1:given]
