"""Telling a front end that keeps losing samples from one that has lost a few."""

from collections import deque

from ecgcart.language import tr

from .buffer import RATE_HZ, Block
from .interface import BaseDriver

_WATCHED_S = 10
_LOSSY_SECONDS = 4


class LossWatch:
    def __init__(self, driver: BaseDriver) -> None:
        self._driver = driver
        self._lossy_seconds: deque[int] = deque(maxlen=_LOSSY_SECONDS)

    def advice(self, block: Block) -> str | None:
        """What to do, while samples were lost in four of the last ten seconds. Give it each block in turn."""
        second = block.end // RATE_HZ
        if (block.bridged_s or block.lost.any()) and second not in self._lossy_seconds:
            self._lossy_seconds.append(second)
        if len(self._lossy_seconds) < _LOSSY_SECONDS or second - self._lossy_seconds[0] >= _WATCHED_S:
            return None
        if "sample_rate_hz" in self._driver.choices and self._driver.rate_hz > RATE_HZ:
            return tr("The ECG module keeps losing samples; lower its sample rate in the set-up.")
        return tr("The ECG module keeps losing samples; check its cable, or bring it nearer to its receiver.")
