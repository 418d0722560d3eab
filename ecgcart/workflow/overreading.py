"""What a reviewer can do to a report. Each step takes a report and gives a new, unconfirmed one.

The program's statements and the reviewer's edits are kept apart in `Report.edits`, so the program can read the ECG
again at new wave limits and the edits still stand.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum

from .. import pipeline
from ..analysis.values import MS_PER_SAMPLE, WaveLimits
from ..errors import EcgError
from ..interpretation.age_limits import rate_limits
from ..interpretation.catalogue import catalogue, in_report_order
from ..interpretation.findings import because
from ..interpretation.values import Section, Statement, Summary
from ..language import tr
from ..report import COMMENT_ID, WRITTEN_ID, Edits, Report
from ..translation import statement_in_language

LONGEST_STATEMENT = 200
LONGEST_COMMENT = 1000
SHORTEST_WAVE_MS = 20
# Where a wave that the program did not find first appears, in ms from the QRS, for the reviewer to drag into place.
NEW_P_MS = (-160, -60)
NEW_T_END_MS = 300

# The atria have one rhythm, so adding one of these takes the place of another.
ATRIAL_RHYTHMS = frozenset(
    {
        "sinus-rhythm",
        "sinus-bradycardia",
        "marked-sinus-bradycardia",
        "sinus-tachycardia",
        "sinus-arrhythmia",
        "ectopic-atrial-rhythm",
        "ectopic-atrial-tachycardia",
        "atrial-fibrillation",
        "atrial-flutter",
        "supraventricular-tachycardia",
        "undetermined-rhythm",
    }
)
# These closing words make room for a remark, where "within normal limits" makes none.
QUALIFIED_NORMALS = frozenset({"otherwise-normal", "nil-else"})
# These speak of the QRS and ST-T alone, and stand beside any rhythm.
CONTOUR_NORMALS = frozenset({"normal-contour", "normal-in-usable-leads"})
# The ids of critical values that stand as lines of their own, when the statement that raised them is struck out.
FAST, SLOW, LONG_QTC = BY_NUMBER = ("extreme-tachycardia", "extreme-bradycardia", "long-qtc")


class Limit(StrEnum):
    """The fields of `WaveLimits`, in the order of time."""

    P_ONSET = "p_onset_ms"
    P_END = "p_end_ms"
    QRS_ONSET = "qrs_onset_ms"
    QRS_END = "qrs_end_ms"
    T_END = "t_end_ms"

    def of(self, limits: WaveLimits) -> float | None:
        time_ms: float | None = getattr(limits, self)
        return time_ms


def add(report: Report, statement: Statement) -> Report:
    """Add a statement. It takes the place of the same one at another certainty, and of another atrial rhythm."""
    if statement.section is Section.NORMAL:
        _refuse_false_normal(statement, report.interpretation.statements)
    for shown in report.interpretation.statements:
        if _rivals(shown, statement):
            report = remove(report, shown)
    edits = edits_of(report)
    if same := next((own for own in edits.program if own.id == statement.id), None):
        statement = replace(statement, leads=same.leads, waves=same.waves)
    added = (*(other for other in edits.added if not _rivals(other, statement)), statement)
    return with_edits(report, replace(edits, added=added))


def write(report: Report, text: str, summary: Summary) -> Report:
    """Add a statement in the reviewer's own words, which counts as `summary`."""
    return add(report, written(text, summary))


def written(text: str, summary: Summary) -> Statement:
    words = _tidied(text, LONGEST_STATEMENT)
    if not words:
        raise EcgError(tr("The statement is empty; type its words first."))
    return Statement(WRITTEN_ID, Section.MISCELLANEOUS, words, summary=summary)


def remove(report: Report, statement: Statement) -> Report:
    edits = edits_of(report)
    removed = edits.removed
    if statement.section is Section.COMPARISON:
        removed = (*removed, statement.text)  # one id serves several lines of a comparison
    elif statement.id not in removed and statement.id in (*BY_NUMBER, *(own.id for own in edits.program)):
        removed = (*removed, statement.id)
    added = tuple(other for other in edits.added if other != statement)
    return with_edits(report, replace(edits, removed=removed, added=added))


def restore(report: Report, statement: Statement) -> Report:
    """Bring back one of `struck_out(report)`, in place of any rival that the reviewer added."""
    edits = edits_of(report)
    if statement.section is Section.NORMAL:
        _refuse_false_normal(statement, edits.added, by_program=True)
    removed = tuple(other for other in edits.removed if other != statement.id)
    added = tuple(other for other in edits.added if not _rivals(other, statement))
    return with_edits(report, replace(edits, removed=removed, added=added))


def struck_out(report: Report) -> tuple[Statement, ...]:
    """The program's statements that the report no longer makes."""
    edits, standing = edits_of(report), report.interpretation.statements
    return tuple(own for own in (*edits.program, *_by_number(report, edits, standing)) if own not in standing)


def comment_of(report: Report) -> str:
    return next((line.text for line in report.interpretation.statements if line.id == COMMENT_ID), "")


def with_comment(report: Report, text: str) -> Report:
    """Set the final comment; an empty one takes it away."""
    words = _tidied(text, LONGEST_COMMENT)
    if words == comment_of(report):
        return report
    edits = edits_of(report)
    others = tuple(other for other in edits.added if other.id != COMMENT_ID)
    comment = (Statement(COMMENT_ID, Section.COMMENTS, words),) if words else ()
    return with_edits(report, replace(edits, added=others + comment))


def with_limits(report: Report, limits: WaveLimits | None) -> Report:
    """Measure and interpret again at these wave limits, or with None at the program's own. The edits stand."""
    fresh = pipeline.reanalyse(report.ecg, report.options, limits)
    edits = replace(edits_of(report), program=fresh.interpretation.statements, limits_moved=limits is not None)
    return with_edits(replace(fresh, comparison=report.comparison, filed=report.filed), edits)


def with_comparison(report: Report) -> Report:
    """`report`, whose serial comparison has been made anew, less the lines of it that the reviewer removed."""
    if report.comparison is None or report.edits is None:
        return report
    kept = tuple(line for line in report.comparison.statements if line.text not in report.edits.removed)
    return replace(report, comparison=replace(report.comparison, statements=kept))


def unedited(report: Report) -> Report:
    """The program's own reading again."""
    return with_limits(replace(report, edits=None), None)


def moved(limits: WaveLimits, limit: Limit, time_ms: float, last_ms: float) -> WaveLimits:
    """`limits` with one at the sample nearest `time_ms`, stopped short of its neighbours and of the beat's ends."""
    order = [(each, at) for each in Limit if (at := time_ms if each is limit else each.of(limits)) is not None]
    place = [each for each, _ in order].index(limit)
    earliest = order[place - 1][1] + _least_ms_before(limit) if place else 0.0
    latest = order[place + 1][1] - _least_ms_before(order[place + 1][0]) if place + 1 < len(order) else last_ms
    on_sample = round(time_ms / MS_PER_SAMPLE) * MS_PER_SAMPLE
    return replace(limits, **{limit.value: min(max(on_sample, earliest), latest)})


def toggled(limits: WaveLimits, limit: Limit, last_ms: float) -> WaveLimits:
    """`limits` without the P wave or T end that `limit` belongs to; or with it, if it was absent and there is room."""
    if limit is Limit.T_END:
        new_ms = min(limits.qrs_end_ms + NEW_T_END_MS, last_ms)
        wanted = limits.t_end_ms is None and new_ms - limits.qrs_end_ms >= SHORTEST_WAVE_MS
        return replace(limits, t_end_ms=new_ms if wanted else None)
    if limit in (Limit.P_ONSET, Limit.P_END):
        onset_ms, end_ms = (max(0.0, limits.qrs_onset_ms + offset_ms) for offset_ms in NEW_P_MS)
        wanted = limits.p_onset_ms is None and end_ms - onset_ms >= SHORTEST_WAVE_MS
        return replace(limits, p_onset_ms=onset_ms if wanted else None, p_end_ms=end_ms if wanted else None)
    return limits


def check_complete(report: Report) -> None:
    """Refuse a report that has nothing to confirm."""
    asides = (Section.COMMENTS, Section.PRELIMINARY)
    statements = report.interpretation.statements
    if all(line.section in asides and line.summary is Summary.NORMAL for line in statements):
        raise EcgError(tr("The report makes no statement about the ECG; add one before confirming it."))


def _least_ms_before(limit: Limit) -> float:
    return 0 if limit is Limit.QRS_ONSET else SHORTEST_WAVE_MS


def edits_of(report: Report) -> Edits:
    return report.edits or Edits(program=report.interpretation.statements)


def with_edits(report: Report, edits: Edits) -> Report:
    kept = [
        own
        for own in edits.program
        if own.id not in edits.removed
        and not any(_rivals(own, new) or _contradicts(new, own, by_program=True) for new in edits.added)
    ]
    # A moved limit can bring an abnormality to a report that the reviewer had called normal.
    added = [new for new in edits.added if not any(_contradicts(other, new) for other in (*kept, *edits.added))]
    alerts = [one for one in _by_number(report, edits, [*kept, *added]) if one.id not in edits.removed]
    statements = sorted(in_report_order([*kept, *added, *alerts]), key=lambda line: line.id == COMMENT_ID)
    untouched = not (edits.removed or edits.added or edits.limits_moved)
    interpretation = replace(report.interpretation, statements=edits.program if untouched else tuple(statements))
    return with_comparison(
        replace(report, interpretation=interpretation, edits=None if untouched else edits, confirmation=None)
    )


def _by_number(report: Report, edits: Edits, standing: Sequence[Statement]) -> Iterator[Statement]:
    """The critical values that the rate or the QTc still defines, though the statement that raised one has gone."""
    words, raised = catalogue(report.options.wording), {one.critical for one in standing}
    lost = [own for own in edits.program if own.critical and own not in standing]
    long_qt = next((own for own in lost if own.section is Section.INTERVALS), None)
    found = {LONG_QTC: long_qt.reasons} if long_qt else {}
    rate = report.analysis.measurements.heart_rate_bpm
    if rate and any(own.section is Section.RHYTHM for own in lost):
        limits = rate_limits(report.ecg.age_years, report.options)
        if rate > limits.extreme_tachycardia_bpm:
            found[FAST] = (words.reason(because("rate-above", rate=rate, limit=limits.extreme_tachycardia_bpm)),)
        elif rate < limits.extreme_bradycardia_bpm:
            found[SLOW] = (words.reason(because("rate-below", rate=rate, limit=limits.extreme_bradycardia_bpm)),)
    for name, reasons in found.items():
        if (text := words.words["critical"][name]) not in raised:
            yield Statement(name, Section.MISCELLANEOUS, text, summary=Summary.ABNORMAL, reasons=reasons, critical=text)


def _rivals(one: Statement, other: Statement) -> bool:
    if one.id == other.id:
        return one.id != WRITTEN_ID or one.text == other.text
    return {one.id, other.id} <= ATRIAL_RHYTHMS or one.section is other.section is Section.NORMAL


def _contradicts(finding: Statement, closing: Statement, *, by_program: bool = False) -> bool:
    """Whether `finding` forbids the words of normality in `closing`. The program's yield to any added finding."""
    if closing.section is not Section.NORMAL or finding.summary is Summary.NORMAL:
        return False
    if by_program:
        return True
    minor = finding.summary is Summary.BORDERLINE_NORMAL
    if closing.id in QUALIFIED_NORMALS | CONTOUR_NORMALS:
        tolerated = closing.id in CONTOUR_NORMALS or finding.summary is not Summary.ABNORMAL
        return not (minor or (finding.section is Section.RHYTHM and tolerated))
    return not (minor and finding.section is Section.PRELIMINARY)


def _refuse_false_normal(closing: Statement, others: Iterable[Statement], *, by_program: bool = False) -> None:
    for other in others:
        if _contradicts(other, closing, by_program=by_program):
            raise EcgError(
                tr(
                    "“{words}” cannot stand beside “{finding}”; remove that first.",
                    words=statement_in_language(closing).text,
                    finding=statement_in_language(other).text,
                )
            )


def _tidied(text: str, longest: int) -> str:
    words = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    if len(words) > longest:
        raise EcgError(
            tr(
                "The text is too long ({length}); shorten it to {longest} characters.",
                length=len(words),
                longest=longest,
            )
        )
    return words
