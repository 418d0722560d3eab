"""Bundle branch block. The printed QRS duration alone decides between complete and incomplete."""

from ..case import Case
from ..findings import Finding, Reason, because
from ..implant import Sign, Verdict, graded, implant
from ..lead import LATERAL, SEPTAL, Lead, mv, names
from ..limits import AgeBands, limits
from ..values import Certainty, Wave

WIDTH = AgeBands("conduction", "width")
RIGHT = limits("conduction", "right-bundle")
LEFT = limits("conduction", "left-bundle")


def is_wide(case: Case) -> bool:
    return case.qrs_ms >= WIDTH.at(case.years).complete_ms


def right_block(case: Case) -> Finding | None:
    wide = is_wide(case)
    ruled = _right_pattern(case) if wide else _incomplete_right(case)
    verdict = implant(case, "rbbb", ruled, _right_sign(case))
    if verdict is None:
        return None
    return verdict.finding("rbbb" if wide else "incomplete-rbbb", Wave.QRS)


def _right_sign(case: Case) -> Sign | None:
    """Some late force to the right: an R′ of any size in V1 or V2, or a broad S in I or V6."""
    if case.qrs_ms < RIGHT.network_qrs_ms:
        return None
    if late := late_r(case) or next((lead for lead in case.among(*SEPTAL) if lead.r_prime_uv), None):
        return Sign(_late_r_reason(case, late), (late.name,))
    if lateral := _broad_s(case):
        return Sign(
            because("together", first=because("qrs", ms=case.qrs_ms), second=_s_reason(lateral)), (lateral.name,)
        )
    return None


def late_r(case: Case) -> Lead | None:
    """V1 or V2, if its QRS ends in an R wave: rSR′, qR or one broad R."""
    for lead in case.among(*SEPTAL):
        ends_up = lead.r_prime_uv > lead.s_prime_uv or (not lead.r_prime_uv and lead.r_uv > RIGHT.r_to_s * lead.s_uv)
        if ends_up and lead.r_peak_time_ms > RIGHT.peak_time_ms and _terminal_r_uv(lead) >= RIGHT.least_r_uv:
            return lead
    return None


def _terminal_r_uv(lead: Lead) -> int:
    return lead.r_prime_uv or lead.r_uv


def _late_r_reason(case: Case, lead: Lead) -> Reason:
    kind = "late-r-prime" if lead.r_prime_uv else "late-r"
    return because(kind, ms=case.qrs_ms, lead=lead.name, mv=mv(_terminal_r_uv(lead)))


def _broad_s(case: Case) -> Lead | None:
    """Lead I or V6, if its S is broad or outlasts its R."""
    lead = max(case.among("I", "V6"), key=lambda lead: max(lead.s_ms, lead.s_prime_ms), default=None)
    return lead if lead and max(lead.s_ms, lead.s_prime_ms) >= min(RIGHT.s_ms, lead.r_ms + 1) and lead.s_ms else None


def _s_reason(lead: Lead) -> Reason:
    return because("broad-s", lead=lead.name, ms=max(lead.s_ms, lead.s_prime_ms))


def _right_pattern(case: Case) -> Verdict | None:
    """The shape of a complete right block, by the rules alone."""
    if not (late := late_r(case)):
        return None
    reason = _late_r_reason(case, late)
    broad_r = (late.r_prime_ms or late.r_ms) >= RIGHT.r_ms
    if lateral := _broad_s(case):
        reasons = (reason, _s_reason(lateral))
        return Verdict(Certainty.DEFINITE if broad_r else Certainty.PROBABLE, reasons, (late.name, lateral.name))
    speed = case.analysis.spatial_velocity
    if broad_r and speed and speed.terminal < RIGHT.terminal_slowing * max(speed.initial, speed.middle):
        return Verdict(Certainty.POSSIBLE, (reason, because("slow-end")), (late.name,))
    return None


def _incomplete_right(case: Case) -> Verdict | None:
    late, width = late_r(case), WIDTH.at(case.years)
    if late is None or case.qrs_ms < width.right_delay_ms:
        return None
    if late.r_prime_uv <= late.r_uv or late.r_prime_ms < RIGHT.incomplete_r_ms:
        return _right_pattern(case) if case.qrs_ms >= width.incomplete_ms else None
    certainty = Certainty.DEFINITE if case.qrs_ms >= width.incomplete_ms else Certainty.PROBABLE
    return Verdict(certainty, (_late_r_reason(case, late),), (late.name,))


def left_block(case: Case) -> Finding | None:
    ruled = _left_pattern(case)
    if is_wide(case):
        verdict = implant(case, "clbbb", ruled, Sign(because("qrs", ms=case.qrs_ms), LATERAL))
        return verdict.finding("lbbb", Wave.QRS) if verdict else None
    return None


def _left_pattern(case: Case) -> Verdict | None:
    v1 = case.leads.get("V1") or case.leads.get("V2")
    if v1 is None or v1.depth_uv < LEFT.v1_s_to_r * v1.height_uv or v1.r_prime_uv >= RIGHT.least_r_uv:
        return None
    slow = [lead for lead in case.among(*LATERAL) if _slow_r(lead)]
    if not slow or any(lead.q_uv > LEFT.q_uv for lead in case.among("I", "V5", "V6")):
        return None
    if any(lead.s_ms > LEFT.s_in_i_ms and lead.s_uv > LEFT.s_in_i_uv for lead in case.among("I")):
        return None
    speed = case.analysis.spatial_velocity
    slow_middle = speed is not None and speed.middle < max(speed.initial, speed.terminal)
    notched = any(lead.notches or lead.r_prime_uv for lead in slow)
    strict = case.qrs_ms >= WIDTH.at(case.years).complete_ms + LEFT.strict_margin_ms
    signs = (len(slow) > 1) + (len(slow) == len(LATERAL)) + (slow_middle or notched) + strict
    certainty = graded(signs, 1, 2, 3)
    if certainty is None:
        return None
    peak_ms = max(lead.r_peak_time_ms for lead in slow)
    reasons = (
        because("wide-and-negative", ms=case.qrs_ms, lead=v1.name),
        because("slow-r", leads=names(slow), ms=peak_ms),
    )
    return Verdict(certainty, reasons, (v1.name, *names(slow)))


def _slow_r(lead: Lead) -> bool:
    broad = lead.r_ms + lead.r_prime_ms >= LEFT.r_ms
    return (
        lead.upright
        and (lead.r_peak_time_ms >= LEFT.peak_time_ms or broad)
        and lead.r_peak_time_ms >= LEFT.least_peak_time_ms
    )


def unspecific_delay(case: Case, *, fascicular: bool) -> Finding | None:
    """A QRS that is too long without being a complete block of either bundle."""
    width = WIDTH.at(case.years)
    if is_wide(case):
        reason = because("qrs-limit", ms=case.qrs_ms, limit_ms=width.complete_ms)
        return Finding("intraventricular-block", (reason,), waves=(Wave.QRS,))
    if case.qrs_ms < width.incomplete_ms or fascicular:
        return None
    left = _left_pattern(case)
    if left and {"V5", "V6"} & set(left.leads):
        return Verdict(Certainty.POSSIBLE, left.reasons, left.leads).finding("incomplete-lbbb", Wave.QRS)
    if case.qrs_ms > width.incomplete_ms:
        reason = because("qrs-limit", ms=case.qrs_ms, limit_ms=width.incomplete_ms)
        return Finding("intraventricular-delay", (reason,), waves=(Wave.QRS,))
    return None
