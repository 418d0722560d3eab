"""Everything that differs between two ECGs."""

from dataclasses import dataclass

from ..comparison_values import InfarctCourse
from ..interpretation.infarcts import infarct_of
from ..interpretation.values import Statement, Wave
from ..leads import STANDARD
from ..report import Report
from .categories import CATEGORIES, category_changes
from .changes import Change, remark
from .infarction import courses_carried, infarct_changes
from .measured import measured_changes
from .pair import Pair
from .rhythm import dominant, rhythm_changes
from .technique import Doubt, misconnections, suspect_changes

# A paced or ventricular beat, or one buried in noise, tells nothing of the heart's own contour.
_NO_CONTOUR = ("contour-not-read", "too-noisy", "no-average-beat", "leads-contradict")
_REGRESSIONS = ("serial-st-t-gone", "serial-st-t-less", "serial-deviation-gone", "serial-deviation-less")


@dataclass(frozen=True)
class Differences:
    pair: Pair
    rhythm: tuple[Change, ...]
    contour: tuple[Change, ...]
    doubts: tuple[Doubt, ...]
    retained: tuple[Statement, ...]
    infarcts: tuple[InfarctCourse, ...]
    complete: bool

    @property
    def significant(self) -> tuple[Change, ...]:
        return tuple(change for change in (*self.rhythm, *self.contour) if change.significant)


def has_contour(report: Report) -> bool:
    return bool(report.analysis.leads) and not any(one.id in _NO_CONTOUR for one in report.interpretation.statements)


def can_compare_contour(pair: Pair) -> bool:
    return has_contour(pair.earlier) and has_contour(pair.later) and bool(pair.leads)


def checked_pair(earlier: Report, later: Report) -> tuple[Pair, list[Doubt]]:
    """The two ECGs without the leads that look misconnected, and what is wrong with those."""
    pair = Pair(earlier, later)
    doubts = misconnections(pair) if can_compare_contour(pair) else []
    return Pair(earlier, later, frozenset(name for doubt in doubts for name in doubt.excluded)), doubts


def differences(earlier: Report, later: Report) -> Differences:
    pair, doubts = checked_pair(earlier, later)
    rhythm = tuple(rhythm_changes(pair))
    if not can_compare_contour(pair):
        return _without_contour(pair, rhythm, doubts)
    infarcts, courses = infarct_changes(pair)
    contour = _once([*infarcts, *category_changes(pair)])
    contour = _without_false_regression([*contour, *measured_changes(pair, contour)])
    measured_in_either = {*earlier.analysis.leads, *later.analysis.leads}
    lacking = [name for name in STANDARD if name in measured_in_either and name not in (*pair.leads, *pair.doubtful)]
    if lacking:
        contour.append(remark("serial-leads-not-compared", leads=lacking))
    doubts += suspect_changes(pair, [*rhythm, *contour])
    retained = tuple(dict.fromkeys(change.retained for change in contour if change.retained))
    complete = bool(dominant(pair.before) and dominant(pair.now)) and not lacking and not pair.doubtful
    return Differences(pair, rhythm, tuple(contour), tuple(doubts), retained, courses, complete)


def _without_contour(pair: Pair, rhythm: tuple[Change, ...], doubts: list[Doubt]) -> Differences:
    """The earlier findings wait for the next ECG whose contour can be read."""
    findings = (one for one in pair.before if infarct_of(one.id) or any(one.id in kind.ids for kind in CATEGORIES))
    contour = (remark("serial-contour-not-compared"),)
    doubts = [*doubts, *suspect_changes(pair, rhythm)]
    retained = () if has_contour(pair.later) else tuple(dict.fromkeys(findings))
    return Differences(pair, rhythm, contour, tuple(doubts), retained, courses_carried(pair), complete=False)


def _without_false_regression(changes: list[Change]) -> list[Change]:
    """An ST depression that has become an elevation, or the reverse, has not regressed."""
    worse = {name for one in changes if one.worse and Wave.ST in one.finding.waves for name in one.finding.leads}
    return [one for one in changes if one.finding.id not in _REGRESSIONS or worse.isdisjoint(one.finding.leads)]


def _once(changes: list[Change]) -> list[Change]:
    """A statement of two categories, such as bifascicular block, is spoken of once: as changed, if it has."""
    kept: dict[object, Change] = {}
    for at, change in enumerate(changes):
        subject = change.finding.values.get("finding", at)
        if subject not in kept or change.significant > kept[subject].significant:
            kept[subject] = change
    return list(kept.values())
