"""The columns of a printed page, in a file that does not say when each was recorded.

Some files fill a lead with a constant outside its column. Others, made from paper, start every column at time 0; read
as simultaneous, their beats would be mixed into complexes that no heart made. Both become sequential leads here.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from ...analysis.signals import smoothed
from ...arrays import Floats
from ...language import kept
from ...lead_groups import LONGEST_COLUMN_S, groups_of
from ...leads import CHEST, LIMB
from .limits import check_size

_Columns = tuple[tuple[str, ...], ...]
_THREE_BY_FOUR = (LIMB[:3], LIMB[3:], CHEST[:3], CHEST[3:])
_CABRERA = (("aVL", "I", "aVR"), ("II", "aVF", "III"), CHEST[:3], CHEST[3:])
_SIX_BY_TWO = (LIMB, CHEST)
_SHORTEST_FILLING_S = 1.0
_COLUMN_S = (1.0, LONGEST_COLUMN_S)
_LONGEST_QUARTER_S = 3.5
# Limb leads of one time lie in a plane, whatever their names and gains. These are shares of their rms that do not.
_OFF_THE_PLANE, _OVER_OWN_COLUMN = 0.02, 4.0
_QRS_SIGMA_S = 0.02
_CLEAR_QRS = 3.0  # the highest activity over the usual
_TOGETHER, _APART = 0.8, 0.75  # correlations of the activity of two leads in one column, and in two


def in_own_time(leads: Sequence[str], samples_uv: Floats, rate_hz: float, warnings: list[str]) -> Floats:
    """The samples with each column at its own time and NaN outside it; or as they are, if they are simultaneous."""
    if groups_of(leads, unfilled := _without_filling(samples_uv, rate_hz), rate_hz):
        samples_uv = unfilled
    ends = samples_uv.shape[1] - np.isnan(samples_uv[:, ::-1]).argmin(axis=1) if np.isnan(samples_uv).any() else None
    length = samples_uv.shape[1] if ends is None else int(np.median(ends))
    if not _COLUMN_S[0] <= length / rate_hz <= _COLUMN_S[1]:
        return samples_uv
    rows = dict(zip(leads, samples_uv[:, :length], strict=True))
    if any(np.isnan(row).mean() > 0.2 for row in rows.values()) or not (columns := _stacked(rows, rate_hz)):
        return samples_uv
    check_size(len(leads), length * len(columns))
    placed = np.full((len(leads), max(length * len(columns), samples_uv.shape[1])), np.nan)
    for row, name in enumerate(leads):
        if ends is not None and ends[row] > 1.5 * length:  # a rhythm strip
            placed[row, : ends[row]] = samples_uv[row, : ends[row]]
        else:
            start = length * next((at for at, column in enumerate(columns) if name in column), 0)
            placed[row, start : start + length] = rows[name]
    warnings.append(
        kept(
            "The file starts all leads together, but they show different beats; they were read as {count} columns "
            "of a printed page, one after another.",
            count=len(columns),
        )
    )
    return placed


def _without_filling(samples_uv: Floats, rate_hz: float) -> Floats:
    least = round(_SHORTEST_FILLING_S * rate_hz)
    filled = [np.ptp(end, axis=1) == 0 for end in (samples_uv[:, :least], samples_uv[:, -least:])]
    if 2 * (filled[0] | filled[1]).sum() <= len(samples_uv):
        return samples_uv
    unfilled = samples_uv.copy()
    for rows, at_end in ((unfilled, filled[0]), (unfilled[:, ::-1], filled[1])):
        for row in np.flatnonzero(at_end):
            rows[row, : (rows[row] != rows[row, 0]).argmax()] = np.nan
    return unfilled


def _stacked(rows: dict[str, Floats], rate_hz: float) -> _Columns:
    """The columns that these leads fall into, if they are not of one time."""
    rows = {name: np.nan_to_num(np.diff(row)) for name, row in rows.items()}
    is_quarter = len(next(iter(rows.values()))) <= _LONGEST_QUARTER_S * rate_hz
    if {*LIMB} <= rows.keys():
        waves = {name: smoothed(rows[name], rate_hz / 100) for name in LIMB}
        for columns in (_THREE_BY_FOUR, _CABRERA):
            within = max(_off_the_plane([waves[name] for name in column]) for column in columns[:2])
            if _off_the_plane(list(waves.values())) > max(_OFF_THE_PLANE, _OVER_OWN_COLUMN * within):
                return columns
    activity = {name: _activity(row, rate_hz) for name, row in rows.items()}
    first, second, third, fourth = _THREE_BY_FOUR
    if is_quarter and (_apart(first, second, activity) or _apart(third, fourth, activity)):
        return _THREE_BY_FOUR
    return _SIX_BY_TWO if _apart(LIMB, CHEST, activity) else ()


def _off_the_plane(leads: list[Floats]) -> float:
    sizes = np.linalg.svd(np.array(leads), compute_uv=False)
    return float(np.linalg.norm(sizes[2:]) / (np.linalg.norm(sizes) + 1e-9))


def _activity(slopes: Floats, rate_hz: float) -> Floats:
    """High in every QRS, whatever its shape."""
    return smoothed(np.abs(smoothed(slopes, max(0.5, rate_hz / 250))), _QRS_SIGMA_S * rate_hz)


def _apart(one: Sequence[str], other: Sequence[str], activity: dict[str, Floats]) -> bool:
    """Whether each column shows clear beats, and at other times than the other does."""
    columns = [
        [activity[name] for name in column if name in activity and np.ptp(activity[name])] for column in (one, other)
    ]
    for leads in columns:
        likeness = [np.corrcoef(first, second)[0, 1] for first, second in combinations(leads, 2)]
        clear = [lead.max() >= _CLEAR_QRS * np.median(lead) for lead in leads]
        if not likeness or np.median(likeness) < _TOGETHER or 2 * sum(clear) <= len(clear):
            return False
    return all(np.corrcoef(first, second)[0, 1] < _APART for first, second in product(*columns))
