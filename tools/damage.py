"""Seeded damage to an ECG, and whether its reading then is the clean one or says that it is doubtful."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ecgcart import Ecg, Report
from ecgcart.arrays import Floats
from ecgcart.interpretation.values import Summary

DOUBTS = {
    *("no-average-beat", "too-noisy", "leads-contradict", "leads-doubtful", "leads-left-out", "measurement-error"),
    *("rhythm-uncertain", "qrs-uncertain", "qt-uncertain", "st-uncertain", "t-unmeasured", "few-beats"),
}
TOLERANCES = {"heart_rate_bpm": 5, "pr_ms": 20, "qrs_ms": 15, "qt_ms": 30}

Chance = np.random.Generator


def _rows(samples_uv: Floats, chance: Chance) -> list[int]:
    """One lead, a few, or all."""
    count = chance.choice([1, 1, 3, len(samples_uv)])
    return [int(row) for row in chance.permutation(len(samples_uv))[:count]]


def _stretch(samples_uv: Floats, rate_hz: float, chance: Chance, longest_s: float) -> slice:
    length = round(chance.uniform(0.05, longest_s) * rate_hz)
    start = int(chance.integers(samples_uv.shape[1] - length))
    return slice(start, start + length)


def _gaps(samples_uv: Floats, rate_hz: float, chance: Chance) -> None:
    rows = _rows(samples_uv, chance)
    for _ in range(chance.integers(1, 8)):
        samples_uv[rows, _stretch(samples_uv, rate_hz, chance, 0.8)] = np.nan


def _steps(samples_uv: Floats, _rate_hz: float, chance: Chance) -> None:
    rows = _rows(samples_uv, chance)
    for _ in range(chance.integers(1, 5)):
        samples_uv[rows, chance.integers(samples_uv.shape[1]) :] += chance.uniform(-3000, 3000)


def _saturation(samples_uv: Floats, rate_hz: float, chance: Chance) -> None:
    samples_uv[_rows(samples_uv, chance), _stretch(samples_uv, rate_hz, chance, 3)] = chance.choice([-5000, 5000])


def _bursts(samples_uv: Floats, rate_hz: float, chance: Chance) -> None:
    where = _rows(samples_uv, chance), _stretch(samples_uv, rate_hz, chance, 3)
    samples_uv[where] += chance.normal(0, chance.uniform(100, 1000), samples_uv[where].shape)


def _scaled(samples_uv: Floats, _rate_hz: float, chance: Chance) -> None:
    samples_uv[chance.integers(len(samples_uv))] *= chance.choice([0.1, 0.25, 3, 4, 10])


def _shifted(samples_uv: Floats, rate_hz: float, chance: Chance) -> None:
    row = chance.integers(len(samples_uv))
    samples_uv[row] = np.roll(samples_uv[row], round(chance.choice([-1, 1]) * chance.uniform(0.02, 0.4) * rate_hz))


DAMAGES: dict[str, Callable[[Floats, float, Chance], None]] = {
    "gaps": _gaps,
    "steps": _steps,
    "saturation": _saturation,
    "bursts": _bursts,
    "one lead scaled": _scaled,
    "one lead shifted": _shifted,
}


def damaged(ecg: Ecg, kind: str, seed: int) -> Ecg:
    samples_uv = ecg.recording.samples_uv.copy()
    DAMAGES[kind](samples_uv, ecg.recording.sample_rate_hz, np.random.default_rng(seed))
    return replace(ecg, recording=replace(ecg.recording, samples_uv=samples_uv))


def says_doubt(report: Report) -> bool:
    interpretation = report.interpretation
    return interpretation.summary is Summary.UNSATISFACTORY or any(s.id in DOUBTS for s in interpretation.statements)


def warns(report: Report, clean: Report) -> bool:
    return not set(report.warnings) <= set(clean.warnings)


def alerts_to_infarct(report: Report) -> bool:
    return any(statement.critical and statement.section != "rhythm" for statement in report.interpretation.statements)


def reads_alike(report: Report, clean: Report) -> bool:
    """The same rate and intervals, and nothing abnormal that the clean ECG does not have."""
    for name, tolerance in TOLERANCES.items():
        found, expected = (getattr(each.analysis.measurements, name) for each in (report, clean))
        if found != expected and (found is None or expected is None or abs(found - expected) > tolerance):
            return False
    known = {statement.id for statement in clean.interpretation.statements}
    gained = [statement for statement in report.interpretation.statements if statement.id not in known]
    return all(statement.summary.gravity <= Summary.BORDERLINE_NORMAL.gravity for statement in gained)
