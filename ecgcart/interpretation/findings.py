"""What a rule concludes, before the catalogue puts it into words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..analysis.trust_values import Cause, Trust
from .values import Certainty, Summary, Wave


@dataclass(frozen=True)
class Reason:
    """A key of the catalogue's reasons, and this ECG's numbers for its blanks."""

    id: str
    values: Mapping[str, object] = field(default_factory=dict)


def because(reason_id: str, /, **values: object) -> Reason:
    return Reason(reason_id, values)


@dataclass(frozen=True)
class Finding:
    """A key of the catalogue's statements. `summary` and `critical` replace the catalogue's when given."""

    id: str
    reasons: tuple[Reason, ...] = ()
    certainty: Certainty = Certainty.DEFINITE
    values: Mapping[str, object] = field(default_factory=dict)
    leads: tuple[str, ...] = ()
    waves: tuple[Wave, ...] = ()
    summary: Summary | None = None
    critical: str | None = None
    doubtful: bool = False


def has(findings: Iterable[Finding], *statement_ids: str) -> bool:
    return any(finding.id in statement_ids for finding in findings)


def cause_of(trust: Trust) -> Reason:
    return because(f"doubt-{trust.cause or Cause.BEATS_DISAGREE}")
