"""Whether two ECGs look like the same heart's. `resources/networks/resemblance-card.md` describes the model."""

from collections.abc import Sequence

import numpy as np

from .. import trees
from ..analysis.values import Fault
from ..arrays import Floats
from ..interpretation.limits import limits
from ..interpretation.rhythm.traces import COARSE_HZ, coarsened
from ..leads import INDEPENDENT
from ..patient import DAYS_PER_YEAR
from ..report import Report
from .differences import can_compare_contour
from .pair import Pair, days_between, taken_at

LIMITS = limits("serial", "resemblance")
_SPAN_MS = (-300, 700)  # from the QRS onset, as are the waves below
_TIME_MS = np.arange(*_SPAN_MS, 1000 / COARSE_HZ)
_P_MS = np.arange(-230.0, -10, 10)
_P_LAGS_MS = (-40, -20, -10, 0, 10, 20, 40)
_QRS_MS = np.arange(-10.0, 150, 10)
_T_MS = np.linspace(0, 320, 17)  # after the QRS, at 60/min
_FLOOR_UV = 5.0  # a wave this small is as good as flat


def unlike_every(pairs: Sequence[Pair]) -> Report | None:
    """The most recent of the earlier ECGs that can be judged, if the later one is very unlike them all.

    One that it does resemble clears it: the heart may have changed since the others, or they may be the misfiled ones.
    """
    judged = [pair for pair in pairs if can_be_judged(pair)]
    if judged and all(strangeness(pair) >= LIMITS.unlike_log_odds for pair in judged):
        return judged[-1].earlier
    return None


def can_be_judged(pair: Pair) -> bool:
    return (
        can_compare_contour(pair)
        and pair.earlier.ecg.recording.placement is pair.later.ecg.recording.placement
        and len(_sound_leads(pair)) >= LIMITS.fewest_leads
        and not _may_have_grown(pair)
    )


def strangeness(pair: Pair) -> float:
    """The log-odds that the two ECGs are of different people."""
    model, found = trees.shipped("resemblance"), features(pair)
    return float(model.scores([found[name] for name in model.features])[0])


def features(pair: Pair) -> dict[str, float]:
    """How the average beats differ, up to 42 Hz so that every sample rate looks alike. A missing lead's are NaN."""
    names = _sound_leads(pair)
    before, now = map(coarsened, pair.beats(names, _SPAN_MS))
    measured = pair.measurements
    qrs = _at(before, _QRS_MS), _at(now, _QRS_MS)
    p_before = _level(_at(before, _P_MS))
    p_now = max((_level(_at(now, _P_MS + lag)) for lag in _P_LAGS_MS), key=lambda p: _correlation(p_before, p).sum())
    t_before, t_now = (
        _at(beat, _QRS_MS[-1] - 20 + _T_MS * np.sqrt(min(one.rr_ms or 1000, 1500) / 1000))
        for beat, one in zip((before, now), measured, strict=True)
    )
    waves = {
        "p": (p_before, p_now),
        "qrs": qrs,
        "qrs start": (qrs[0][:, :6], qrs[1][:, :6]),
        "qrs end": (qrs[0][:, 8:], qrs[1][:, 8:]),
        "qrs bends": (np.diff(qrs[0], 2), np.diff(qrs[1], 2)),
        "t": (t_before, t_now),
    }
    found: dict[str, float] = {}
    for wave, (one, other) in waves.items():
        sizes = np.log(_size(other) / _size(one))
        for what, values in (("correlation", _correlation(one, other)), ("size", np.abs(sizes))):
            by_lead = dict(zip(names, values.tolist(), strict=True))
            found |= {f"{wave} {what} {name}": by_lead.get(name, np.nan) for name in INDEPENDENT}
            ranked = np.sort(values)
            overall = {"least": ranked[0], "middle": ranked[len(names) // 2], "most": ranked[-1], "mean": values.mean()}
            found |= {f"{wave} {what} {how}": float(value) for how, value in overall.items()}
        found[f"{wave} correlation together"] = float(_correlation(one.ravel(), other.ravel()))
        found[f"{wave} size spread"] = float(sizes.std())
    # Moving the electrodes mixes the leads anew, but leaves the time courses that they are mixed from.
    courses = [np.linalg.svd(wave, full_matrices=False)[2][:3] for wave in qrs]
    found |= {
        f"qrs course {at}": float(cosine) for at, cosine in enumerate(np.linalg.svdvals(courses[0] @ courses[1].T))
    }
    for name in ("pr_ms", "qrs_ms", "rr_ms"):
        first, second = (getattr(one, name) or np.nan for one in measured)
        found[f"{name} change"], found[f"{name} mean"] = abs(second - first), (first + second) / 2
    return found


def _sound_leads(pair: Pair) -> list[str]:
    qualities = (pair.earlier.analysis.quality, pair.later.analysis.quality)
    clipped = {name for quality in qualities for name, lead in quality.items() if Fault.CLIPPED in lead.faults}
    return [name for name in pair.among(INDEPENDENT) if name not in clipped]


def _may_have_grown(pair: Pair) -> bool:
    """A child's ECG changes with age, and the faster the younger the child."""
    ages = [age for report in (pair.earlier, pair.later) if (age := report.ecg.age_years) is not None]
    if not ages:
        return False
    days = days_between(taken_at(pair.earlier), taken_at(pair.later))
    years_apart = max(ages) - min(ages) if days is None else abs(days) / DAYS_PER_YEAR
    youngest = min(ages) - (years_apart if pair.earlier.ecg.age_years is None else 0)
    return youngest < LIMITS.grown_years and years_apart > LIMITS.growth_share * youngest


def _at(beat: Floats, times_ms: Floats) -> Floats:
    place = (times_ms - _SPAN_MS[0]) * COARSE_HZ / 1000
    whole = place.astype(int)
    return np.asarray(beat[:, whole] + (place - whole) * (beat[:, whole + 1] - beat[:, whole]))


def _level(wave: Floats) -> Floats:
    return np.asarray(wave - wave.mean(axis=-1, keepdims=True))


def _size(wave: Floats) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(wave, wave) / wave.shape[-1] + _FLOOR_UV**2))


def _correlation(one: Floats, other: Floats) -> Floats:
    one, other = _level(one), _level(other)
    return np.asarray(np.vecdot(one, other) / np.sqrt(np.vecdot(one, one) * np.vecdot(other, other) + 1e-6))
