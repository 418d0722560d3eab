"""Changes of rhythm and rate.

As in Ariet and Pryor, rhythms are compared by their statements; but two that measure alike have not changed.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean, pstdev

from ..interpretation.findings import because
from ..interpretation.limits import limits
from ..interpretation.values import Section, Statement, Wave
from .changes import Change, Shift, changed, remark
from .pair import Pair
from .shifts import INTERVALS, angle_between, atrial_waves_alike, p_wave_in_both, pr_moved, rate_moved

RATE = limits("serial", "rate")
_SINUS, _ECTOPIC, _PACED = "sinus", "ectopic atrial", "paced"
_MECHANISMS = {
    _SINUS: ("sinus-rhythm", "sinus-bradycardia", "marked-sinus-bradycardia", "sinus-tachycardia", "sinus-arrhythmia"),
    _ECTOPIC: ("ectopic-atrial-rhythm", "ectopic-atrial-tachycardia"),
    "junctional": ("junctional-rhythm",),
    "fibrillation": ("atrial-fibrillation",),
    "flutter": ("atrial-flutter",),
    "supraventricular": ("supraventricular-tachycardia",),
    "wide-complex": ("wide-complex-tachycardia", "ventricular-tachycardia"),
    "polymorphic": ("polymorphic-ventricular-tachycardia",),
    "idioventricular": ("idioventricular-rhythm",),
    "ventricular fibrillation": ("ventricular-fibrillation", "ventricular-flutter"),
    "arrest or artefact": ("arrest-or-artefact",),
    "asystole": ("asystole",),
    _PACED: ("atrial-pacing", "ventricular-pacing", "sequential-pacing", "paced-rhythm"),
}
_MECHANISM_OF = {name: mechanism for mechanism, names in _MECHANISMS.items() for name in names}
_UNDETERMINED = ("undetermined-rhythm", "no-repeating-complex")
# Supplements that are degrees of one thing.
_FAMILY_OF = {
    "borderline-first-degree-block": "first-degree-block",
    "atrial-bigeminy": "atrial-extrasystoles",
    "ventricular-bigeminy": "ventricular-extrasystoles",
    "ventricular-couplets": "ventricular-extrasystoles",
    "slow-ventricular-run": "ventricular-extrasystoles",
}
_BY_PR = ("first-degree-block", "short-pr")
# Ariet leaves every supplement out of "significant". These are too dangerous for that.
_GRAVE = ("complete-av-block", "mobitz-2", "two-to-one-block", "high-degree-block", "ventricular-run")


def dominant(statements: Sequence[Statement]) -> Statement | None:
    """An episode of a dangerous rhythm outranks the rhythm that it interrupts."""
    named = (one for one in statements if one.id in _MECHANISM_OF)
    return min(named, key=lambda one: not one.critical, default=None)


def family_of(statement_id: str) -> str:
    return _FAMILY_OF.get(statement_id, statement_id)


def rhythm_changes(pair: Pair) -> Iterator[Change]:
    yield from _mechanism_change(pair)
    yield from _rate_change(pair)
    before, now = _supplements(pair.earlier.interpretation.statements), _supplements(pair.now)
    for family in {**now, **before}:
        if change := _supplement_change(pair, family, before.get(family), now.get(family)):
            yield change


def _mechanism_change(pair: Pair) -> Iterator[Change]:
    before, now = dominant(pair.before), dominant(pair.now)
    if before is None or now is None:
        if now and now.critical:
            yield changed("serial-now-present", Shift(True, ()), finding=now.text)
        else:
            yield remark("serial-rhythm-not-compared")
        return
    mechanisms = {_MECHANISM_OF[before.id], _MECHANISM_OF[now.id]}
    if len(mechanisms) == 1:
        if mechanisms != {_SINUS}:
            yield remark("serial-remains", finding=now.text)
    elif _PACED not in mechanisms and _measure_alike(pair):
        yield remark("serial-rhythm-alike", because("serial-was", finding=before.text))
    elif mechanisms != {_SINUS, _ECTOPIC} or _p_axis_moved(pair):
        shift = Shift(_MECHANISM_OF[now.id] != _SINUS, (because("serial-was", finding=before.text),))
        yield changed("serial-now-present", shift, finding=now.text)
        if _SINUS not in mechanisms or _MECHANISM_OF[now.id] == _SINUS:
            yield changed("serial-now-absent", Shift(False, ()), finding=before.text)


def _measure_alike(pair: Pair) -> bool:
    """The same beat, atrial waves, rate and regularity. A reviewer who has read the later ECG knows better."""
    before, now = ([beat.rr_ms for beat in one.analysis.beats if beat.rr_ms] for one in (pair.earlier, pair.later))
    reviewed = pair.later.confirmation or pair.later.edits
    if reviewed or min(len(before), len(now)) < 2 or not (atrial_waves_alike(pair) or p_wave_in_both(pair)):
        return False
    return (
        abs(fmean(now) / fmean(before) - 1) < RATE.alike_share
        and abs(pstdev(now) / fmean(now) - pstdev(before) / fmean(before)) < RATE.alike_variation
        and pair.qrs_difference < INTERVALS.qrs_shape
    )


def _p_axis_moved(pair: Pair) -> bool:
    before, now = (measured.p_axis_deg for measured in pair.measurements)
    if before is None or now is None:
        return True
    return pair.has_limb_leads and angle_between(before, now) >= INTERVALS.p_axis_deg


def _rate_change(pair: Pair) -> Iterator[Change]:
    before, now = (measured.heart_rate_bpm for measured in pair.measurements)
    if before is None or now is None:
        return
    statement_id = "serial-rate-up" if now > before else "serial-rate-down"
    lower, higher = sorted((before, now))
    crossed = lower < RATE.slow_bpm <= higher or lower <= RATE.fast_bpm < higher
    if rate_moved(pair, RATE.change_bpm):
        yield changed(statement_id, Shift(not RATE.slow_bpm <= now <= RATE.fast_bpm, ()), before=before, now=now)
    elif higher - lower >= RATE.change_bpm:
        yield remark(statement_id, because("serial-rate-varies"), before=before, now=now)
    elif crossed and higher - lower >= RATE.least_crossing_bpm:
        yield remark(statement_id, before=before, now=now)


def _supplements(statements: Sequence[Statement]) -> dict[str, Statement]:
    rhythm = (one for one in statements if one.section is Section.RHYTHM)
    return {family_of(one.id): one for one in rhythm if one.id not in (*_MECHANISM_OF, *_UNDETERMINED)}


def _supplement_change(pair: Pair, family: str, before: Statement | None, now: Statement | None) -> Change | None:
    text = next(one.text for one in (now, before) if one)
    statement_id = "serial-remains" if before and now else "serial-now-present" if now else "serial-now-absent"
    if family in _GRAVE and not (before and now):
        if family == "two-to-one-block" and _measure_alike(pair):  # a real one halves the rate
            return remark("serial-remains" if before else "serial-insignificant", finding=text)
        return changed(statement_id, Shift(now is not None, (), waves=(Wave.P, Wave.QRS)), finding=text)
    if family not in _BY_PR:
        return remark(statement_id, finding=text)
    before_ms, now_ms = (measured.pr_ms for measured in pair.measurements)
    if before_ms is None or now_ms is None:
        return remark(statement_id, finding=text) if before and now else None
    if not pr_moved(pair):
        return remark("serial-remains" if before else "serial-insignificant", finding=text)
    if before and now:
        further = (now_ms > before_ms) == (family == "first-degree-block")
        statement_id = "serial-more-prominent" if further else "serial-less-prominent"
    return remark(statement_id, because("serial-pr", before=before_ms, now=now_ms), finding=text)
