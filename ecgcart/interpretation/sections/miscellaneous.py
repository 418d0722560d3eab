"""Section 11: low voltage, tall T waves and the pattern of lung disease."""

from collections.abc import Iterator, Sequence

from ... import leads as lead_set
from ...patient import ClinicalClass
from ..case import Case
from ..findings import Finding, because, has
from ..lead import mv, names
from ..limits import AgeBands, limits
from ..values import Certainty, Wave
from .conduction import MASKING

LOW = limits("st_t", "low-voltage")
TALL_T = limits("st_t", "tall-t")
TALL_T_MEN = AgeBands("st_t", "tall-t-men")
TALL_T_WOMEN = AgeBands("st_t", "tall-t-women")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    low = _low_voltage(case)
    rightward = has(found, "rightward-axis", "right-axis-deviation", "right-atrial-abnormality", "indeterminate-axis")
    if ClinicalClass.RESPIRATORY in case.classes and rightward and low:
        yield Finding("pulmonary-pattern", (*low.reasons[:1], because("right-sided-signs")), Certainty.POSSIBLE)
    elif low:
        yield low
    if not has(found, *MASKING, "hyperkalaemia", "hyperacute-t", "de-winter") and not any(
        finding.id.startswith("acute-") for finding in found
    ):
        yield from _tall_t(case)


def _low_voltage(case: Case) -> Finding | None:
    low = {}
    for group, leads, limit_uv in (("limb", lead_set.LIMB, LOW.limb_uv), ("chest", lead_set.CHEST, LOW.chest_uv)):
        largest_uv = max((lead.peak_to_peak_uv for lead in case.all_of(*leads)), default=limit_uv)
        if largest_uv < limit_uv:
            low[group] = (because(f"largest-{group}-qrs", mv=mv(largest_uv)), leads)
    if not low:
        return None
    statement_id = "low-voltage" if len(low) > 1 else f"low-{next(iter(low))}-voltage"
    reasons = tuple(reason for reason, _ in low.values())
    return Finding(statement_id, reasons, leads=tuple(n for _, leads in low.values() for n in leads), waves=(Wave.QRS,))


def _tall_t(case: Case) -> Iterator[Finding]:
    limit_uv = (TALL_T_WOMEN if case.female else TALL_T_MEN).at(case.years).t_uv
    tall = [
        lead
        for lead in case.among(*lead_set.CHEST)
        if lead.t_positive_uv > max(limit_uv, TALL_T.share_of_qrs * lead.peak_to_peak_uv)
    ]
    if len(tall) >= TALL_T.leads:
        reason = because(
            "t-tall", leads=names(tall), mv=mv(max(lead.t_positive_uv for lead in tall)), limit_mv=mv(limit_uv)
        )
        yield Finding("tall-t", (reason,), leads=names(tall), waves=(Wave.T,))
