"""Section 6: pre-excitation, the Brugada pattern, and block in the bundle branches and fascicles."""

from collections.abc import Iterator, Sequence

from ..case import Case
from ..findings import Finding, because
from ..implant import Sign, Verdict, implant
from ..lead import names
from ..limits import limits
from ..values import Certainty, Wave
from . import bundles, fascicles
from .brugada import brugada_pattern

WPW = limits("conduction", "pre-excitation")

RIGHT_BLOCKS = ("rbbb", "rbbb-with-lafb", "rbbb-with-lpfb")
FASCICULAR_BLOCKS = ("lafb", "lpfb", "rbbb-with-lafb", "rbbb-with-lpfb")
# These change the whole order of activation, so that Q waves, voltages and ST-T lose their usual meaning.
MASKING = ("lbbb", "pre-excitation")


def read(case: Case, _found: Sequence[Finding]) -> Iterator[Finding]:
    if verdict := implant(case, "wpw", pre_excitation(case), _sign_of_pre_excitation(case)):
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
    slurred = _slurred(case)
    widespread = len(slurred) >= WPW.widespread_delta_leads
    if widespread:  # a pathway on the left takes longer to reach, and the start of its gentle slur is easily missed
        short_ms, wide_ms = short_ms + WPW.slurred_pr_allowance_ms, wide_ms - WPW.slurred_qrs_allowance_ms
    if pr_ms is None or pr_ms >= short_ms or case.qrs_ms < wide_ms or len(slurred) < WPW.delta_leads:
        return None
    clear = widespread or (len(slurred) >= WPW.clear_delta_leads and case.qrs_ms >= wide_ms + WPW.clear_margin_ms)
    reasons = (because("pr-and-qrs", pr_ms=pr_ms, qrs_ms=case.qrs_ms), because("delta-waves", leads=slurred))
    return Verdict(Certainty.DEFINITE if clear else Certainty.POSSIBLE, reasons, slurred)


def _slurred(case: Case) -> tuple[str, ...]:
    return names(lead for lead in case.leads.values() if lead.delta_wave)


def _sign_of_pre_excitation(case: Case) -> Sign | None:
    """Delta waves count beside any PR that is not plainly normal, and in atrial fibrillation, which has none."""
    pr_ms, slurred = case.measurements.pr_ms, _slurred(case)
    if len(slurred) >= WPW.clear_delta_leads and (pr_ms or 0) <= WPW.slurred_network_pr_ms:
        return Sign(because("delta-waves", leads=slurred), slurred)
    short = pr_ms is not None and pr_ms <= WPW.network_pr_ms
    return Sign(because("pr-and-qrs", pr_ms=pr_ms, qrs_ms=case.qrs_ms)) if short else None
