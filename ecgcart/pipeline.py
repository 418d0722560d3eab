"""The one analysis, which the live screen, the command line, import and review all call."""

from .analysis.conditioning import condition
from .analysis.measure import measure, without_p_wave
from .analysis.values import Analysis, WaveLimits
from .ecg import Ecg
from .interpretation.case import Case
from .interpretation.interpret import interpret
from .interpretation.networks.opinions import Opinions
from .interpretation.rhythm.evidence import gather
from .interpretation.rhythm.find import find_rhythm
from .interpretation.rhythm.values import Rhythm
from .interpretation.values import Interpretation
from .report import Report
from .settings.analysis import AnalysisOptions


def analyse(ecg: Ecg, options: AnalysisOptions | None = None) -> Report:
    """Measure and interpret an ECG."""
    return reanalyse(ecg, options or AnalysisOptions(), None)


def reanalyse(ecg: Ecg, options: AnalysisOptions, limits: WaveLimits | None) -> Report:
    """As `analyse`, but with a reviewer's wave limits in place of the program's."""
    age_years = ecg.age_years
    strip = condition(ecg.recording, options.mains_hz)
    measured = measure(strip, options, limits=limits, age_years=age_years, patient=ecg.patient)
    evidence = gather(strip, measured)
    opinions = Opinions()

    def read_as(rhythm: Rhythm) -> tuple[Analysis, Interpretation]:
        analysis = measured if rhythm.conducted_p or limits else without_p_wave(measured)
        return analysis, interpret(Case(analysis, rhythm, ecg.patient, age_years, options, opinions))

    rhythm = find_rhythm(ecg, strip, measured, evidence, opinions, options)
    analysis, interpretation = read_as(rhythm)
    if opinions.probabilities:
        # A network may change the rhythm, but never so that a critical finding of the rules is lost.
        by_rules = find_rhythm(ecg, strip, measured, evidence, Opinions(), options)
        if by_rules.origin is not rhythm.origin or by_rules.beat_kinds != rhythm.beat_kinds:
            other_analysis, other = read_as(by_rules)
            if not set(other.critical) <= set(interpretation.critical):
                analysis, interpretation = other_analysis, other
    return Report(ecg, analysis, interpretation, options)
