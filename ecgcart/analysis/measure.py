"""From a conditioned strip to everything that is measured."""

from dataclasses import replace

from ..patient import Patient
from ..settings.analysis import AnalysisOptions
from .beats.averaging import BEFORE_MS, hybrid_average, levelled
from .beats.finding import find_beats
from .in_turn import gathered
from .measuring.cautions import cautions
from .measuring.intervals import global_measurements
from .measuring.matrix import lead_matrix
from .signals import samples_in
from .trust.judging import judge_trust
from .trust.rate import counted_beats
from .values import RATE_HZ, Analysis, AverageBeat, Beat, Measurements, Strip, WaveLimits
from .vectors.vectorcardiogram import measure_loops, spatial_velocity
from .waves.limits import check_limits, find_limits


def measure(
    strip: Strip,
    options: AnalysisOptions,
    *,
    limits: WaveLimits | None = None,
    age_years: float | None = None,
    patient: Patient | None = None,
) -> Analysis:
    """Find, type and average the beats, measure the average, and judge the trust. `limits` replace the program's."""
    reviewed = limits is not None
    choices = find_beats(strip) if strip.leads else []
    if not choices:
        empty = Analysis(quality=strip.quality, spikes=strip.spikes, gaps=strip.gaps, warnings=tuple(cautions(strip)))
        return replace(empty, trust=judge_trust(strip, empty))
    for found in choices:
        together, laid = gathered(strip, found) if strip.columns else (strip, found)
        beat = hybrid_average(together.samples_uv, laid.averaged)
        own_limits = find_limits(beat, together, laid, doubt_p=found is not choices[-1])
        if own_limits.p_onset_ms is not None:
            break
    if limits is None:
        limits = own_limits
    else:
        check_limits(limits)
    average = AverageBeat(together.leads, levelled(beat, samples_in(limits.qrs_onset_ms)), BEFORE_MS, laid.count)
    qrs_ms = limits.qrs_end_ms - limits.qrs_onset_ms
    analysis = Analysis(
        beats=found.beats,
        shapes=(replace(found.shapes[0], qrs_ms=qrs_ms), *found.shapes[1:]),
        average=average,
        limits=limits,
        measurements=global_measurements(average, limits, found.mean_rr_ms, found.cycle_ms, options.qtc_formula),
        leads=lead_matrix(average, limits),
        quality=strip.quality,
        spikes=strip.spikes,
        gaps=strip.gaps,
        spatial_velocity=spatial_velocity(average, limits),
        vectorcardiogram=measure_loops(average, limits, age_years, patient or Patient()),
        warnings=tuple(cautions(together, laid.count, qrs_ms)),
    )
    if not strip.columns:
        return replace(analysis, trust=judge_trust(strip, analysis, reviewed=reviewed))
    slots = tuple(Beat(at / RATE_HZ, averaged=True) for at in laid.averaged.tolist())
    trust = judge_trust(together, replace(analysis, beats=slots), reviewed=reviewed)
    rate = dict.fromkeys(("heart_rate_bpm", "rr_ms"), counted_beats(replace(strip, gaps=()), analysis))
    return replace(analysis, trust=replace(trust, measurements={**trust.measurements, **rate}))


def without_p_wave(analysis: Analysis) -> Analysis:
    """The analysis with nothing measured on a P wave, for rhythms in which none leads to the QRS."""
    if analysis.limits is None:
        return analysis
    return replace(
        analysis,
        limits=replace(analysis.limits, p_onset_ms=None, p_end_ms=None),
        measurements=replace(analysis.measurements, p_duration_ms=None, pr_ms=None, p_axis_deg=None),
        leads={
            name: replace(column, p_positive_uv=None, p_negative_uv=None, p_positive_ms=None, p_negative_ms=None)
            for name, column in analysis.leads.items()
        },
    )


def without_qt(analysis: Analysis) -> Analysis:
    """The analysis with no QT, for a tachycardia in which each complex runs into the next."""
    numbers = analysis.measurements
    untimed = Measurements(
        numbers.heart_rate_bpm, qrs_ms=numbers.qrs_ms, qrs_axis_deg=numbers.qrs_axis_deg, rr_ms=numbers.rr_ms
    )
    return replace(analysis, limits=analysis.limits and replace(analysis.limits, t_end_ms=None), measurements=untimed)
