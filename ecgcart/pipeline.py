"""The one analysis, which the live screen, the command line, import and review all call."""

from .analysis.conditioning import condition
from .analysis.measure import measure
from .analysis.values import WaveLimits
from .ecg import Ecg
from .interpretation.case import Case
from .interpretation.interpret import interpret
from .interpretation.networks.opinions import Opinions
from .interpretation.rhythm.values import Origin, Rhythm
from .report import Report
from .settings.analysis import AnalysisOptions


def analyse(ecg: Ecg, options: AnalysisOptions | None = None) -> Report:
    """Measure and interpret an ECG."""
    return reanalyse(ecg, options or AnalysisOptions(), None)


def reanalyse(ecg: Ecg, options: AnalysisOptions, limits: WaveLimits | None) -> Report:
    """As `analyse`, but with a reviewer's wave limits in place of the program's."""
    strip = condition(ecg.recording, options.mains_hz)
    analysis = measure(strip, options, limits=limits, age_years=ecg.age_years, patient=ecg.patient)
    conducted_p = analysis.measurements.pr_ms is not None
    rhythm = Rhythm(Origin.SINUS if conducted_p else Origin.UNDETERMINED, conducted_p=conducted_p)
    case = Case(analysis, rhythm, ecg.patient, ecg.age_years, options, Opinions())
    return Report(ecg, analysis, interpret(case), options)
