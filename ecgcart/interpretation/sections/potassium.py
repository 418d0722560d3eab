"""Severe hyperkalaemia: peaked T waves together with slow conduction. Either alone has too many other causes."""

from collections.abc import Iterator, Sequence

from ...analysis.signals import samples_in
from ...analysis.values import MS_PER_SAMPLE
from ..case import Case
from ..findings import Finding, because, has
from ..lead import Lead, mv, names
from ..limits import limits
from ..rhythm.values import Origin
from ..values import Certainty, Wave

POTASSIUM = limits("st_t", "hyperkalaemia")


def read(case: Case, found: Sequence[Finding]) -> Iterator[Finding]:
    wide, pr_ms = case.qrs_ms >= POTASSIUM.qrs_ms, case.measurements.pr_ms
    slow_atria = pr_ms >= POTASSIUM.pr_ms if pr_ms else case.rhythm.origin is not Origin.FLUTTER
    explained = case.rhythm.origin is Origin.VENTRICULAR_PACED or has(found, "lbbb", "pre-excitation")
    if not (wide and slow_atria) or explained:
        return
    peaked = [lead for lead in case.among("II", "V2", "V3", "V4", "V5", "V6") if _peaked(case, lead)]
    if len(peaked) >= POTASSIUM.leads:
        waves = because("t-peaked", leads=names(peaked), mv=mv(max(lead.t_uv for lead in peaked)))
        slow = (
            because("pr-and-qrs", pr_ms=pr_ms, qrs_ms=case.qrs_ms)
            if pr_ms
            else because("wide-without-p", ms=case.qrs_ms)
        )
        yield Finding("hyperkalaemia", (waves, slow), Certainty.POSSIBLE, leads=names(peaked), waves=(Wave.QRS, Wave.T))


def _peaked(case: Case, lead: Lead) -> bool:
    """Tall against its QRS, and narrow at half its height."""
    average, marks = case.analysis.average, case.analysis.limits
    if average is None or marks is None or marks.t_end_ms is None:
        return False
    if lead.t_uv < max(POTASSIUM.t_uv, POTASSIUM.share_of_qrs * lead.peak_to_peak_uv):
        return False
    st_t = average.lead(lead.name)[samples_in(marks.qrs_end_ms) : samples_in(marks.t_end_ms)]
    return bool(0 < (st_t > lead.t_uv / 2).sum() * MS_PER_SAMPLE <= POTASSIUM.half_width_ms)
