"""The Romhilt-Estes score, with voltage limits by age, sex and race in place of its single ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....patient import Drug, Race
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...implant import Sign, Verdict, graded, implant
from ...lead import LATERAL, mv, names
from ...limits import AgeBands, limits
from ...rhythm.values import Origin
from .atria import deep_terminal_p

MEN = AgeBands("hypertrophy", "voltage-men")
WOMEN = AgeBands("hypertrophy", "voltage-women")
CHILDREN = AgeBands("children", "left-voltage")
CHILD_ALLOWANCE = limits("children", "allowance")
RACE = limits("hypertrophy", "race")
SCORE = limits("hypertrophy", "left-score")

_RACE_FACTORS = {Race.BLACK: RACE.black, Race.CHINESE: RACE.chinese}


@dataclass(frozen=True)
class Voltage:
    """One voltage index. Each `step_uv` beyond its limit earns a further point."""

    index: str
    leads: tuple[str, ...]
    value_uv: float
    limit_uv: float
    step_uv: float

    @property
    def steps(self) -> float:
        return (self.value_uv - self.limit_uv) / self.step_uv

    @property
    def points(self) -> float:
        return SCORE.voltage_points + int(self.steps) if self.steps > 0 else 0

    @property
    def reason(self) -> Reason:
        index = because(f"index-{self.index}", lead=self.leads[-1])
        return because("voltage", index=index, mv=mv(self.value_uv), limit_mv=mv(self.limit_uv))


def _race_factor(case: Case) -> float:
    return _RACE_FACTORS.get(case.patient.race, 1) if case.patient.race else 1


def race_note(case: Case) -> Iterator[Finding]:
    if (factor := _race_factor(case)) != 1:
        change = because("raised-by" if factor > 1 else "lowered-by", percent=round(100 * abs(factor - 1)))
        yield Finding("race-limits", (because(f"race-{case.patient.race}"),), values={"change": change})


def highest_voltage(case: Case, found: Sequence[Finding]) -> Voltage | None:
    """The index that is furthest beyond its limit, or nearest to it."""
    indices = _child_indices(case) if case.child else _adult_indices(case, has(found, "lafb", "rbbb-with-lafb"))
    factor = _race_factor(case)
    voltages = (
        Voltage(index, leads, value_uv, factor * limit_uv, step_uv)
        for index, leads, value_uv, limit_uv, step_uv in indices
    )
    return max(voltages, key=lambda voltage: voltage.steps, default=None)


_Index = tuple[str, tuple[str, ...], float, float, float]


def _adult_indices(case: Case, anterior_block: bool) -> Iterator[_Index]:
    normal = (WOMEN if case.female else MEN).at(case.years)
    limb_step_uv, chest_step_uv = SCORE.limb_step_uv, SCORE.chest_step_uv
    for lead in case.among("V1", "V2"):
        yield "s", (lead.name,), lead.depth_uv, normal.septal_s_uv, chest_step_uv
    for lead in case.among("V5", "V6"):
        yield "r", (lead.name,), lead.height_uv, normal.lateral_r_uv, chest_step_uv
        for v1 in case.among("V1"):
            yield "sokolow", ("V1", lead.name), v1.depth_uv + lead.height_uv, normal.sokolow_uv, chest_step_uv
    # An anterior fascicular block enlarges R in I and aVL, and S in III, by itself.
    allowance_uv = SCORE.fascicular_allowance_uv if anterior_block else 0
    if limbs := case.all_of("I", "III", "aVL"):
        one, three, avl = limbs
        lewis_uv = one.height_uv + three.s_uv - three.height_uv - one.s_uv
        yield "r", ("I",), one.height_uv, normal.r_in_i_uv, limb_step_uv
        yield "r", ("aVL",), avl.height_uv, normal.r_in_avl_uv + allowance_uv, limb_step_uv
        yield "lewis", ("I", "III"), lewis_uv, normal.lewis_uv + 2 * allowance_uv, chest_step_uv
        for v3 in case.among("V3"):
            limit_uv = normal.cornell_uv + allowance_uv
            yield "cornell", ("aVL", "V3"), avl.height_uv + v3.s_uv, limit_uv, chest_step_uv


def _child_indices(case: Case) -> Iterator[_Index]:
    normal, factor, step_uv = CHILDREN.at(case.years), CHILD_ALLOWANCE.voltage_factor, CHILD_ALLOWANCE.step_uv
    for v6 in case.among("V6"):
        yield "r", ("V6",), v6.height_uv, factor * normal.r_in_v6_uv, step_uv
    for v1 in case.among("V1"):
        yield "s", ("V1",), v1.depth_uv, factor * normal.s_in_v1_uv, step_uv
        for v6 in case.among("V6"):
            yield "sokolow", ("V1", "V6"), v1.depth_uv + v6.height_uv, factor * normal.sum_uv, step_uv


def hypertrophy(case: Case, voltage: Voltage) -> Verdict | None:
    ruled = None
    if voltage.points:
        signs = sorted(_other_signs(case), key=lambda sign: -sign[0])
        points = voltage.points + sum(points for points, _ in signs)
        if certainty := graded(points, SCORE.possible, SCORE.probable, SCORE.definite):
            score = because("score-with", points=points, sign=signs[0][1]) if signs else because("score", points=points)
            ruled = Verdict(certainty, (voltage.reason, score), voltage.leads)
    # The network knows nothing of race, so it may not raise what a raised limit has just allowed.
    excused = _race_factor(case) > 1 and not voltage.points
    return implant(case, "lvh", ruled, None if excused else Sign(voltage.reason, voltage.leads))


def _other_signs(case: Case) -> Iterator[tuple[float, Reason]]:
    if strain := _strain(case):
        yield strain
    if terminal := deep_terminal_p(case):
        yield SCORE.terminal_p_points, terminal.reason
    if case.child:
        return
    axis_deg = case.qrs_axis_deg
    if axis_deg is not None and SCORE.furthest_axis_deg <= axis_deg < SCORE.axis_deg:
        yield SCORE.axis_points, because("axis", deg=axis_deg)
    if case.qrs_ms >= SCORE.qrs_ms:
        yield 1, because("qrs", ms=case.qrs_ms)
    if slow := [
        lead for lead in case.among("V5", "V6") if lead.r_peak_time_ms >= SCORE.peak_time_ms and not lead.r_prime_uv
    ]:
        yield 1, because("slow-r", leads=names(slow), ms=max(lead.r_peak_time_ms for lead in slow))
    if case.rhythm.origin in (Origin.FIBRILLATION, Origin.FLUTTER):
        yield 1, because("cause-atrial-arrhythmia")


def _strain(case: Case) -> tuple[float, Reason] | None:
    """ST and T that point away from a tall lateral R. Digitalis does the same, so on it they earn one point."""
    tall = [lead for lead in case.among(*LATERAL) if case.t_measured and lead.height_uv >= SCORE.strain_r_uv]
    inverted = [lead for lead in tall if lead.t_uv <= -SCORE.strain_t_uv]
    if not inverted:
        low = [lead for lead in tall if lead.t_uv < SCORE.low_t_share * lead.height_uv and lead.name != "aVL"]
        return (1, because("t-low", leads=names(low))) if low else None
    depressed = any(lead.depression_uv >= SCORE.strain_st_uv for lead in inverted)
    points = SCORE.strain_points if depressed else SCORE.inverted_t_points
    reason = because("t-inverted", leads=names(inverted), mv=mv(max(lead.t_negative_uv for lead in inverted)))
    return 1 if Drug.DIGITALIS in case.drugs else points, reason
