"""An infarct has a site and an age, and its statement's id spells both: `old-inferior-infarction`."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from .findings import Finding, Reason, because
from .lead import ANTERIOR, INFERIOR, LATERAL, SEPTAL
from .values import Certainty, Wave


class Site(StrEnum):
    INFERIOR = "inferior"
    LATERAL = "lateral"
    ANTERIOR = "anterior"
    ANTEROSEPTAL = "anteroseptal"
    SEPTAL = "septal"
    ANTEROLATERAL = "anterolateral"
    INFEROLATERAL = "inferolateral"
    WIDESPREAD = "widespread"
    POSTERIOR = "posterior"


class Age(StrEnum):
    ACUTE = "acute"
    RECENT = "recent"
    UNDETERMINED = "undetermined"
    OLD = "old"


@dataclass(frozen=True)
class Infarct:
    site: Site
    age: Age

    @property
    def statement_id(self) -> str:
        prefix = "" if self.age is Age.UNDETERMINED else f"{self.age}-"
        return f"{prefix}{self.site}-infarction"


_BY_ID = {infarct.statement_id: infarct for infarct in (Infarct(site, age) for site in Site for age in Age)}


def infarct_of(statement_id: str) -> Infarct | None:
    """The infarct that a statement reports, if it reports one."""
    return _BY_ID.get(statement_id)


def infarct_leads(findings: Iterable[Finding]) -> set[str]:
    return {lead for finding in findings if finding.id in _BY_ID for lead in finding.leads}


def sites_of(leads: Iterable[str]) -> dict[Site, tuple[str, ...]]:
    """The one site that these leads face, or the two when they are inferior and anterior but not lateral."""
    leads = tuple(leads)
    inferior, lateral, anterior, septal = (
        tuple(lead for lead in leads if lead in group) for group in (INFERIOR, LATERAL, ANTERIOR, SEPTAL)
    )
    front = septal + anterior
    if lateral:
        if front:
            return {Site.WIDESPREAD if inferior else Site.ANTEROLATERAL: leads}
        return {Site.INFEROLATERAL if inferior else Site.LATERAL: leads}
    front_site = (Site.ANTEROSEPTAL if anterior else Site.SEPTAL) if septal else Site.ANTERIOR
    return {site: group for site, group in ((Site.INFERIOR, inferior), (front_site, front)) if group}


def site_phrase(leads: Iterable[str]) -> Reason:
    """The words for where these leads are, to fill a statement's blank."""
    first, *others = (because(f"site-{site}") for site in sites_of(leads))
    return because("both", first=first, second=others[0]) if others else first


def acute_infarct(site: Site, certainty: Certainty, reasons: tuple[Reason, ...], leads: tuple[str, ...]) -> Finding:
    return Finding(Infarct(site, Age.ACUTE).statement_id, reasons, certainty, leads=leads, waves=(Wave.ST,))
