"""Putting frames at their true times, with NaN for every sample that was lost."""

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.errors import EcgError
from ecgcart.language import tr

from .electrodes import ELECTRODES
from .interface import CHANNELS, BaseDriver, Frames

_LONGEST_STEP_S = 10.0
_CLOCK_TOLERANCE = 0.03
_SUSPECT_LAG_S = 0.3
_CATCHING_UP_S = 0.6
_CORRUPT_JUMP_UV = 2000.0
_CORRUPT_SHARE = 0.03


class Timeline:
    """Time comes from the device's counter. The wall clock only finds losses that the counter cannot show."""

    def __init__(self, driver: BaseDriver) -> None:
        self._driver = driver
        self._arrived_s: float | None = None
        self._lag_s = 0.0
        self._held: list[Frames] = []
        self._held_at_s = self._least_lag_s = 0.0
        self._tail_uv: Floats = np.empty((CHANNELS, 0))
        self._tail_off: Flags = np.empty((len(ELECTRODES), 0), bool)

    def place(self, frames: Frames, now_s: float) -> tuple[Floats, Flags]:
        """Channels and electrode states with one column for each sample period, as far as they are certain."""
        unseen = self._unseen_loss(frames, now_s)
        self._held.append(frames)
        if unseen is None:
            return self._tail_uv[:, :0], self._tail_off[:, :0]
        held, self._held = self._held, []
        steps = np.concatenate([part.steps for part in held])
        if steps.max() > _LONGEST_STEP_S * self._driver.rate_hz:
            raise EcgError(
                tr("The ECG module has lost count of its samples; if this recurs, check its power and cable.")
            )
        steps[steps.argmax()] += unseen
        columns = self._tail_uv.shape[1] + np.cumsum(steps) - 1
        channels_uv = np.full((CHANNELS, columns[-1] + 1), np.nan)
        electrodes_off = np.zeros((len(ELECTRODES), columns[-1] + 1), bool)
        channels_uv[:, columns] = np.concatenate([part.channels_uv for part in held], axis=1)
        electrodes_off[:, columns] = np.concatenate([part.electrodes_off for part in held], axis=1)
        return self._without_corrupt_samples(channels_uv, electrodes_off)

    def _unseen_loss(self, frames: Frames, now_s: float) -> int | None:
        """Samples lost beyond what the counter shows, or None while late ones may still come."""
        period, rate_hz = self._driver.counter_period, self._driver.rate_hz
        if period is None:
            return 0
        waited_s = 0.0 if self._arrived_s is None else now_s - self._arrived_s
        self._arrived_s = now_s
        allowance_s = _CLOCK_TOLERANCE * waited_s * (waited_s < _SUSPECT_LAG_S and not self._held)
        self._lag_s = max(0.0, self._lag_s + waited_s - allowance_s - frames.steps.sum() / rate_hz)
        if self._lag_s < _SUSPECT_LAG_S:
            return 0
        if not self._held or abs(self._lag_s - self._least_lag_s) > _SUSPECT_LAG_S:
            self._held_at_s, self._least_lag_s = now_s, self._lag_s
        # Delays only ever add to the lag, so the least one seen is nearest to the loss.
        self._least_lag_s = min(self._least_lag_s, self._lag_s)
        if now_s - self._held_at_s < _CATCHING_UP_S:
            return None
        self._lag_s = 0.0
        return round(self._least_lag_s * rate_hz / period) * period

    def _without_corrupt_samples(self, channels_uv: Floats, electrodes_off: Flags) -> tuple[Floats, Flags]:
        """No protocol here has a checksum. A large jump of one sample, in one channel alone, is taken for corrupt.

        Judging a sample takes both its neighbours, so the last two stay for the next call.
        """
        carried = self._tail_uv.shape[1]
        channels_uv[:, :carried], electrodes_off[:, :carried] = self._tail_uv, self._tail_off
        self._tail_uv, self._tail_off = channels_uv[:, -2:].copy(), electrodes_off[:, -2:].copy()
        changes = np.diff(channels_uv, axis=1)
        sizes = np.abs(changes)
        jumps = np.minimum(sizes[:, :-1], sizes[:, 1:]) * (changes[:, :-1] * changes[:, 1:] < 0)
        largest = jumps.max(axis=0)
        corrupt = (largest > _CORRUPT_JUMP_UV) & ((jumps > _CORRUPT_SHARE * largest).sum(axis=0) == 1)
        channels_uv[:, 1:-1][:, corrupt] = np.nan
        given = slice(max(0, carried - 1), -1)
        return channels_uv[:, given], electrodes_off[:, given]
