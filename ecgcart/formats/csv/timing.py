"""The sample rate, and any missing rows, from a table's time column."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...errors import EcgError
from ...language import tr
from ..common.limits import is_ecg_rate

_MOST_JUMPS = 0.02  # of the rows; more are the rounding of the times, not missing rows
_FEWEST_ROWS_OF_AN_ECG = 600


@dataclass(frozen=True, eq=False)
class Timing:
    """`places` gives each row's sample number where rows are missing."""

    rate_hz: float | None = None
    places: Ints | None = None
    uneven: bool = False

    def sample_count(self, row_count: int) -> int:
        return row_count if self.places is None else int(self.places[-1]) + 1

    def spread(self, values: Floats) -> Floats:
        if self.places is None:
            return values
        whole = np.full(self.places[-1] + 1, np.nan)
        whole[self.places] = values
        return whole


def timing_of(times: Floats, unit_s: float | None) -> Timing:
    rows = np.arange(len(times))
    known = np.isfinite(times)
    if known.sum() < 2:
        return Timing(uneven=len(times) > 1)
    times = np.interp(rows, rows[known], times[known]) - times[known][0]
    first, last = rows[known][[0, -1]]
    steps = np.diff(times[first : last + 1])
    if steps.min() < 0:
        _refuse_disorder(times[first : last + 1])
    if steps.min() < 0 or times[last] <= 0:
        return Timing(uneven=True)
    places = rows
    if usual := float(np.median(steps)):
        # Averaging the ordinary steps undoes the rounding of the times.
        jumps = steps > 1.6 * usual
        if 0 < jumps.mean() <= _MOST_JUMPS:
            strides = np.ones(len(times) - 1)
            strides[first:last][jumps] = np.round(steps[jumps] / steps[~jumps].mean())
            places = np.concatenate([[0], np.minimum(strides, 1e9).cumsum()]).astype(np.int64)
    step, start = map(float, np.polyfit(places[known], times[known], 1))
    error = float(np.abs(times - start - places * step)[known].max())
    # Coarse times repeat, and may then be a whole tick out.
    tick = float(steps[steps > 0].min()) if steps.min() == 0 else 0.0
    if error > max(2 * step, 1.01 * tick) or tick > 0.02 * times[last]:
        return Timing(uneven=True)
    return Timing(_rate_hz(step, unit_s, 2 * error / times[last]), None if places is rows else places)


def _refuse_disorder(times: Floats) -> None:
    """No sample rate mends rows that were sorted or joined. A clock that jitters or wraps round is left to one."""
    steps = np.diff(times)
    falls = np.flatnonzero(steps < 0)
    ordered = np.diff(np.sort(times))
    far_back = steps.min() < -10 * ordered.max()
    if 2 * len(falls) > len(steps) or (far_back and ordered.max() < 1.6 * ordered.min()):
        raise EcgError(
            tr("The rows are not in the order of time; sort them by their time or number, and save the file.")
        )
    rows = int(falls[0]) + 1
    wraps = rows & (rows - 1) == 0  # as a binary counter does
    if rows >= _FEWEST_ROWS_OF_AN_ECG and times[rows] == times[0] and not wraps:
        raise EcgError(
            tr(
                "The time or sample number starts again after {rows} rows, so the table seems to hold several "
                "ECGs; save each to a file of its own, or if it is one ECG, delete that column and give --rate.",
                rows=rows,
            )
        )


def _rate_hz(step: float, unit_s: float | None, doubt: float) -> float | None:
    """Rates of ECGs span less than a thousandfold, so at most one unit fits. Steps of 1 may just count the rows."""
    if unit_s is None and abs(step - 1) < 1e-6:
        return None
    rates_hz = [1 / (step * unit) for unit in ((unit_s,) if unit_s else (1.0, 1e-3, 1e-6))]
    rate_hz = next((hz for hz in rates_hz if unit_s or is_ecg_rate(round(hz, 3))), None)
    if rate_hz is None:
        return None
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) <= rate_hz * (doubt + 1e-7) else round(rate_hz, 4)
