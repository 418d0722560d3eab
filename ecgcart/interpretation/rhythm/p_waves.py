"""The search for P waves over the whole strip.

As in the Glasgow program (Yang, section 4.2), the search runs on a filtered first difference. It departs
in using every lead at once, with the QRST complexes taken away, and in matching this ECG's own P wave
instead of a catalogue of shapes: that finds small P waves, and those that ride on a T wave.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...analysis.signals import median
from ...arrays import Flags, Floats, Ints
from .traces import COARSE_HZ, Traces

WIDTH = 12  # samples of a P wave
NOISE_FLOOR_UV = 4.0  # of the slope, so that a quiet lead cannot outvote the rest
MATCH = 0.6  # the least correlation of a P wave with the template
SIZES = (0.5, 2.0)  # and its size against the template's
CLOSEST = 15  # samples between two P waves
CANDIDATES = 8
MOST_HIDDEN = 0.3


@dataclass(frozen=True, eq=False)
class Slopes:
    """Every P-sized window of the first difference, leads side by side and weighed by their noise."""

    samples: Floats  # (time, lead), with room for the last window
    hidden: Flags

    @cached_property
    def windows(self) -> Floats:
        """A view, since a copy would take twelve times the memory."""
        leads = self.samples.shape[1]
        return sliding_window_view(self.samples.ravel(), WIDTH * leads)[::leads]

    @cached_property
    def norms(self) -> Floats:
        norms: Floats = np.sqrt(np.vecdot(self.windows, self.windows)) + 1e-6
        return norms

    def against(self, template: Floats) -> tuple[Floats, Floats]:
        """Each window's correlation with the template, and its size as a multiple of the template's."""
        products, norm = np.vecdot(self.windows, template), float(np.linalg.norm(template)) + 1e-6
        return products / (self.norms * norm), products / norm**2


@dataclass(frozen=True, eq=False)
class PWaves:
    """Like waves found in the strip. `clarity` is their median correlation with their own mean."""

    onsets_s: Floats
    clarity: float
    template: Floats | None = None


NO_P_WAVES = PWaves(np.empty(0), 0.0)


def slopes_of(traces: Traces) -> tuple[Slopes, Slopes]:
    """The slopes with the QRST complexes taken away, and with them left in."""
    atrial = slope(traces.atrial, traces.hidden)
    visible = atrial[:, ~traces.hidden] if not traces.hidden.all() else atrial
    weights = 1 / (np.sort(np.abs(visible))[:, [visible.shape[1] // 2]] + NOISE_FLOOR_UV)
    hidden = np.convolve(traces.hidden, np.full(WIDTH, 1 / WIDTH))[WIDTH - 1 :] > MOST_HIDDEN
    whole = slope(traces.whole, traces.hidden)
    return Slopes(_by_time(atrial * weights), hidden), Slopes(_by_time(whole * weights), hidden)


def locked_p_waves(slopes: Slopes, expected_s: Floats) -> tuple[Floats, Floats | None]:
    """How like the others each wave at the expected onsets is (NaN where hidden), and their mean."""
    at = np.rint(expected_s * COARSE_HZ).astype(int)
    seen = (at >= 2) & (at < len(slopes.norms) - 2)
    seen[seen] = ~slopes.hidden[at[seen]]
    likeness = np.full(len(at), np.nan)
    if seen.sum() < 2:
        return likeness, None
    units = slopes.windows[at[seen]] / slopes.norms[at[seen], None]
    others = units.sum(axis=0) - units  # a wave must not vouch for itself
    nearby = at[seen, None] + np.arange(-2, 3)
    products = np.einsum("bsk,bk->bs", slopes.windows[nearby], others) / slopes.norms[nearby]
    likeness[seen] = products.max(axis=1) / (np.linalg.norm(others, axis=1) + 1e-6)
    return likeness, median(slopes.windows[at[seen]].T)


def matching(slopes: Slopes, template: Floats) -> PWaves:
    """Every wave that is like the template."""
    likeness, size = slopes.against(template)
    at = _matches(slopes, likeness, size)
    if not len(at):
        return NO_P_WAVES
    before, here, after = (likeness[np.clip(at + step, 0, len(likeness) - 1)] for step in (-1, 0, 1))
    between = np.clip((after - before) / (2 * (2 * here - before - after) + 1e-9), -0.5, 0.5)
    return PWaves((at + between) / COARSE_HZ, float(np.median(here)), template)


def free_p_waves(slopes: Slopes) -> PWaves:
    """The wave that recurs best, wherever it stands: each of the strongest waves is tried as the template."""
    peaks = _peaks(np.where(slopes.hidden, 0, slopes.norms), 1e-3)
    strongest = peaks[np.argsort(-slopes.norms[peaks])[: 2 * CANDIDATES : 2]]
    best_score, best = 0.0, np.empty(0, int)
    for candidate in strongest:
        likeness, size = slopes.against(slopes.windows[candidate])
        at = _matches(slopes, likeness, size)
        # Size counts, or what the subtraction leaves of each QRST would win by recurring so well.
        score = float((likeness[at[at != candidate]] - MATCH + 0.05).sum() * slopes.norms[candidate])
        if score > best_score:
            best_score, best = score, at
    if len(best) < 3:
        return NO_P_WAVES
    return matching(slopes, slopes.windows[best].mean(axis=0))


def slope(samples: Floats, hidden: Flags) -> Floats:
    """A difference over 20 ms, as Glasgow's is, then smoothed; zero where hidden."""
    first, last = samples[:, :1], samples[:, -1:]
    padded = np.concatenate([first, first, samples, last, last], axis=1)
    difference = padded[:, 2:] - padded[:, :-2]
    smooth: Floats = (difference[:, :-2] + 2 * difference[:, 1:-1] + difference[:, 2:]) / 4 * ~hidden
    return smooth


def _by_time(rows: Floats) -> Floats:
    padded = np.zeros((rows.shape[1] + WIDTH - 1, len(rows)), np.float32)
    padded[: rows.shape[1]] = rows.T
    return padded


def _matches(slopes: Slopes, likeness: Floats, size: Floats) -> Ints:
    return _peaks(np.where((size > SIZES[0]) & (size < SIZES[1]) & ~slopes.hidden, likeness, 0), MATCH)


def _peaks(values: Floats, least: float) -> Ints:
    """Where `values` reach `least` and nothing within CLOSEST samples is higher."""
    high = np.flatnonzero(values >= least)
    around = sliding_window_view(np.pad(values, CLOSEST), 2 * CLOSEST + 1)[high]
    peaks: Ints = high[around.argmax(axis=1) == CLOSEST]
    return peaks
