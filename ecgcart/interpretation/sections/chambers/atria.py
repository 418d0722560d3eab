"""Section 4: atrial abnormality, read only from sinus P waves."""

from collections.abc import Iterator, Sequence

from ...case import Case
from ...findings import Finding, because, has
from ...implant import Sign, Verdict, implant, weakest
from ...lead import INFERIOR, SEPTAL, mv
from ...limits import limits
from ...rhythm.values import Origin
from ...values import Certainty, Wave

LEFT = limits("atria_and_axis", "left-atrium")
RIGHT = limits("atria_and_axis", "right-atrium")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    if not has_sinus_p(case) or has(found, "measurement-error"):
        return
    left, right = _left(case), _right(case)
    if left and right:
        both = Verdict(
            weakest(left.certainty, right.certainty), (left.reasons[0], right.reasons[0]), left.leads + right.leads
        )
        yield both.finding("biatrial-abnormality", Wave.P)
    elif left:
        yield left.finding("left-atrial-abnormality", Wave.P)
    elif right:
        yield right.finding("right-atrial-abnormality", Wave.P)


def has_sinus_p(case: Case) -> bool:
    return case.rhythm.origin is Origin.SINUS and case.rhythm.conducted_p and bool(case.measurements.p_duration_ms)


def deep_terminal_p(case: Case, least_uv: float = LEFT.terminal_uv) -> Sign | None:
    """Morris's sign in V1, which also scores for left ventricular hypertrophy."""
    for v1 in case.among("V1") if has_sinus_p(case) else ():
        if v1.p_negative_uv >= least_uv and v1.p_negative_ms >= LEFT.terminal_ms:
            return Sign(because("terminal-p", mv=mv(v1.p_negative_uv), ms=v1.p_negative_ms), ("V1",))
    return None


def _left(case: Case) -> Verdict | None:
    duration_ms = case.measurements.p_duration_ms or 0
    duration = because("p-duration", ms=duration_ms)
    wide = duration_ms >= (LEFT.child_duration_ms if case.child else LEFT.duration_ms)
    ruled = None
    if terminal := deep_terminal_p(case):
        ruled = Verdict(Certainty.DEFINITE if wide else Certainty.POSSIBLE, (terminal.reason, duration), ("V1",))
    elif wide:
        ruled = Verdict(Certainty.POSSIBLE, (duration,))
    sign = deep_terminal_p(case, LEFT.network_uv) or (Sign(duration) if duration_ms >= LEFT.network_ms else None)
    return implant(case, "lae", ruled, sign)


def _right(case: Case) -> Verdict | None:
    tallest = max(case.among(*INFERIOR), key=lambda lead: lead.p_positive_uv, default=None)
    if tallest is None:
        return None
    sign = Sign(because("p-size", lead=tallest.name, mv=mv(tallest.p_positive_uv)), (tallest.name,))
    # Tachycardia and childhood make P taller.
    lenient = case.child or (case.measurements.heart_rate_bpm or 0) > RIGHT.fast_bpm
    excess_uv = tallest.p_positive_uv - RIGHT.inferior_uv - (RIGHT.allowance_uv if lenient else 0)
    ruled = None
    if excess_uv > 0:
        certainty = Certainty.PROBABLE if excess_uv > RIGHT.allowance_uv else Certainty.POSSIBLE
        ruled = Verdict(certainty, (sign.reason,), sign.leads)
    elif not lenient and (tall := [lead for lead in case.among(*SEPTAL) if lead.p_positive_uv >= RIGHT.septal_uv]):
        reason = because("p-size", lead=tall[0].name, mv=mv(tall[0].p_positive_uv))
        ruled = Verdict(Certainty.POSSIBLE, (reason,), (tall[0].name,))
    return implant(case, "rae", ruled, sign if tallest.p_positive_uv >= RIGHT.network_uv else None)
