"""Naszlady's mass screening from lead I alone (Naszlady et al., 1979), for a recording with only the arm electrodes.

Departures from the paper. Its two bundle-branch rules overlap as printed, so a broad S decides for the right and
its absence for the left. It judges T by size alone, which passes a deeply inverted T, so that is reported too.
"""

import math
from collections.abc import Iterator

from ..analysis.values import MS_PER_SAMPLE
from .case import Case
from .findings import Finding, Reason, because
from .lead import Lead, mv
from .limits import limits
from .sections import intervals
from .values import Summary, Wave

SCREEN = limits("screening", "naszlady")
OWN = limits("screening", "departures")


def applies(case: Case) -> bool:
    return tuple(case.leads) == ("I",)


def read(case: Case) -> Iterator[Finding]:
    """The limits are for adults, so a child's recording is measured but not screened."""
    if case.child:
        yield Finding("contour-not-read", (because("child-with-lead-i"),), summary=Summary.UNSATISFACTORY)
        return
    one = case.leads["I"]
    yield Finding("screening-lead-i", (because("only-lead-i"),))
    findings = [*_qrs(case, one), *(_repolarisation(case, one) if case.t_measured else ())]
    yield from findings
    if not findings and case.t_measured:
        yield Finding(
            "screening-negative",
            (because("lead-i-waves", r_mv=mv(one.height_uv), s_mv=mv(one.depth_uv), t_mv=mv(one.t_uv)),),
        )


def _finding(name: str, reason: Reason, wave: Wave) -> Finding:
    return Finding(f"screening-{name}", (reason,), leads=("I",), waves=(wave,))


def _qrs(case: Case, one: Lead) -> Iterator[Finding]:
    if one.q_uv > SCREEN.q_uv or one.q_ms > SCREEN.q_ms:
        yield _finding("q-wave", because("q-wave", lead="I", ms=one.q_ms, mv=mv(one.q_uv)), Wave.QRS)
    if case.qrs_ms > SCREEN.qrs_ms:
        if one.s_ms >= OWN.broad_s_ms:
            yield _finding("rbbb", because("wide-with-s", ms=case.qrs_ms, s_ms=one.s_ms), Wave.QRS)
        elif one.r_uv:
            yield _finding("lbbb", because("wide-without-s", ms=case.qrs_ms), Wave.QRS)


def _repolarisation(case: Case, one: Lead) -> Iterator[Finding]:
    t_and_r = because("t-and-r", t_mv=mv(one.t_uv), r_mv=mv(one.height_uv))
    if abs(one.t_uv) < SCREEN.isoelectric_t_uv:
        yield _finding("isoelectric-t", t_and_r, Wave.T)
    elif one.t_uv < 0:
        yield _finding("inverted-t", t_and_r, Wave.T)
    elif one.t_uv * SCREEN.r_to_flat_t <= one.height_uv:
        yield _finding("flat-t", t_and_r, Wave.T)
    yield from _qt(case)
    st_uv = _st_level_uv(case) if case.qrs_ms <= SCREEN.no_st_above_ms else 0
    if abs(st_uv) > SCREEN.st_uv:
        reason = because("st-after-r", mv=mv(st_uv), ms=SCREEN.st_after_r_ms)
        yield _finding("st-elevation" if st_uv > 0 else "st-depression", reason, Wave.ST)


def _qt(case: Case) -> Iterator[Finding]:
    qt_ms, rr_ms = case.measurements.qt_ms, case.measurements.rr_ms
    if qt_ms is None or rr_ms is None:
        return
    yield from intervals.uncertain(case)
    expected_ms = SCREEN.qt_at_60_ms * math.sqrt(rr_ms / 1000)
    if critical := [finding for finding in intervals.read(case, ()) if finding.critical]:
        yield from critical
    elif abs(qt_ms - expected_ms) > SCREEN.qt_tolerance_ms:
        least_ms, most_ms = (round(expected_ms + sign * SCREEN.qt_tolerance_ms) for sign in (-1, 1))
        yield _finding("abnormal-qt", because("qt-range", ms=qt_ms, least_ms=least_ms, most_ms=most_ms), Wave.QT)


def _st_level_uv(case: Case) -> float:
    average, wave_limits = case.analysis.average, case.analysis.limits
    if average is None or wave_limits is None:
        return 0
    beat_uv = average.lead("I")
    onset, end = (round(ms / MS_PER_SAMPLE) for ms in (wave_limits.qrs_onset_ms, wave_limits.qrs_end_ms))
    r_peak = onset + int(beat_uv[onset : end + 1].argmax())
    return float(beat_uv[min(r_peak + round(SCREEN.st_after_r_ms / MS_PER_SAMPLE), len(beat_uv) - 1)])
