"""Codes 1, 4, 5 and 9-2, which are given for each of three sites. The numbers here define the code."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise

from ... import leads as lead_set
from ..case import Case
from ..lead import Lead


class Site(StrEnum):
    LATERAL = "L"
    INFERIOR = "F"
    ANTERIOR = "A"


LEADS = {
    Site.LATERAL: ("I", "aVL", "V6"),
    Site.INFERIOR: ("II", "III", "aVF"),
    Site.ANTERIOR: ("V1", "V2", "V3", "V4", "V5"),
}
LEAST_Q_UV = 100
LEAST_R_UV = 25
LEVEL_ST_UV = 20  # the rise from J to 2/8 of ST-T that still looks horizontal


def q_codes(case: Case, site: Site) -> Iterator[str]:
    """Every Q and QS code that the site meets."""
    avf = case.leads.get("aVF")
    for lead in case.among(*LEADS[site]):
        if lead.q_uv >= LEAST_Q_UV and not lead.is_qs:
            yield from _q_in(lead, avf is not None and avf.q_uv >= LEAST_Q_UV)
    qs = {lead.name for lead in case.leads.values() if lead.is_qs and lead.q_uv >= LEAST_Q_UV}
    if (site is Site.LATERAL and "I" in qs) or (site is Site.INFERIOR and "II" in qs):
        yield "1-2-3"
    if site is Site.INFERIOR and "aVF" in qs:
        yield "1-3-6" if "III" in qs else "1-3-7"
    if site is Site.ANTERIOR:
        for code, count in (("1-1-7", 4), ("1-2-7", 3), ("1-3-2", 2)):
            if qs.issuperset(lead_set.CHEST[:count]):
                yield code
    yield from _lost_r(case, site, qs)


def _q_in(lead: Lead, q_in_avf: bool) -> Iterator[str]:
    steps: tuple[tuple[int, str], ...]
    if lead.name == "aVL":
        steps = ((40, "1-1-3"), (30, "1-3-3")) if lead.height_uv >= 300 else ()
    elif lead.name == "III":
        steps = ((50, "1-1-4"), (40, "1-2-4"), (30, "1-3-4")) if q_in_avf else ()
    elif lead.name == "aVF":
        steps = ((50, "1-1-5"), (40, "1-2-5"), (30, "1-3-5"))
    elif lead.name == "V1":
        steps = ((40, "1-1-2"),)
    elif lead.q_ratio >= 1 / 3:
        steps = ((30, "1-1-1"), (20, "1-2-1"))
    else:
        steps = ((40, "1-1-2"), (30, "1-2-2"), *([(20, "1-3-1")] if lead.q_ratio >= 1 / 5 else []))
    yield from (code for least_ms, code in steps if lead.q_ms >= least_ms)


def _lost_r(case: Case, site: Site, qs: set[str]) -> Iterator[str]:
    for pair in pairwise(lead_set.CHEST):
        if not (leads := case.all_of(*pair)):
            continue
        right, left = leads
        initial_r_uv = 0 if right.q_uv else right.r_uv
        if site is Site.ANTERIOR and left.name in qs and initial_r_uv >= LEAST_R_UV:
            yield "1-1-6"
        if left.name in LEADS[site] and right.name != "V1" and initial_r_uv > 200 >= left.r_uv:
            yield "1-3-8"


def st_codes(lead: Lead) -> Iterator[str]:
    if lead.name == "III":
        return
    level = lead.st_2_8_uv <= lead.j_uv + LEVEL_ST_UV
    if level:
        yield from (code for uv, code in ((200, "4-1-1"), (100, "4-1-2"), (50, "4-2")) if -lead.j_uv >= uv)
    if lead.name == "aVF":
        return
    falls = lead.st_3_8_uv < lead.j_uv < 0 and max(-lead.st_3_8_uv, lead.t_negative_uv) >= 50
    if falls and lead.name != "V1":
        yield "4-3"
    if -lead.j_uv >= 100:
        yield "4-4"


def t_codes(lead: Lead) -> Iterator[str]:
    if lead.name in ("III", "V1") or (lead.name == "aVL" and lead.height_uv < 500):
        return
    if lead.name != "aVF" or lead.upright:
        yield from (code for uv, code in ((500, "5-1"), (100, "5-2")) if lead.t_negative_uv >= uv)
    if lead.name in ("aVF", "V2"):
        return
    if lead.t_uv < LEAST_R_UV:
        yield "5-3"
    elif lead.height_uv >= 1000 and 20 * lead.t_uv < lead.height_uv:
        yield "5-4"


def elevation_codes(lead: Lead) -> Iterator[str]:
    if lead.elevation_uv >= (200 if lead.name in ("V1", "V2", "V3", "V4") else 100):
        yield "9-2"
