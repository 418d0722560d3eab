"""ST depression and T-wave change, each graded from 0 to 3 in every lead and then combined by lead group."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...case import Case
from ...findings import Reason, because
from ...lead import INFERIOR, LATERAL, Lead, mv, names
from ...limits import limits
from ...values import Wave

ST = limits("st_t", "depression")
T = limits("st_t", "t-wave")
CHILD = limits("children", "st-t")

GROUPS = (INFERIOR, LATERAL, ("V2", "V3", "V4"))


@dataclass(frozen=True)
class Change:
    lead: Lead
    st_grade: int
    t_grade: int

    @property
    def grade(self) -> int:
        return max(self.st_grade, self.t_grade)


def changes(case: Case, explained: Collection[str] = ()) -> list[Change]:
    """The changed leads of each group that has two of one kind, or one marked one."""
    kept: list[Change] = []
    for group in GROUPS:
        leads = [lead for lead in case.among(*group) if lead.name not in explained]
        graded = [Change(lead, _st_grade(lead), _t_grade(case, lead)) for lead in leads]
        changed = [change for change in graded if change.grade]
        telling = [change for change in changed if change.lead.name not in ("III", "aVL", "V2")]
        alike = max(sum(change.st_grade > 0 for change in changed), sum(change.t_grade > 0 for change in changed))
        if telling and (alike > 1 or any(change.grade > 1 for change in telling)):
            kept += changed
    return kept


def _st_grade(lead: Lead) -> int:
    depression_uv = lead.depression_uv
    return (depression_uv >= ST.slight_uv) + (depression_uv >= ST.moderate_uv) + (depression_uv >= ST.marked_uv)


def _t_grade(case: Case, lead: Lead) -> int:
    # T normally follows the QRS in these leads.
    if lead.name in ("III", "aVL", "aVF") and not (lead.upright and lead.height_uv >= T.least_r_uv):
        return 0
    if case.child and lead.name in _juvenile_leads(case):
        return 0
    if lead.t_negative_uv >= T.inverted_uv:
        return 3 if lead.t_negative_uv >= T.deep_uv else 2
    return int(lead.t_uv < max(T.flat_uv, T.low_share_of_r * lead.height_uv) and lead.name != "III")


def _juvenile_leads(case: Case) -> tuple[str, ...]:
    if case.years < CHILD.v4_inverted_until_years:
        return ("III", "aVL", "V2", "V3", "V4")
    return ("III", "aVL", "V2", "V3")


def slightest_sign(case: Case) -> list[Change]:
    """The lead with the lowest T for its R, as a measured reason for a change that only the network sees."""
    leads = case.among("I", "II", "V3", "V4", "V5", "V6")
    lowest = min(leads, key=lambda lead: lead.t_uv / max(lead.height_uv, T.least_r_uv), default=None)
    return [Change(lowest, 0, 0)] if lowest else []


def leads_of(changed: Sequence[Change]) -> tuple[str, ...]:
    return names(change.lead for change in changed)


def waves_of(changed: Sequence[Change]) -> tuple[Wave, ...]:
    st, t = any(change.st_grade for change in changed), any(change.t_grade for change in changed)
    return (Wave.ST, Wave.T) if st == t else (Wave.ST,) if st else (Wave.T,)


def reasons_of(changed: Sequence[Change]) -> tuple[Reason, ...]:
    """The graver change first."""
    reasons: list[tuple[int, Reason]] = []
    if sunken := [change for change in changed if change.st_grade]:
        deepest_mv = mv(max(change.lead.depression_uv for change in sunken))
        grade = max(change.st_grade for change in sunken)
        reasons.append((grade, because("st-depressed", leads=leads_of(sunken), mv=deepest_mv)))
    low = [change for change in changed if change.t_grade == 1]
    if inverted := [change for change in changed if change.t_grade > 1]:
        deepest_mv = mv(max(change.lead.t_negative_uv for change in inverted))
        grade = max(change.t_grade for change in inverted)
        kind = "t-inverted-and-low" if low else "t-inverted"
        reasons.append((grade, because(kind, leads=leads_of(inverted), mv=deepest_mv, low=leads_of(low))))
    elif low:
        reasons.append((1, because("t-low", leads=leads_of(low))))
    if not reasons:
        lead = changed[0].lead
        return (because("st-and-t", lead=lead.name, st_mv=mv(lead.st_2_8_uv), t_mv=mv(lead.t_uv)),)
    return tuple(reason for _, reason in sorted(reasons, key=lambda graded: -graded[0]))
