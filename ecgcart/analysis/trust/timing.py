"""Leads that are out of step with the rest, as when a file joins leads that were not taken at the same moment.

All leads see one heart, so the slopes of each QRS are nearly a weighted sum of the other leads' slopes. A lead
is out of step when that holds far better at another time than at its own.
"""

from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Floats
from ..signals import samples_in, smoothed
from ..values import AverageBeat

_COLUMNS = (("I", "II"), ("V1", "V2", "V3"), ("V4", "V5", "V6"))  # of a printed ECG
_FEWEST_LEADS = 6
_SIGMA = 2.0
_REACH = samples_in(140)
_RIDGE = 0.01
_POOR_FIT, _GOOD_FIT, _BETTER = 0.2, 0.2, 0.18  # as the share of a lead that is left unexplained
_LEAST_SHIFT = samples_in(12)
_LEAST_COLUMN_SHIFT = samples_in(24)
_MOST_OF_QRS = 0.7
_NO_FIT, _LITTLE_OF_QRS = 0.7, 0.15


def out_of_step(average: AverageBeat) -> tuple[str, ...]:
    """One lead, or a column of them. With two or more, nobody can say which side is right."""
    names, middle = average.leads, samples_in(average.fiducial_ms)
    if len(names) < _FEWEST_LEADS:
        return ()
    slopes = np.diff(smoothed(average.samples_uv, _SIGMA)).astype(float)
    qrs = _unit(slopes[:, middle - _REACH : middle + _REACH])
    unexplained = 1 / np.diag(np.linalg.inv(qrs @ qrs.T + _RIDGE * np.eye(len(qrs))))
    centres = (qrs**2 @ np.arange(2 * _REACH)).tolist()
    for column in _COLUMNS:
        rows = [row for row, name in enumerate(names) if name in column]
        usual = median(centre for row, centre in enumerate(centres) if row not in rows)
        apart = len(rows) > 1 and min(abs(centres[row] - usual) for row in rows)
        if apart > _LEAST_COLUMN_SHIFT and _fits_better_elsewhere(slopes, qrs, rows, middle):
            return tuple(names[row] for row in rows)
    for row in np.argsort(-unexplained).tolist():
        if unexplained[row] > _POOR_FIT and _fits_better_elsewhere(slopes, qrs, [row], middle):
            return (names[row],)
    return ()


def _fits_better_elsewhere(slopes: Floats, qrs: Floats, rows: list[int], middle: int) -> bool:
    others = np.delete(qrs, rows, axis=0)
    basis = np.linalg.solve(np.linalg.cholesky(others @ others.T + _RIDGE * np.eye(len(others))), others)
    windows = sliding_window_view(slopes[rows], 2 * _REACH, axis=1)
    energy = np.einsum("lws,lws->lw", windows, windows) + 1e-9
    left = (1 + _RIDGE - ((windows @ basis.T) ** 2).sum(axis=2) / energy).mean(axis=0)
    own = middle - _REACH
    if left[own] > _NO_FIT and (energy[:, own] < _LITTLE_OF_QRS * energy.max(axis=1)).all():
        return True  # its QRS is elsewhere, perhaps at the very edge of the beat
    holds_qrs = (energy > _MOST_OF_QRS * energy.max(axis=1, keepdims=True)).all(axis=0)
    best = int(np.where(holds_qrs, left, np.inf).argmin())
    return abs(best - own) >= _LEAST_SHIFT and bool(left[best] < min(_GOOD_FIT, _BETTER * left[own]))


def _unit(rows: Floats) -> Floats:
    unit: Floats = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)
    return unit
