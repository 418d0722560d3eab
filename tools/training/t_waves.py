"""Average beats with a marked T end, and the harder beats that can be made from them with that end still known."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgcart.analysis.beats.averaging import BEFORE_MS, hybrid_average, levelled
from ecgcart.analysis.beats.finding import find_beats
from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.signals import smoothed
from ecgcart.analysis.values import MS_PER_SAMPLE
from ecgcart.analysis.waves.limits import find_limits
from ecgcart.arrays import Floats

from ..ludb import read_ludb

_MS = MS_PER_SAMPLE * np.arange(420.0)  # from the QRS onset


@dataclass(frozen=True, eq=False)
class Marked:
    """Eight leads from the QRS onset on, and the P wave that belongs before them. Times are from that onset."""

    leads_uv: Floats
    qrs_ms: float
    qt_ms: float
    cycle_ms: float
    next_ms: float
    p_uv: Floats | None = None
    pr_ms: float = 0


def marked_beat(header: Path) -> Marked:
    ecg, marks = read_ludb(header)
    strip = condition(ecg.recording)
    found = find_beats(strip)[-1]
    beat = hybrid_average(strip.samples_uv, found.averaged)
    limits = find_limits(beat, strip, found, doubt_p=False)
    onset = round(limits.qrs_onset_ms / MS_PER_SAMPLE)
    after_ms = 1000 * marks.t_ends_s[:, None] - MS_PER_SAMPLE * found.averaged + BEFORE_MS - onset * MS_PER_SAMPLE
    cycle_ms = found.mean_rr_ms or 1000
    qt_ms = float(np.median(after_ms[np.abs(after_ms - marks.intervals_ms["qt_ms"]) < 120]))
    beat, p_uv, pr_ms = levelled(beat, onset), None, 0.0
    if np.isfinite(marks.intervals_ms["pr_ms"]):
        pr_ms = marks.intervals_ms["pr_ms"]
        p_uv = beat[:, onset - round(pr_ms / MS_PER_SAMPLE) : onset]
        p_uv = p_uv - p_uv[:, :1] * np.linspace(1, 0, p_uv.shape[1])
    leads = beat.take(onset + np.arange(len(_MS)), axis=1, mode="clip")
    return Marked(
        leads, limits.qrs_end_ms - limits.qrs_onset_ms, qt_ms, cycle_ms, found.rr_after_ms or cycle_ms, p_uv, pr_ms
    )


def varied(beat: Marked, others: list[Marked], random: np.random.Generator) -> Marked:
    """The beat at another rate and QT, with some of: a second T, a U wave, atrial waves, noise, and leads missing."""
    other = others[random.integers(len(others))]
    cycle_ms = float(np.exp(random.uniform(np.log(250), np.log(1500))))
    stretch = np.exp(random.normal(0, 0.04) if random.random() < 0.8 else random.normal(0.1, 0.17))
    qt_ms = beat.qt_ms * (cycle_ms / beat.cycle_ms) ** 0.42 * stretch
    qt_ms = min(qt_ms, random.uniform(0.65, 0.9) * cycle_ms, 720)
    qrs_ms = min(beat.qrs_ms, 0.42 * qt_ms)
    leads = _retimed(beat, qrs_ms, qt_ms)
    st_t = np.interp(_MS - qrs_ms, (-20, 0), (0, 1))
    if (shape := random.random()) < 0.15:
        leads += st_t * (_drawn_t(leads, qrs_ms, qt_ms, random) - leads)
    elif shape < 0.55:  # the sum or difference of two T waves that end together is flat, notched or biphasic
        leads += st_t * random.uniform(-0.8, 0.8) * _retimed(other, qrs_ms, qt_ms)
    leads *= 1 + st_t * (np.exp(random.uniform(-1.2, 0.3)) - 1)
    if random.random() < 0.25:
        width_ms = random.uniform(30, 50)
        hump = np.exp(-0.5 * ((_MS - qt_ms - random.uniform(1.6, 2.4) * width_ms) / width_ms) ** 2)
        leads += random.uniform(10, 100) * np.outer(random.normal([0.2, 0.4, 0.4, 1, 1, 0.8, 0.5, 0.3], 0.15), hump)
    next_ms = _add_atria_and_next_beat(leads, other, cycle_ms, qt_ms, random)
    leads += smoothed(random.normal(0, random.exponential(8), leads.shape), 1.0)
    leads += random.normal(0, random.exponential(15), (8, 1)) * np.minimum(_MS / qt_ms, 1)
    kept = random.permutation(8)[: 8 if random.random() < 0.85 else random.integers(1, 8)]
    return Marked(leads[kept].astype(np.float32), qrs_ms, qt_ms, cycle_ms, next_ms)


def _retimed(beat: Marked, qrs_ms: float, qt_ms: float) -> Floats:
    """The beat with its QRS and T ending at these times, and without the P wave that follows it."""
    quiet_until_ms = max(beat.qt_ms + 20, beat.next_ms - max(beat.pr_ms, 150) - 20)
    source_ms = np.interp(_MS, (0, qrs_ms, qt_ms, qt_ms + 1000), (0, beat.qrs_ms, beat.qt_ms, beat.qt_ms + 1000))
    return np.array([np.interp(np.minimum(source_ms, quiet_until_ms), _MS, lead) for lead in beat.leads_uv])


def _drawn_t(leads: Floats, qrs_ms: float, qt_ms: float, random: np.random.Generator) -> Floats:
    """An arch in place of the T wave. Its end is exact, which no mark is, and may be abrupt, as a simulator's is."""
    along = np.clip(1 + (_MS - qt_ms) / (random.uniform(0.45, 0.95) * (qt_ms - qrs_ms)), 0, 1)
    arch = np.abs(np.sin(np.pi * along ** random.uniform(1, 1.5))) ** random.uniform(0.9, 1.7)
    return np.outer(leads[:, round(0.75 * qt_ms / MS_PER_SAMPLE)], arch)


def _add_atria_and_next_beat(
    leads: Floats, other: Marked, cycle_ms: float, qt_ms: float, random: np.random.Generator
) -> float:
    """Adds a P wave, flutter, or fibrillation with its scattered next beats. Returns the time to the next QRS."""

    def add(wave: Floats, from_ms: float, haste: float = 1) -> None:
        leads[:] += [np.interp(haste * (_MS - from_ms), _MS[: wave.shape[1]], lead, left=0, right=0) for lead in wave]

    rhythm = random.random()
    if rhythm < 0.25 or other.p_uv is None:
        cycles_ms = np.maximum(cycle_ms * np.exp(random.normal(0, 0.2, 9)), qt_ms - 10)
        for each_ms in cycles_ms:
            add(other.leads_uv[:, :200] / random.uniform(9, 25), each_ms)
        leads += random.normal(0, 1, (8, 3)) @ smoothed(random.normal(0, random.uniform(5, 35), (3, len(_MS))), 8.0)
        return float(np.median(cycles_ms))
    if rhythm < 0.33:
        period_ms = random.uniform(190, 280)
        for from_ms in np.arange(-random.uniform(0, period_ms), _MS[-1], period_ms):
            add(other.p_uv, from_ms)
        leads -= leads[:, :1].copy()
    else:
        haste = max(1, 600 / cycle_ms) ** random.uniform(0.2, 1) * random.uniform(0.85, 1.15)
        add(other.p_uv * random.uniform(0.8, 2), cycle_ms - other.pr_ms / haste, haste)
    return cycle_ms
