"""Section 6: pre-excitation, the Brugada pattern, and block in the bundle branches and fascicles."""

from collections.abc import Iterator, Sequence

from ..case import Case
from ..findings import Finding, because
from ..implant import Sign, Verdict, implant
from ..lead import SEPTAL, Lead, mv, names
from ..limits import limits
from ..values import Certainty, Wave
from . import bundles, fascicles

WPW = limits("conduction", "pre-excitation")
BRUGADA = limits("conduction", "brugada")

RIGHT_BLOCKS = ("rbbb", "rbbb-with-lafb", "rbbb-with-lpfb")
FASCICULAR_BLOCKS = ("lafb", "lpfb", "rbbb-with-lafb", "rbbb-with-lpfb")
# These change the whole order of activation, so that Q waves, voltages and ST-T lose their usual meaning.
MASKING = ("lbbb", "pre-excitation")


def read(case: Case, _found: Sequence[Finding]) -> Iterator[Finding]:
    if verdict := implant(case, "wpw", pre_excitation(case), _short_pr(case)):
        yield verdict.finding("pre-excitation", Wave.PR, Wave.QRS)
        return
    if left := bundles.left_block(case):
        yield left
        return
    brugada = brugada_pattern(case)
    right = bundles.right_block(case)
    if brugada:
        yield brugada
        right = right if right and right.id == "rbbb" else None
    fascicle = fascicles.block(case, right_block=right is not None)
    if right and fascicle and right.id == "rbbb" and Certainty.POSSIBLE not in (right.certainty, fascicle.certainty):
        yield _bifascicular(right, fascicle)
        return
    yield from (finding for finding in (right, fascicle) if finding)
    if not right and not brugada and (delay := bundles.unspecific_delay(case, fascicular=fascicle is not None)):
        yield delay


def _bifascicular(right: Finding, fascicle: Finding) -> Finding:
    certainty = (
        Certainty.DEFINITE if right.certainty is fascicle.certainty is Certainty.DEFINITE else Certainty.PROBABLE
    )
    leads = tuple(dict.fromkeys(right.leads + fascicle.leads))
    reasons = (right.reasons[0], fascicle.reasons[0])
    return Finding(f"rbbb-with-{fascicle.id}", reasons, certainty, leads=leads, waves=(Wave.QRS,))


def pre_excitation(case: Case) -> Verdict | None:
    """By the rules alone."""
    pr_ms = case.measurements.pr_ms
    young = case.years < WPW.child_years
    short_ms, wide_ms = (WPW.child_pr_ms, WPW.child_qrs_ms) if young else (WPW.pr_ms, WPW.qrs_ms)
    slurred = names(lead for lead in case.leads.values() if lead.delta_wave)
    if pr_ms is None or pr_ms >= short_ms or case.qrs_ms < wide_ms or len(slurred) < WPW.delta_leads:
        return None
    clear = len(slurred) >= WPW.clear_delta_leads and case.qrs_ms >= wide_ms + WPW.clear_margin_ms
    reasons = (because("pr-and-qrs", pr_ms=pr_ms, qrs_ms=case.qrs_ms), because("delta-waves", leads=slurred))
    return Verdict(Certainty.DEFINITE if clear else Certainty.POSSIBLE, reasons, slurred)


def _short_pr(case: Case) -> Sign | None:
    pr_ms = case.measurements.pr_ms
    if pr_ms is None or pr_ms > WPW.network_pr_ms:
        return None
    return Sign(because("pr-and-qrs", pr_ms=pr_ms, qrs_ms=case.qrs_ms))


def brugada_pattern(case: Case) -> Finding | None:
    if not case.t_measured:
        return None
    # A Q wave points to an infarct, and a deep S to the ST elevation of hypertrophy or left block.
    raised = [
        lead
        for lead in case.among(*SEPTAL)
        if lead.r_uv > lead.q_uv and lead.s_uv < BRUGADA.deepest_s_uv and lead.j_uv >= BRUGADA.take_off_uv
    ]
    if coved := [lead for lead in raised if _coved(lead)]:
        reason = because("coved-st", leads=names(coved), mv=mv(max(lead.j_uv for lead in coved)))
        return Finding("brugada-type-1", (reason,), Certainty.PROBABLE, leads=names(coved), waves=(Wave.ST, Wave.T))
    if saddles := [lead for lead in raised if _saddle(lead)]:
        reason = because("saddleback-st", leads=names(saddles), mv=mv(max(lead.j_uv for lead in saddles)))
        return Finding("brugada-type-2", (reason,), Certainty.POSSIBLE, leads=names(saddles), waves=(Wave.ST,))
    return None


def _coved(lead: Lead) -> bool:
    falls = lead.j_uv + BRUGADA.ripple_uv >= lead.st_1_8_uv > lead.st_2_8_uv > lead.st_3_8_uv
    return falls and lead.st_1_8_uv >= BRUGADA.coved_st_uv and lead.t_negative_uv >= BRUGADA.t_uv


def _saddle(lead: Lead) -> bool:
    lowest_uv = min(lead.st_1_8_uv, lead.st_2_8_uv, lead.st_3_8_uv)
    sags = BRUGADA.saddle_st_uv <= lowest_uv <= min(lead.j_uv, lead.t_positive_uv) - BRUGADA.sag_uv
    return sags and lead.r_prime_uv > 0
