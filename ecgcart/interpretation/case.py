"""Everything that a diagnostic rule may look at."""

from dataclasses import dataclass

from ..analysis.values import Analysis
from ..patient import Patient
from ..settings.analysis import AnalysisOptions
from .networks.opinions import Opinions
from .rhythm.values import Rhythm


@dataclass(frozen=True, eq=False)
class Case:
    analysis: Analysis
    rhythm: Rhythm
    patient: Patient
    age_years: float | None
    options: AnalysisOptions
    opinions: Opinions
