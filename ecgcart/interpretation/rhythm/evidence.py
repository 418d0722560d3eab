"""Everything that the rhythm rules and the rhythm network weigh."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...analysis.activity_values import Spell
from ...analysis.values import Analysis, Strip, WaveLimits
from ...arrays import Flags, Floats
from .atrial_cycle import AtrialCycle, atrial_cycle
from .p_waves import MATCH, PWaves, Slopes, free_p_waves, locked_p_waves, matching, slopes_of
from .traces import Traces, traces_of

P_WINDOW_S = 0.12
TRIED_PR_S = np.arange(0.12, 0.44, 0.03)
LOCKED_SHARE = 0.6
FEWEST_MIXED_LEADS = 5
LEAST_THIRD_SIGNAL = 0.02  # of the first


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays have one entry for each beat, and NaN where there is nothing to measure."""

    analysis: Analysis
    traces: Traces
    slopes: Slopes
    whole_slopes: Slopes
    rr_ms: Floats
    dominant: Flags
    p_likeness: Floats  # of the wave at the usual distance before each dominant beat, to the others
    p_lead_s: float  # that distance
    p_template: Floats | None
    spells: tuple[Spell, ...]
    ventricular: Floats  # the arrest detector's probability that the beat is ventricular
    ringing_uv: float

    @cached_property
    def dominant_rr_ms(self) -> Floats:
        """The intervals between two dominant beats, or all intervals if such are too few."""
        between = np.where(self.dominant & np.roll(self.dominant, 1), self.rr_ms, np.nan)
        return between if np.isfinite(between).sum() >= 3 else self.rr_ms

    @cached_property
    def usual_rr_ms(self) -> float:
        """The median interval; but where long and short ones alternate, as in bigeminy, their mean."""
        intervals = known(self.dominant_rr_ms)
        steps = np.diff(intervals)
        if (
            len(steps) >= 3
            and share(steps[1:] * steps[:-1] < 0) > 0.8
            and np.median(np.abs(steps)) > 0.15 * intervals.mean()
        ):
            return float(intervals.mean())
        return median(intervals, 1000)

    @cached_property
    def rr_change(self) -> float:
        """The median change from one interval to the next, as a share of the usual one."""
        return median(np.abs(np.diff(known(self.dominant_rr_ms))), 0) / self.usual_rr_ms

    @cached_property
    def rr_range(self) -> float:
        return float(np.ptp(known(self.dominant_rr_ms))) / self.usual_rr_ms if len(known(self.rr_ms)) else 0.0

    @cached_property
    def rr_steady_share(self) -> float:
        """The share of intervals within 4 % of the usual one."""
        return share(np.abs(known(self.dominant_rr_ms) / self.usual_rr_ms - 1) < 0.04)

    @cached_property
    def p_share(self) -> float:
        """The share of dominant beats that have a like P wave at the same distance."""
        return share(known(self.p_likeness) >= MATCH)

    @cached_property
    def leads_are_mixed(self) -> bool:
        """Whether many leads hold just two signals, as when derived from a monitor's. Their names then mean little."""
        rows = self.analysis.average.samples_uv if self.analysis.average else np.empty((0, 0))
        if len(rows) < FEWEST_MIXED_LEADS:
            return False
        strengths = np.linalg.eigvalsh(np.cov(rows))
        return bool(strengths[-3] < LEAST_THIRD_SIGNAL**2 * strengths[-1])

    @cached_property
    def p_waves(self) -> PWaves:
        if self.p_template is not None and self.p_share >= LOCKED_SHARE and self.analysis.measurements.pr_ms:
            return matching(self.slopes, self.p_template)
        return free_p_waves(self.slopes)

    @cached_property
    def free_cycle(self) -> AtrialCycle:
        """Atrial waves that drift past the QRS complexes."""
        return atrial_cycle(self.traces, self.traces.atrial)

    @cached_property
    def locked_cycle(self) -> AtrialCycle:
        """Atrial waves in a fixed ratio to the QRS complexes, which taking those away would remove as well."""
        return atrial_cycle(self.traces, self.traces.whole)


def gather(strip: Strip, analysis: Analysis) -> Evidence | None:
    """None when there is no beat to go by."""
    if analysis.average is None or analysis.limits is None:
        return None
    average = analysis.average
    if strip.columns:  # the rhythm is read in the leading group alone
        average = replace(average, leads=strip.leads, samples_uv=np.array(list(map(average.lead, strip.leads))))
    traces = traces_of(strip, analysis, average, analysis.limits)
    slopes, whole_slopes = slopes_of(traces)
    dominant = np.array([beat.shape == 0 for beat in analysis.beats])
    tried = [
        (lead_s, *locked_p_waves(slopes, np.where(dominant, traces.qrs_onsets_s - lead_s, -1)))
        for lead_s in _p_distances_s(analysis.limits)
    ]
    lead_s, likeness, template = max(tried, key=lambda attempt: median(attempt[1], 0))
    rr_ms = np.array([beat.rr_ms for beat in analysis.beats], float)
    times_s = np.array([beat.time_s for beat in analysis.beats])
    ventricular = strip.activity.ventricular_at(times_s) if strip.activity else np.full(len(times_s), np.nan)
    p_waves = (likeness, float(lead_s), template)
    return Evidence(
        analysis, traces, slopes, whole_slopes, rr_ms, dominant, *p_waves, strip.spells, ventricular, strip.ringing_uv
    )


def known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def median(values: Floats, default: float) -> float:
    """Of the known values. Sorting is many times quicker than np.nanmedian on so few."""
    ordered = np.sort(known(values))
    return float(ordered[len(ordered) // 2] + ordered[~(len(ordered) // 2)]) / 2 if len(ordered) else default


def share(flags: Flags) -> float:
    return float(flags.mean()) if len(flags) else 0.0


def _p_distances_s(limits: WaveLimits) -> Floats:
    """How far before the QRS to look: at the average beat's P wave, or everywhere if it has none."""
    if limits.p_onset_ms is None or limits.p_end_ms is None:
        return TRIED_PR_S
    centre_s = (limits.qrs_onset_ms - (limits.p_onset_ms + limits.p_end_ms) / 2) / 1000
    return np.array([max(centre_s + P_WINDOW_S / 2, P_WINDOW_S)])
