"""Section 9: ST elevation that is not an acute infarct's."""

from collections.abc import Iterator, Sequence

from ....patient import ClinicalClass
from ...case import Case
from ...findings import Finding, because, has
from ...infarcts import infarct_leads, site_phrase
from ...lead import Lead, contiguous, mv, names
from ...limits import limits
from ...values import Certainty, Wave
from ..chambers.hypertrophy import LEFT_HYPERTROPHY
from ..conduction import MASKING
from . import acute

BENIGN = limits("st_segment", "early-repolarisation")
PERICARDITIS = limits("st_segment", "pericarditis")
CHILD = limits("children", "st-t")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    if not case.t_measured or has(found, *MASKING, "intraventricular-block", "brugada-type-1", "brugada-type-2"):
        return
    if any(finding.id.startswith("acute-") for finding in found):
        return
    raised = _raised(case, infarct_leads(found))
    if not raised:
        return
    reason = acute.elevation_reason(case, raised)
    leads, waves = names(raised), (Wave.ST,)
    if pericarditis := _pericarditis(case, raised):
        yield pericarditis
    elif has(found, *LEFT_HYPERTROPHY) and not any(lead.upright for lead in raised):
        values = {"site": site_phrase(leads), "cause": because("cause-hypertrophy")}
        yield Finding("secondary-st-elevation", (reason,), values=values, leads=leads, waves=waves)
    elif all(lead.j_uv < BENIGN.share_of_t * lead.t_uv for lead in raised if lead.name != "V1"):
        tall_t = because("t-upright", lead=raised[-1].name, mv=mv(raised[-1].t_uv))
        certainty = Certainty.PROBABLE if case.years < BENIGN.usual_under_years else Certainty.POSSIBLE
        yield Finding("early-repolarisation", (reason, tall_t), certainty, leads=leads, waves=waves)
    else:
        yield Finding("st-elevation", (reason,), values={"site": site_phrase(leads)}, leads=leads, waves=waves)


def _raised(case: Case, explained: set[str]) -> list[Lead]:
    allowance_uv = CHILD.elevation_allowance_uv if case.child else 0
    return contiguous(
        [
            lead
            for lead in acute.elevated(case)
            if lead.name not in explained and lead.elevation_uv >= acute.limit_uv(case, lead.name) + allowance_uv
        ]
    )


def _pericarditis(case: Case, raised: Sequence[Lead]) -> Finding | None:
    """Diffuse elevation with a low T in V6 tells it from early repolarisation; the clinical class lowers the bar."""
    reason = acute.elevation_reason(case, raised)
    if ClinicalClass.CARDIAC_SURGERY in case.classes:
        statement_id, certainty, second = "postoperative-pericarditis", Certainty.PROBABLE, because("after-surgery")
    elif ClinicalClass.PERICARDITIS in case.classes:
        statement_id, certainty, second = "pericarditis", Certainty.PROBABLE, because("known-pericarditis")
    else:
        v6 = case.leads.get("V6")
        if v6 is None or not acute.diffuse(case, raised) or v6.j_uv < PERICARDITIS.v6_share_of_t * v6.t_positive_uv:
            return None
        second = because("st-and-t", lead="V6", st_mv=mv(v6.j_uv), t_mv=mv(v6.t_uv))
        statement_id, certainty = "pericarditis", Certainty.POSSIBLE
    return Finding(statement_id, (reason, second), certainty, leads=names(raised), waves=(Wave.ST,))
