"""Fascicular block. The printed axis decides whether it can be; the shape and the network, whether it is."""

from dataclasses import replace

from ..case import Case
from ..findings import Finding, because
from ..implant import Sign, Verdict, implant
from ..lead import HIGH_LATERAL, mv
from ..limits import limits
from ..values import Certainty, Wave

ANTERIOR = limits("conduction", "anterior-fascicle")
POSTERIOR = limits("conduction", "posterior-fascicle")

_LEADS = ("I", "II", "III", "aVL", "aVF")


def block(case: Case, *, right_block: bool) -> Finding | None:
    axis_deg = case.qrs_axis_deg
    if axis_deg is None or not case.all_of(*_LEADS):
        return None
    sign = Sign(because("axis", deg=axis_deg), _LEADS)
    if ANTERIOR.furthest_deg <= axis_deg < ANTERIOR.possible_axis_deg:
        verdict = implant(case, "lafb", _anterior(case, sign), sign)
        if verdict and axis_deg > ANTERIOR.axis_deg:
            verdict = replace(verdict, certainty=Certainty.POSSIBLE)
        return verdict.finding("lafb", Wave.QRS) if verdict else None
    if axis_deg > POSTERIOR.axis_deg and case.years >= POSTERIOR.from_years:
        verdict = implant(case, "lpfb", _posterior(case, sign, axis_deg, right_block), sign)
        return verdict.finding("lpfb", Wave.QRS) if verdict else None
    return None


def _anterior(case: Case, axis: Sign) -> Verdict | None:
    """The inferior leads must start with an r: with Q waves there, an infarct has turned the axis."""
    _, two, _, avl, avf = case.all_of(*_LEADS)
    if not (avl.upright and two.s_uv > two.r_uv > two.q_uv and avf.s_uv > avf.r_uv > avf.q_uv):
        return None
    typical = avl.q_uv > 0 and avl.r_peak_time_ms >= ANTERIOR.peak_time_ms
    reasons = (axis.reason, because("inferior-rs", mv=mv(avf.s_uv)))
    return Verdict(Certainty.DEFINITE if typical else Certainty.PROBABLE, reasons, _LEADS)


def _posterior(case: Case, axis: Sign, axis_deg: int, right_block: bool) -> Verdict | None:
    """Never more than probable, since hypertrophy and a slender build turn the axis in the same way."""
    three, avf = case.all_of("III", "aVF")
    lateral_rs = all(lead.s_uv > lead.r_uv > lead.q_uv for lead in case.among(*HIGH_LATERAL))
    inferior_qr = three.q_uv > 0 and three.upright and avf.upright and three.height_uv >= POSTERIOR.r_in_iii_uv
    tall_v1 = not right_block and any(v1.upright for v1 in case.among("V1"))
    if not lateral_rs or not inferior_qr or tall_v1 or axis_deg < POSTERIOR.rules_axis_deg:
        return None
    reasons = (axis.reason, because("inferior-qr", mv=mv(three.height_uv)))
    return Verdict(Certainty.PROBABLE if right_block else Certainty.POSSIBLE, reasons, _LEADS)
