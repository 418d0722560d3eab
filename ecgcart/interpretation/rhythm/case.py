"""Everything that a rhythm rule may look at, and what the rule for a dominant rhythm returns."""

from dataclasses import dataclass

from ...analysis.values import Measurements
from ...recording import Recording
from ..age_limits import RateLimits, is_child
from ..findings import Finding, Reason, because
from ..limits import limits
from ..opinions import Opinions
from .evidence import Evidence
from .values import Origin

REGULAR = limits("rhythm", "regular")
VENTRICULAR = limits("rhythm", "ventricular")


@dataclass(frozen=True, eq=False)
class RhythmCase:
    recording: Recording
    evidence: Evidence
    opinions: Opinions
    age_years: float | None
    rates: RateLimits
    rate_bpm: int

    @property
    def measured(self) -> Measurements:
        return self.evidence.analysis.measurements

    @property
    def regular(self) -> bool:
        evidence = self.evidence
        return evidence.rr_change <= REGULAR.most_change and evidence.rr_steady_share >= REGULAR.least_steady_share

    @property
    def wide(self) -> bool:
        limit_ms = VENTRICULAR.child_wide_ms if is_child(self.age_years) else VENTRICULAR.wide_ms
        return (self.measured.qrs_ms or 0) >= limit_ms

    def network_finds(self, finding: str, least: float) -> bool | None:
        """None when no network judged this ECG."""
        probability = self.opinions.of(finding)
        return None if probability is None else probability >= least

    def network_reason(self, finding: str) -> Reason:
        return because("rhythm-network", percent=min(round(100 * (self.opinions.of(finding) or 0)), 99))


@dataclass(frozen=True)
class Dominant:
    """A dominant rhythm, with the supplements that follow from the same evidence."""

    origin: Origin
    findings: tuple[Finding, ...]
    conducted_p: bool = False
