"""What the rules of serial comparison hand to each other."""

from dataclasses import dataclass

from ..interpretation.findings import Finding, Reason
from ..interpretation.values import Statement, Summary, Wave


@dataclass(frozen=True)
class Shift:
    """A measured difference that passed its limit. `worse` is the direction in which a finding grows."""

    worse: bool
    reasons: tuple[Reason, ...]
    leads: tuple[str, ...] = ()
    waves: tuple[Wave, ...] = ()


@dataclass(frozen=True)
class Change:
    finding: Finding
    significant: bool = False
    retained: Statement | None = None  # an earlier finding that the next comparison should still know of

    @property
    def worse(self) -> bool:
        return self.finding.summary is Summary.ABNORMAL


def remark(statement_id: str, *reasons: Reason, retained: Statement | None = None, **values: object) -> Change:
    """Something worth saying that is not a significant change."""
    return Change(Finding(statement_id, reasons, values=values), retained=retained)


def changed(statement_id: str, shift: Shift, **values: object) -> Change:
    summary = Summary.ABNORMAL if shift.worse else Summary.BORDERLINE_NORMAL
    finding = Finding(statement_id, shift.reasons, values=values, leads=shift.leads, waves=shift.waves, summary=summary)
    return Change(finding, significant=True)


def signed(value: float) -> str:
    """With a real minus sign."""
    return f"{value:.0f}".replace("-", "−")
