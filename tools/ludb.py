"""A record of the Lobachevsky University database (Kalyakulina et al., IEEE Access 2020;8:186181), with its marks."""

from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import numpy as np
import wfdb

import ecgcart
from ecgcart import Ecg
from ecgcart.arrays import Floats
from ecgcart.leads import STANDARD

# Each interval runs from the onset of one wave to the onset (0) or the end (1) of another.
INTERVALS = {"p_duration_ms": ("p", "p", 1), "pr_ms": ("p", "N", 0), "qrs_ms": ("N", "N", 1), "qt_ms": ("N", "t", 1)}
_MS_PER_SAMPLE = 2
_SAME_BEAT_MS = 150
_FEWEST_LEADS = 6
# The very earliest and latest marks give a QRS of 120 ms or more in half the ECGs that have no block.
_RANK = 2


@dataclass(frozen=True, eq=False)
class Marks:
    """The beats, and the median over them of each global interval, which is NaN if its waves are not marked."""

    beats_s: Floats
    intervals_ms: dict[str, float]
    t_ends_s: Floats


def read_ludb(header: Path) -> tuple[Ecg, Marks]:
    record = str(header.with_suffix(""))
    ecg = ecgcart.read(header)
    # The published gains scale every lead to 1 mV, so that III is not II − I. The stored integers are µV.
    stored = wfdb.rdrecord(record, physical=False).d_signal.T
    return replace(ecg, recording=replace(ecg.recording, leads=STANDARD, samples_uv=stored)), _marks(record)


def _marks(record: str) -> Marks:
    waves: dict[str, list[list[int]]] = {"p": [], "N": [], "t": []}
    qrs_samples: list[int] = []
    for lead in STANDARD:
        marked = wfdb.rdann(record, lead.lower())
        qrs_samples.extend(marked.sample[np.equal(marked.symbol, "N")])
        for at, symbol in enumerate(marked.symbol[1:-1], start=1):
            if symbol in waves and (marked.symbol[at - 1], marked.symbol[at + 1]) == ("(", ")"):
                waves[symbol].append(_MS_PER_SAMPLE * marked.sample[at - 1 : at + 2])
    peaks_ms = _MS_PER_SAMPLE * np.sort(qrs_samples)
    groups = np.split(peaks_ms, np.flatnonzero(np.diff(peaks_ms) > _SAME_BEAT_MS) + 1)
    beats_ms = np.array([np.median(group) for group in groups if len(group) >= _FEWEST_LEADS])
    limits = {symbol: _global_limits(symbol, np.reshape(found, (-1, 3)), beats_ms) for symbol, found in waves.items()}
    intervals_ms = {}
    for name, (first, last, end) in INTERVALS.items():
        each = [limits[last][beat][end] - limits[first][beat][0] for beat in limits[first].keys() & limits[last].keys()]
        intervals_ms[name] = median(each) if each else np.nan
    return Marks(beats_ms / 1000, intervals_ms, np.array([end for _, end in limits["t"].values()]) / 1000)


def _global_limits(symbol: str, waves_ms: Floats, beats_ms: Floats) -> dict[int, tuple[float, float]]:
    """For each beat in which enough leads show this wave, its third-earliest onset and third-latest end."""
    after_ms = waves_ms[:, 1:2] - beats_ms
    lowest_ms, highest_ms = {"p": (-450, 0), "N": (-_SAME_BEAT_MS, _SAME_BEAT_MS), "t": (0, 600)}[symbol]
    distances = np.where((after_ms > lowest_ms) & (after_ms < highest_ms), np.abs(after_ms), np.inf)
    owners = np.where(np.isfinite(distances).any(axis=1), distances.argmin(axis=1), -1)
    return {
        beat: (float(np.sort(own[:, 0])[_RANK]), float(np.sort(own[:, 2])[-1 - _RANK]))
        for beat in range(len(beats_ms))
        if len(own := waves_ms[owners == beat]) >= _FEWEST_LEADS
    }
