"""An ECG together with its reading: what is stored, shown and printed."""

from dataclasses import dataclass
from datetime import datetime

from .analysis.values import Analysis
from .comparison.values import Comparison
from .ecg import Ecg
from .interpretation.values import Interpretation
from .settings.analysis import AnalysisOptions
from .version import VERSION

DISCLAIMER = "ecgcart is not a certified medical device. A physician must confirm the interpretation."


@dataclass(frozen=True)
class Confirmation:
    reviewer: str
    at: datetime


@dataclass(frozen=True, eq=False)
class Report:
    ecg: Ecg
    analysis: Analysis
    interpretation: Interpretation
    options: AnalysisOptions = AnalysisOptions()
    program_version: str = VERSION
    comparison: Comparison | None = None
    confirmation: Confirmation | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.ecg.warnings + self.analysis.warnings
