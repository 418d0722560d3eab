"""A score for right ventricular hypertrophy: tall right-sided R, right axis, deep lateral S, right-sided ST-T."""

from collections.abc import Iterator, Sequence

from ....patient import ClinicalClass
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import Sign, Verdict, graded, implant
from ...lead import Lead, mv
from ...limits import AgeBands, limits
from ..axis import NORMAL as NORMAL_AXIS
from ..conduction import RIGHT_BLOCKS

NORMAL = AgeBands("hypertrophy", "right-voltage")
SCORE = limits("hypertrophy", "right-score")
CHILD = limits("children", "right-ventricle")

_LOADS_THE_RIGHT_HEART = {ClinicalClass.CONGENITAL, ClinicalClass.RESPIRATORY, ClinicalClass.PULMONARY_EMBOLISM}

_Sign = tuple[float, Reason]


def hypertrophy(case: Case, found: Sequence[Finding]) -> Verdict | None:
    right = case.among("V1", "V4R") if case.child else case.among("V1")
    if not right:
        return None
    blocked = has(found, *RIGHT_BLOCKS)
    forces = max((sign for lead in right for sign in _anterior_forces(case, lead, blocked)), key=_points, default=None)
    signs = [*([forces] if forces else []), *_other_signs(case, right, blocked)]
    points = sum(map(_points, signs)) + (not _LOADS_THE_RIGHT_HEART.isdisjoint(case.classes))
    leads = (*(lead.name for lead in right), "V6")
    certainty = graded(points, SCORE.possible, SCORE.probable, SCORE.definite)
    reasons = tuple(reason for _, reason in signs)
    ruled = Verdict(certainty, reasons, leads) if certainty else None
    supported = _right_axis(case) if blocked else bool(signs)
    return implant(case, "rvh", ruled, Sign(reasons[0], leads) if supported else None)


def _points(sign: _Sign) -> float:
    return sign[0]


def _anterior_forces(case: Case, lead: Lead, blocked: bool) -> Iterator[_Sign]:
    limit_uv = NORMAL.at(case.years).r_in_v1_uv + (SCORE.block_allowance_uv if blocked else 0)
    # A right block makes a tall R by itself, so there it counts only beside a right axis.
    if not lead.upright or (blocked and not _right_axis(case)):
        return
    if lead.height_uv > limit_uv:
        index = because("index-r", lead=lead.name)
        reason = because("voltage", index=index, mv=mv(lead.height_uv), limit_mv=mv(limit_uv))
        yield SCORE.tall_r_points + (lead.height_uv > limit_uv + SCORE.step_uv), reason
    if blocked or lead.height_uv < SCORE.least_r_uv:
        return
    if lead.q_uv >= SCORE.q_uv:
        yield SCORE.tall_r_points, because("qr", lead=lead.name, mv=mv(lead.height_uv))
    if case.years >= CHILD.dominant_r_until_years:
        yield SCORE.dominant_r_points, because("r-and-s", lead=lead.name, r_mv=mv(lead.height_uv), s_mv=mv(lead.s_uv))


def _right_axis(case: Case) -> bool:
    axis_deg = case.qrs_axis_deg
    return axis_deg is not None and NORMAL_AXIS.at(case.years).most_deg < axis_deg % 360 < SCORE.furthest_axis_deg


def _other_signs(case: Case, right: Sequence[Lead], blocked: bool) -> Iterator[_Sign]:
    if _right_axis(case):
        yield SCORE.axis_points, because("axis", deg=case.qrs_axis_deg)
    for v6 in case.among("V6"):
        if v6.s_uv > NORMAL.at(case.years).s_in_v6_uv and v6.s_uv > SCORE.v6_s_to_r * v6.height_uv:
            yield 1, because("r-and-s", lead="V6", r_mv=mv(v6.height_uv), s_mv=mv(v6.s_uv))
    if not case.t_measured or blocked:
        return
    if CHILD.t_inverted_from_years <= case.years < CHILD.t_inverted_until_years:
        if upright := [lead for lead in right if lead.upright and lead.t_uv > CHILD.upright_t_uv]:
            yield CHILD.upright_t_points, because("t-upright", lead=upright[0].name, mv=mv(upright[0].t_uv))
    elif not case.child and (septal := case.all_of("V1", "V2")) and all(lead.t_uv < -SCORE.t_uv for lead in septal):
        yield 1, because("t-inverted", leads=("V1", "V2"), mv=mv(max(lead.t_negative_uv for lead in septal)))
