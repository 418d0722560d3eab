"""Acute infarction in the right-sided and the posterior leads, whose small signals have limits of their own."""

from collections.abc import Sequence

from ....placement import BACK, RIGHT_CHEST
from ...case import Case
from ...findings import Finding, Reason, because, has
from ...infarcts import Site, acute_infarct
from ...lead import Lead, contiguous, mv, names
from ...limits import limits
from ...values import Certainty, Wave

FURTHER = limits("st_segment", "further-leads")


def infarcts(case: Case, others: Sequence[Finding]) -> list[Finding]:
    """`others` are the acute infarcts in the standard leads."""
    inferior = has(others, "acute-inferior-infarction", "acute-inferolateral-infarction", "acute-widespread-infarction")
    certainty, found = Certainty.DEFINITE if inferior else Certainty.PROBABLE, []
    limit_uv = _limit_uv(case, FURTHER.right_young_under_years)
    right = _raised(case, RIGHT_CHEST, limit_uv)
    # V3R shares the slight elevation that is normal in V1.
    if (inferior and any(lead.name != "V3R" for lead in right)) or len(contiguous(right)) >= FURTHER.right_leads_alone:
        reasons = (_reason(right, limit_uv),)
        found.append(Finding("acute-right-ventricular-infarction", reasons, certainty, {}, names(right), (Wave.ST,)))
    limit_uv = _limit_uv(case, FURTHER.back_young_under_years)
    if back := contiguous(_raised(case, BACK, limit_uv)):
        found.append(acute_infarct(Site.POSTERIOR, certainty, (_reason(back, limit_uv),), names(back)))
    return found


def _limit_uv(case: Case, young_under_years: float) -> float:
    return FURTHER.young_men_uv if not case.female and case.years < young_under_years else FURTHER.st_uv


def _raised(case: Case, lead_names: Sequence[str], limit_uv: float) -> list[Lead]:
    return [lead for lead in case.among(*lead_names) if lead.elevation_uv >= limit_uv]


def _reason(leads: Sequence[Lead], limit_uv: float) -> Reason:
    highest = max(leads, key=lambda lead: lead.j_uv)
    return because("st-above-limit", leads=names(leads), lead=highest.name, mv=mv(highest.j_uv), limit_mv=mv(limit_uv))
