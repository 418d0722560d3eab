"""A recording as an endless signal at a device's rate."""

import numpy as np

from ecgcart.analysis.signals import bridged
from ecgcart.arrays import Floats
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import Recording

from ..resampler import Resampler
from ..stream import SETTLE_S

_LEAD_IN_S = 1.0
_MATCH_S = 1.5
_SEARCH_S = 10.0


class Loop:
    """A recording's eight leads, then a stretch of them that leads from its last beats back to its first.

    A lead that the recording lacks, or has lost, is NaN.
    """

    def __init__(self, recording: Recording) -> None:
        if not set(INDEPENDENT) & set(recording.available_leads):
            raise EcgError(
                tr(
                    "The file holds none of the leads {independent}; choose a 12-lead ECG.",
                    independent=", ".join(INDEPENDENT),
                )
            )
        self.rate_hz = recording.sample_rate_hz
        rows = np.full((len(INDEPENDENT), recording.samples_uv.shape[1]), np.nan, np.float32)
        for row, name in zip(rows, INDEPENDENT, strict=True):
            if name in recording.available_leads:
                row[:] = recording.lead(name)
            for span in recording.lead_off:
                if span.lead == name:
                    row[round(span.start_s * self.rate_hz) : round(span.end_s * self.rate_hz)] = np.nan
        self.samples_uv = np.concatenate([rows, self._way_back(rows)], axis=1)

    def _way_back(self, rows: Floats) -> Floats:
        """From where the signal is most like its own end, to where it is most like its start, so the rhythm holds."""
        near = rows[:, : round(_SEARCH_S * self.rate_hz)]
        middle = near.shape[1] // 2
        width = min(round(_MATCH_S * self.rate_hz), middle // 2)
        if width < 2:
            return rows[:, :0]
        parts = near, rows[:, :width], rows[:, -width:]
        near, start, end = (bridged(part, np.isnan(part), self.rate_hz) for part in parts)
        first = _best_match(near[:, :middle], end) + width
        last = middle + 1 + _best_match(near[:, middle + 1 :], start)
        offsets = np.linspace(end[:, -1] - near[:, first - 1], start[:, 0] - near[:, last], last - first, axis=1)
        way_back: Floats = (rows[:, first:last] + offsets).astype(np.float32)
        return way_back


def _best_match(rows: Floats, pattern: Floats) -> int:
    """Where `pattern` differs least from `rows`, whatever the offset between them."""
    rows = rows - rows.mean(axis=1, keepdims=True, dtype=np.float64)
    pattern = pattern - pattern.mean(axis=1, keepdims=True, dtype=np.float64)
    length, width = rows.shape[1], pattern.shape[1]
    products = np.fft.irfft(np.fft.rfft(rows) * np.fft.rfft(pattern, length).conj(), length)[:, : length - width + 1]
    sums, squares = (np.cumsum(np.pad(part, ((0, 0), (1, 0))), axis=1) for part in (rows, rows**2))
    spread = squares[:, width:] - squares[:, :-width] - (sums[:, width:] - sums[:, :-width]) ** 2 / width
    return int((spread - 2 * products).sum(axis=0).argmin())


class Playback:
    """It starts just before the recording does, so that the first sample the cart keeps is the recording's first."""

    def __init__(self, loop: Loop, rate_hz: float) -> None:
        self._loop = loop
        self._rate_hz = rate_hz
        lead_in = round(_LEAD_IN_S * loop.rate_hz)
        self._position = -lead_in
        self._resampler = Resampler(loop.rate_hz, rate_hz, len(INDEPENDENT), lead_in / loop.rate_hz - SETTLE_S)

    def read(self, count: int) -> Floats:
        """About `count` samples, and none at first."""
        wanted = max(1, round(count * self._loop.rate_hz / self._rate_hz))
        samples_uv = self._loop.samples_uv.take(np.arange(self._position, self._position + wanted), axis=1, mode="wrap")
        self._position += wanted
        return self._resampler.push(samples_uv)
