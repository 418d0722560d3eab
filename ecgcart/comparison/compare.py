"""Comparing an ECG with earlier ones.

The strategy is Macfarlane's (the first ECG and the two most recent, and always a conclusion), the modifiers and infarct
evolution are Ariet's, and the measured ST-T changes and the quality check are Pryor's. docs/comparison.md lists the
departures from each.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime

from ..comparison_values import Comparison
from ..ecg import Ecg
from ..errors import EcgError
from ..interpretation.catalogue import Catalogue, catalogue
from ..interpretation.findings import Finding, Reason, because
from ..interpretation.values import Summary
from ..pipeline import analyse
from ..report import Report
from .changes import Change
from .differences import Differences, can_compare_contour, differences
from .minnesota import minnesota_changes
from .overruled import as_reviewed
from .pair import days_between, is_date_only, taken_at
from .resemblance import unlike_every
from .technique import Doubt


def compare(earlier: Report | Ecg, later: Report | Ecg) -> Comparison:
    """Compare any two ECGs, whatever their patient IDs and times. An `Ecg` is analysed first."""
    options = next((one.options for one in (later, earlier) if isinstance(one, Report)), None)
    before, now = (one if isinstance(one, Report) else analyse(one, options) for one in (earlier, later))
    return compare_with_history(now, [before])


def compare_with_history(current: Report, earlier: Sequence[Report]) -> Comparison:
    """Compare with a patient's earlier ECGs, oldest first, each carrying its own stored comparison.

    The most recent is compared in full. Of the others, only what they add is said.
    """
    if not earlier:
        raise EcgError("There is no earlier ECG to compare with; give at least one.")
    baselines = [report for report in earlier if _is_sound(report)] or earlier[-1:]
    found = [as_reviewed(differences(report, current)) for report in baselines]
    latest, words = found[-1], catalogue(current.options.wording)
    unchanged = _unchanged_since(found)
    identity = _doubt_of_identity(found)
    findings = (
        *(doubt.finding for doubt in identity),
        *(change.finding for change in (*latest.rhythm, *latest.contour)),
        *(doubt.finding for doubt in latest.doubts),
        *_older_changes(found, words),
        _conclusion(latest, unchanged or baselines[-1]),
    )
    return Comparison(
        significant_change=bool(latest.significant),
        statements=tuple(map(words.statement, findings)),
        compared_with=tuple(map(taken_at, baselines)),
        advice=tuple(words.reason(doubt.advice) for doubt in (*identity, *latest.doubts) if doubt.advice),
        rhythm_change=_any_significant(latest.rhythm),
        contour_change=_any_significant(latest.contour),
        complete=latest.complete,
        unchanged_since=taken_at(unchanged) if unchanged else None,
        minnesota=tuple(map(words.reason, minnesota_changes(latest.pair))),
        retained=latest.retained,
        infarcts=latest.infarcts,
        unlike_earlier=bool(identity),
    )


def _doubt_of_identity(found: Sequence[Differences]) -> list[Doubt]:
    unlike = unlike_every([step.pair for step in found])
    if unlike is None:
        return []
    finding = Finding("serial-unlike-earlier", (because("serial-unlike-causes"),), values={"ecg": _name_of(unlike)})
    return [Doubt(finding, because("serial-check-name"))]


def _is_sound(report: Report) -> bool:
    """A technically unsatisfactory ECG is the baseline only when there is no other."""
    return report.interpretation.summary is not Summary.UNSATISFACTORY


def _any_significant(changes: Sequence[Change]) -> bool:
    return any(change.significant for change in changes)


def _unchanged_since(found: Sequence[Differences]) -> Report | None:
    """The oldest ECG since which nothing has changed: neither against it, nor at any step on the way."""
    oldest: Report | None = None
    for step in reversed(found):
        if step.significant or (oldest and not (step.complete and _steady_since(oldest, taken_at(step.pair.earlier)))):
            break
        oldest = step.pair.earlier
    return oldest


def _steady_since(report: Report, time: datetime | None) -> bool:
    if report.comparison is None:
        return True
    days = days_between(report.comparison.unchanged_since, time)
    return days is not None and days >= 0


def _older_changes(found: Sequence[Differences], words: Catalogue) -> Iterator[Finding]:
    """Changes against the older ECGs that a more recent one did not show, such as a slow drift."""
    said = {_subject(change) for change in found[-1].significant}
    for step in reversed(found[:-1]):
        further = [change for change in step.significant if _subject(change) not in said]
        said.update(map(_subject, further))
        if further:
            texts = "; ".join(words.statement(change.finding).text for change in further)
            yield Finding("serial-older", values={"ecg": _name_of(step.pair.earlier), "changes": texts})


def _subject(change: Change) -> str:
    values = change.finding.values
    return repr((change.finding.id, values.get("finding"), values.get("what"), values.get("site")))


def _conclusion(latest: Differences, since: Report) -> Finding:
    rhythm, contour = _any_significant(latest.rhythm), _any_significant(latest.contour)
    values: dict[str, object] = {"ecg": _name_of(since)}
    if rhythm or contour:
        what = "serial-both" if rhythm and contour else "serial-rhythm" if rhythm else "serial-contour"
        return Finding("serial-significant-change", values={**values, "what": because(what)})
    if latest.complete:
        return Finding("serial-no-change", values=values)
    compared = can_compare_contour(latest.pair)
    rated = all(measured.heart_rate_bpm for measured in latest.pair.measurements)
    return Finding("serial-no-change-seen" if compared or rated else "serial-unknown-change", values=values)


def _name_of(report: Report) -> Reason:
    time = taken_at(report)
    if time is None:
        return because("serial-earlier-ecg")
    return because("serial-ecg-of", time=time.strftime("%Y-%m-%d" if is_date_only(time) else "%Y-%m-%d %H:%M"))
