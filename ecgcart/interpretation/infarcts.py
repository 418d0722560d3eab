"""An infarct has a site and an age, and its statement's id spells both: `old-inferior-infarction`."""

from dataclasses import dataclass
from enum import StrEnum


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
