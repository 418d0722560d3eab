"""Section 3: the QT interval. PR belongs to the rhythm, since a long PR may not fit in the average beat."""

from collections.abc import Iterator, Sequence

from ...patient import Drug
from ..case import Case
from ..findings import Finding, Reason, because, cause_of
from ..limits import AgeBands, limits
from ..rhythm.values import Origin
from ..values import Certainty, Wave

QT = limits("intervals", "qtc")
MEN = AgeBands("intervals", "long-qtc-men")
WOMEN = AgeBands("intervals", "long-qtc-women")

PROLONGING = (
    *(Drug.QUINIDINE, Drug.PROCAINAMIDE, Drug.AMIODARONE, Drug.DISOPYRAMIDE),
    *(Drug.OTHER_ANTIARRHYTHMIC, Drug.PSYCHOTROPIC, Drug.DIURETIC),
)


def read(case: Case, _found: Sequence[Finding]) -> Iterator[Finding]:
    yield from uncertain(case)
    yield from _length(case)


def uncertain(case: Case) -> Iterator[Finding]:
    if not (trust := case.analysis.trust.of("qt_ms")).sound:
        yield Finding("qt-uncertain", (cause_of(trust),), waves=(Wave.QT,), doubtful=True)


def _length(case: Case) -> Iterator[Finding]:
    qtc_ms, rate_bpm = case.measurements.qtc_ms, case.measurements.heart_rate_bpm
    if qtc_ms is None or rate_bpm is None or rate_bpm > QT.fastest_bpm:
        return
    long = (WOMEN if case.female else MEN).at(case.years)
    if case.qrs_ms >= QT.wide_qrs_ms:
        # A wide QRS lengthens QT by itself, so only what is dangerous even without that excess is reported.
        net_ms = qtc_ms - (case.qrs_ms - QT.normal_qrs_ms)
        if net_ms > QT.critical_above_ms:
            yield _long(case, Certainty.PROBABLE, because("qtc-wide-qrs", ms=qtc_ms, net_ms=net_ms), net_ms)
    elif qtc_ms >= long.prolonged_ms:
        hidden_end = case.rhythm.origin in (Origin.FLUTTER, Origin.FIBRILLATION)
        reason = because("qtc", ms=qtc_ms, limit_ms=long.prolonged_ms)
        yield _long(case, Certainty.PROBABLE if hidden_end else Certainty.DEFINITE, reason, qtc_ms)
    elif qtc_ms >= long.borderline_ms:
        reason = because("qtc", ms=qtc_ms, limit_ms=long.borderline_ms)
        yield Finding("borderline-long-qt", (reason,), waves=(Wave.QT,))
    elif qtc_ms <= QT.short_ms:
        statement_id = "digitalis-short-qt" if Drug.DIGITALIS in case.drugs else "short-qt"
        yield Finding(statement_id, (because("qtc", ms=qtc_ms, limit_ms=QT.short_ms),), waves=(Wave.QT,))


def _long(case: Case, certainty: Certainty, reason: Reason, qtc_ms: float) -> Finding:
    """A doubtful QT is critical only if it would still be so at the short end of its margin."""
    trust = case.analysis.trust.of("qt_ms")
    least_ms = qtc_ms if trust.sound else 0 if trust.margin is None else qtc_ms - trust.margin
    drug = next((drug for drug in case.drugs if drug in PROLONGING), None)
    return Finding(
        "drug-long-qt" if drug else "long-qt",
        (reason,),
        certainty,
        {"cause": because(f"cause-{drug}")} if drug else {},
        waves=(Wave.QT,),
        critical="long-qtc" if least_ms > QT.critical_above_ms else None,
    )
