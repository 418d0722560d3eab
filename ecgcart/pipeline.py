"""The one analysis, which the live screen, the command line, import and review all call."""

from dataclasses import replace

from .analysis.activity.watching import watched
from .analysis.cleaning.conditioning import condition
from .analysis.in_turn import conditioned_in_turn
from .analysis.measure import measure, without_p_wave, without_qt
from .analysis.trust.judging import as_trusted, in_step
from .analysis.values import Analysis, Measurements, Strip, WaveLimits
from .ecg import Ecg
from .interpretation.case import Case
from .interpretation.findings import has
from .interpretation.interpret import interpret
from .interpretation.networks.judge import opinions_of
from .interpretation.opinions import Opinions
from .interpretation.rhythm.evidence import Evidence, gather
from .interpretation.rhythm.find import find_rhythm
from .interpretation.rhythm.values import Origin, Rhythm
from .report import Report
from .settings.analysis import AnalysisOptions


def analyse(ecg: Ecg, options: AnalysisOptions | None = None) -> Report:
    """Measure and interpret an ECG."""
    if not isinstance(ecg, Ecg):
        raise TypeError(f"Give an Ecg, from ecgcart.read(path) or Ecg(recording), not a {type(ecg).__name__}.")
    return reanalyse(ecg, options or AnalysisOptions(), None)


def reanalyse(ecg: Ecg, options: AnalysisOptions, limits: WaveLimits | None) -> Report:
    """As `analyse`, but with a reviewer's wave limits in place of the program's."""
    conditioned = conditioned_in_turn if ecg.recording.groups else condition
    strip = watched(conditioned(ecg.recording, options.mains_hz), ecg.recording)
    measured = measure(strip, options, limits=limits, age_years=ecg.age_years, patient=ecg.patient)
    if (aligned := in_step(strip, measured)) is not strip:
        strip, measured = (
            aligned,
            measure(aligned, options, limits=limits, age_years=ecg.age_years, patient=ecg.patient),
        )
    evidence = gather(strip, measured)
    opinions = (
        opinions_of(evidence, ecg.age_years, ecg.patient.sex) if evidence and options.use_networks else Opinions()
    )
    return read_with(opinions, ecg, strip, measured, evidence, options, keep_p=limits is not None)


def read_with(
    opinions: Opinions,
    ecg: Ecg,
    strip: Strip,
    measured: Analysis,
    evidence: Evidence | None,
    options: AnalysisOptions,
    *,
    keep_p: bool = False,
) -> Report:
    """A network may change the rhythm, but never so that a critical finding of the rules is lost."""

    def read_as(rhythm: Rhythm) -> Report:
        analysis = as_trusted(_borne_out(measured, rhythm, reviewed=keep_p))
        case = Case(analysis, rhythm, ecg.patient, ecg.age_years, options, opinions)
        case = replace(case, placement=ecg.recording.placement, sequential=bool(ecg.recording.groups))
        return Report(ecg, analysis, interpret(case), options)

    rhythm = find_rhythm(ecg, strip, measured, evidence, opinions, options)
    report = read_as(rhythm)
    by_rules = find_rhythm(ecg, strip, measured, evidence, Opinions(), options) if opinions.probabilities else rhythm
    if by_rules.origin is rhythm.origin and by_rules.beat_kinds == rhythm.beat_kinds:
        return report
    cautious = read_as(by_rules)
    critical = set(cautious.interpretation.critical)
    if critical <= set(report.interpretation.critical):
        return report
    # The network's rhythm may stand beside the contour as the rules read it.
    both = read_as(replace(rhythm, origin=by_rules.origin))
    return both if critical <= set(both.interpretation.critical) else cautious


def _borne_out(measured: Analysis, rhythm: Rhythm, *, reviewed: bool) -> Analysis:
    """Only the measurements that mean something in this rhythm, unless a reviewer has set the wave limits."""
    if rhythm.origin is Origin.NONE:  # what the QRS detector took for beats is not to be measured
        return Analysis(
            measurements=Measurements(heart_rate_bpm=rhythm.rate_bpm),
            quality=measured.quality,
            spikes=measured.spikes,
            gaps=measured.gaps,
            warnings=() if measured.beats or rhythm.episodes else measured.warnings,
        )
    if reviewed or rhythm.conducted_p:
        return measured
    unled = without_p_wave(measured)
    return without_qt(unled) if has(rhythm.findings, "wide-complex-tachycardia") else unled
