"""Section 12: saying that nothing, or nothing else, was found."""

from collections.abc import Iterator, Sequence

from ..case import Case
from ..catalogue import definitions, summary_of
from ..findings import Finding, Reason, because, has
from ..implant import network_alone
from ..limits import limits
from ..values import Certainty, Section, Summary

NETWORK = limits("networks", "normal")

_NOTES = (Section.WARNINGS, Section.PRELIMINARY)
_LEAD_NOTES = ("leads-left-out", "limited-leads", "leads-doubtful", "faulty-chest-lead", "chest-leads-high")
_IN_DOUBT = ("undetermined-rhythm", "aberrant-conduction")  # these may hide a tachycardia or a block


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    """`found` starts with the rhythm's findings."""
    rhythm = [finding for finding in found if definitions()[finding.id].section is Section.RHYTHM]
    contour = [finding for finding in found if finding not in rhythm]
    if _gravest(contour) > Summary.BORDERLINE_NORMAL.gravity:
        return
    variants = [finding for finding in contour if definitions()[finding.id].section not in _NOTES]
    reasons = (_checked(case),)
    if has(contour, *_LEAD_NOTES) or not case.placement.sees_left_chest:
        yield Finding("normal-in-usable-leads", reasons)
    elif _gravest(rhythm) >= Summary.ABNORMAL.gravity or has(rhythm, *_IN_DOUBT):
        if not variants:
            yield Finding("normal-contour", reasons)
    elif (probability := case.opinion("normal")) is not None and probability < NETWORK.withdraws_below:
        if not variants and _gravest(rhythm) == Summary.NORMAL.gravity:
            yield Finding("atypical-contour", (network_alone(1 - probability),), Certainty.POSSIBLE)
    elif variants:
        yield Finding("otherwise-normal", reasons)
    elif [finding.id for finding in rhythm] != ["sinus-rhythm"]:
        yield Finding("nil-else", reasons)
    else:
        yield Finding("normal-for-age" if case.child else "normal", reasons)


def _gravest(findings: Sequence[Finding]) -> int:
    return max((summary_of(finding).gravity for finding in findings), default=0)


def _checked(case: Case) -> Reason:
    qtc_ms = case.measurements.qtc_ms
    return (
        because("qrs", ms=case.qrs_ms) if qtc_ms is None else because("qrs-and-qtc", qrs_ms=case.qrs_ms, qtc_ms=qtc_ms)
    )
