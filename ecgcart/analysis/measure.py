"""From a conditioned strip to everything that is measured."""

from dataclasses import replace

from ..patient import Patient
from ..settings.analysis import AnalysisOptions
from .averaging import BEFORE_MS, hybrid_average, levelled
from .beats import find_beats
from .cautions import cautions
from .intervals import global_measurements
from .limits import check_limits, find_limits
from .matrix import lead_matrix
from .signals import samples_in
from .values import Analysis, AverageBeat, Strip, WaveLimits
from .vectorcardiogram import measure_loops, spatial_velocity


def measure(
    strip: Strip,
    options: AnalysisOptions,
    *,
    limits: WaveLimits | None = None,
    age_years: float | None = None,
    patient: Patient = Patient(),
) -> Analysis:
    """Find, type and average the beats, and measure the average. `limits` replace the program's own."""
    found = find_beats(strip) if strip.leads else None
    warnings = tuple(cautions(strip, len(found.averaged) if found else 0))
    unmeasured = Analysis(quality=strip.quality, spikes=strip.spikes, gaps=strip.gaps, warnings=warnings)
    if found is None:
        return unmeasured
    beat = hybrid_average(strip.samples_uv, found.averaged)
    if limits is None:
        limits = find_limits(beat, strip, found)
    else:
        check_limits(limits)
    average = AverageBeat(strip.leads, levelled(beat, samples_in(limits.qrs_onset_ms)), BEFORE_MS, len(found.averaged))
    return replace(
        unmeasured,
        beats=found.beats,
        shapes=(replace(found.shapes[0], qrs_ms=limits.qrs_end_ms - limits.qrs_onset_ms), *found.shapes[1:]),
        average=average,
        limits=limits,
        measurements=global_measurements(average, limits, found.mean_rr_ms, options.qtc_formula),
        leads=lead_matrix(average, limits),
        spatial_velocity=spatial_velocity(average, limits),
        vectorcardiogram=measure_loops(average, limits, age_years, patient),
    )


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
