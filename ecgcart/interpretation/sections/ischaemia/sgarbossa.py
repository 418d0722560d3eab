"""A wide QRS throws ST the other way. Sgarbossa's signs, with Smith's proportion, are what it cannot explain."""

from collections.abc import Iterator
from dataclasses import replace

from .... import leads as lead_set
from ...case import Case
from ...findings import Finding, because
from ...infarcts import Site, acute_infarct, sites_of
from ...lead import Lead, contiguous, mv, names
from ...limits import limits
from ...values import Certainty, Wave

SGARBOSSA = limits("st_segment", "sgarbossa")


def in_wide_qrs(case: Case, *, left_block: bool) -> Iterator[Finding]:
    concordant = _concordant(case)
    if len(concordant) == 1 and concordant[0].name in ("V3", "V4", "V5"):  # where the QRS is only just turning over
        concordant = []
    sunken = [
        lead for lead in case.among("V1", "V2", "V3") if lead.depression_uv >= SGARBOSSA.st_uv and not lead.upright
    ]
    excessive = contiguous(
        [lead for lead in _raised(case) if lead.elevation_uv >= SGARBOSSA.share_of_s * lead.depth_uv]
    )
    if concordant:
        signs, certainty, reason_id = concordant, Certainty.PROBABLE, "concordant-elevation"
    elif sunken:
        signs, certainty, reason_id = sunken, Certainty.POSSIBLE, "concordant-depression"
    elif excessive:
        signs, certainty, reason_id = excessive, Certainty.POSSIBLE, "excessive-discordance"
    else:
        return
    reason = because(reason_id, leads=names(signs), mv=mv(max(abs(lead.j_uv) for lead in signs)))
    site = Site.POSTERIOR if signs is sunken else next(iter(sites_of(names(signs))))
    infarct = acute_infarct(site, certainty, (reason,), names(signs))
    yield replace(infarct, id="acute-infarction-in-lbbb") if left_block else infarct


def in_pacing(case: Case) -> Iterator[Finding]:
    """Only the surest sign, and in neighbouring leads: a paced ST segment is often far from the baseline."""
    if signs := contiguous(_concordant(case)):
        reason = because("concordant-elevation", leads=names(signs), mv=mv(max(lead.j_uv for lead in signs)))
        yield Finding("acute-infarction-in-pacing", (reason,), Certainty.POSSIBLE, leads=names(signs), waves=(Wave.ST,))


def _raised(case: Case) -> list[Lead]:
    leads = case.among(*(name for name in lead_set.STANDARD if name != "aVR"))
    return [lead for lead in leads if lead.elevation_uv >= SGARBOSSA.st_uv]


def _concordant(case: Case) -> list[Lead]:
    return [lead for lead in _raised(case) if lead.upright and lead.qrs_area_uv_ms > 0]
