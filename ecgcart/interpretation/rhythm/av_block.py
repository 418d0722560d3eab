"""Second- and third-degree block and A-V dissociation, from where the P waves fall among the beats."""

import numpy as np

from ...arrays import Floats, Ints
from ..findings import Finding, because
from ..limits import limits
from ..values import Certainty, Wave
from .case import VENTRICULAR, Dominant, RhythmCase
from .evidence import LOCKED_SHARE, Evidence, known, median, share
from .traces import COARSE_HZ
from .values import Origin

BLOCK = limits("rhythm", "block")
CONDUCTING_PR_S = (0.07, 0.62)
FEWEST_LEADS_FOR_P_IN_T = 6  # in fewer, some part of a T wave fits a P by chance
HIDDEN_P_SIZES = (0.65, 1.6)  # against the conducted P wave
MARCHING = 0.85  # of the P waves are on time
NEARBY = np.arange(-7, 4)  # samples from half-way: the PP interval that holds a QRS is often the shorter one
P_SAMPLES = np.arange(-2, 14)
CUBICS = np.linalg.qr(np.vander(P_SAMPLES, 4))[0]
WAVES = (Wave.P, Wave.PR)


def blocked_rhythm(case: RhythmCase) -> Dominant | None:
    evidence = case.evidence
    if (halved := _two_to_one(evidence)) and evidence.locked_cycle.repetition < BLOCK.most_flutter_repetition:
        return _sinus_with(halved, evidence.usual_rr_ms / 2, conducted_p=True)
    if evidence.p_share >= 0.9 and evidence.rr_range < 0.4 and case.rate_bpm > 45:
        return None
    pp_ms, on_time = _marching(evidence)
    if pp_ms < BLOCK.shortest_pp_ms:
        return None
    since_p_s = _since_last(evidence.p_waves.onsets_s, evidence.traces.qrs_onsets_s)
    # A slow, steady rhythm that no P wave leads is suspect enough to forgive a few stray waves.
    escaping = case.rate_bpm <= VENTRICULAR.escape_bpm and evidence.p_share < LOCKED_SHARE
    if on_time >= (0.6 if escaping else MARCHING) and (dissociated := _dissociation(case, pp_ms, since_p_s)):
        return Dominant(Origin.VENTRICULAR if case.wide else Origin.JUNCTIONAL, (dissociated,))
    trusted = on_time >= MARCHING or (on_time >= 0.6 and evidence.p_waves.clarity >= BLOCK.least_p_clarity_off_time)
    if trusted and (dropped := _dropped_beats(evidence, pp_ms, since_p_s)):
        return _sinus_with(dropped, pp_ms, conducted_p=dropped.id != "mobitz-1")
    return None


def dissociated_atrial_bpm(case: RhythmCase) -> int | None:
    """The rate of P waves that march through a faster ventricular rhythm."""
    pp_ms, on_time = _marching(case.evidence)
    beats = pp_ms / case.evidence.usual_rr_ms
    unrelated = beats > 1.2 and abs(beats - round(beats)) > 0.06
    return round(60000 / pp_ms) if on_time >= MARCHING and unrelated else None


def _sinus_with(block: Finding, pp_ms: float, *, conducted_p: bool) -> Dominant:
    sinus = Finding("sinus-rhythm", (because("regular-p", rate=round(60000 / pp_ms)),), waves=(Wave.P,))
    return Dominant(Origin.SINUS, (sinus, block), conducted_p)


def _marching(evidence: Evidence) -> tuple[float, float]:
    """The PP interval and the share of P waves that keep to it. A hidden P wave leaves a whole multiple of it."""
    waves = evidence.p_waves
    if len(waves.onsets_s) < 5 or waves.clarity < BLOCK.least_p_clarity:
        return 0, 0
    intervals_ms = 1000 * np.diff(waves.onsets_s)
    pp_ms = median(intervals_ms[intervals_ms < 1.4 * np.quantile(intervals_ms, 0.25)], 0)
    cycles = np.maximum(np.rint(intervals_ms / pp_ms), 1)
    on_time = np.abs(intervals_ms / pp_ms - cycles) <= BLOCK.pp_tolerance
    return pp_ms, share(on_time) if 2 * len(intervals_ms) >= cycles.sum() else 0


def _since_last(p_s: Floats, qrs_s: Floats) -> Floats:
    """For each QRS, the time since the P wave before it."""
    index = np.searchsorted(p_s, qrs_s - CONDUCTING_PR_S[0]) - 1
    return np.where(index >= 0, qrs_s - p_s[index], np.nan)


def _dissociation(case: RhythmCase, pp_ms: float, since_p_s: Floats) -> Finding | None:
    evidence = case.evidence
    delays_ms = known(1000 * since_p_s[evidence.dominant])
    delays_ms = delays_ms[delays_ms < pp_ms + 1000 * CONDUCTING_PR_S[0]]
    steps_ms = np.abs(np.diff(delays_ms))
    wandering = (
        len(delays_ms) >= 3 and np.ptp(delays_ms) >= BLOCK.least_dissociated_pr_range_ms and share(steps_ms > 20) > 0.6
    )
    if not (wandering and case.regular) or case.rate_bpm > BLOCK.fastest_dissociated_bpm:
        return None
    rates = because("two-rates", atrial=round(60000 / pp_ms), ventricular=case.rate_bpm)
    complete = case.rate_bpm < BLOCK.complete_below_bpm and pp_ms < 0.9 * evidence.usual_rr_ms
    return Finding("complete-av-block" if complete else "av-dissociation", (rates, because("no-fixed-pr")), waves=WAVES)


def _dropped_beats(evidence: Evidence, pp_ms: float, since_p_s: Floats) -> Finding | None:
    """A long RR interval through which the P waves kept time. An early P wave that is blocked is no A-V block."""
    qrs_s, p_s = evidence.traces.qrs_onsets_s, evidence.p_waves.onsets_s
    conducted = evidence.dominant & (since_p_s <= CONDUCTING_PR_S[1])
    after_pause = np.flatnonzero(conducted[1:] & conducted[:-1] & (evidence.rr_ms[1:] > 1.5 * pp_ms)) + 1
    blocked, shortening_ms = [], []
    for beat in after_pause:
        start_s, end_s = qrs_s[beat - 1] - since_p_s[beat - 1], qrs_s[beat] - since_p_s[beat]
        cycles = round(1000 * (end_s - start_s) / pp_ms)
        expected_s = np.linspace(start_s, end_s, cycles + 1)[1:-1]
        if cycles >= 2 and np.abs(p_s[:, None] - expected_s).min() <= BLOCK.pp_tolerance * pp_ms / 1000:
            blocked.append(cycles - 1)
            shortening_ms.append(1000 * (since_p_s[beat - 1] - since_p_s[beat]))
    if not blocked or 2 * len(blocked) < len(after_pause) or conducted.sum() < 0.7 * evidence.dominant.sum():
        return None
    lost = because("p-not-conducted", count=sum(blocked))
    if max(blocked) >= 2:
        return Finding("high-degree-block", (lost, because("p-blocked-in-a-row", count=max(blocked))), waves=WAVES)
    if max(shortening_ms) >= BLOCK.least_wenckebach_ms:
        return Finding("mobitz-1", (lost, because("pr-lengthens", ms=10 * round(max(shortening_ms) / 10))), waves=WAVES)
    if len(blocked) >= 0.8 * len(known(evidence.rr_ms)):
        return Finding("two-to-one-block", (because("every-other-p"),), waves=WAVES)
    certainty = Certainty.DEFINITE if len(blocked) > 1 else Certainty.PROBABLE
    return Finding("mobitz-2", (lost, because("pr-constant")), certainty, waves=WAVES)


def _two_to_one(evidence: Evidence) -> Finding | None:
    """A second P wave half-way between the conducted ones. It may ride on the T wave, so that is left in."""
    if (
        evidence.p_template is None
        or evidence.p_share < LOCKED_SHARE
        or evidence.usual_rr_ms < 2 * BLOCK.shortest_pp_ms
    ):
        return None
    usual = evidence.dominant & (np.abs(evidence.rr_ms / evidence.usual_rr_ms - 1) < 0.15)
    conducted_s = evidence.traces.qrs_onsets_s[usual] - evidence.p_lead_s
    halfway_s = conducted_s - evidence.rr_ms[usual] / 2000
    if len(halfway_s) < 2:
        return None
    every_other, few = (because("every-other-p"),), len(evidence.traces.whole) < FEWEST_LEADS_FOR_P_IN_T
    if evidence.usual_rr_ms >= BLOCK.p_near_t_peak_below_rr_ms and _p_stands_clear(evidence, conducted_s, halfway_s):
        return Finding("two-to-one-block", every_other, Certainty.POSSIBLE if few else Certainty.DEFINITE, waves=WAVES)
    if few:
        return None
    conducted = _fine_shapes(evidence, conducted_s[None])
    misfit = ((_fine_shapes(evidence, halfway_s + NEARBY[:, None] / COARSE_HZ) - conducted) ** 2).sum(axis=(0, 2)).min()
    if misfit < BLOCK.most_p_misfit_in_t * (conducted**2).sum():
        return Finding("two-to-one-block", (*every_other, because("p-in-t")), Certainty.PROBABLE, waves=WAVES)
    return None


def _p_stands_clear(evidence: Evidence, conducted_s: Floats, halfway_s: Floats) -> bool:
    """Whether the wave half-way has a P wave's slopes, and the sharp bends at its feet that the top of a T lacks."""
    if evidence.p_template is None:
        return False
    nearby = np.rint(halfway_s * COARSE_HZ).astype(int)[:, None] + NEARBY
    likeness, size = (part.take(nearby, mode="clip") for part in evidence.whole_slopes.against(evidence.p_template))
    likeness = np.where((size > HIDDEN_P_SIZES[0]) & (size < HIDDEN_P_SIZES[1]), likeness, 0)
    if median(likeness.max(axis=1), 0) < BLOCK.least_hidden_p_likeness * median(evidence.p_likeness, 1):
        return False
    conducted = _bends(evidence, np.rint(conducted_s * COARSE_HZ).astype(int))
    hidden = _bends(evidence, nearby[:, 0] + likeness.argmax(axis=1))
    return bool(((hidden - conducted) ** 2).sum() <= BLOCK.most_hidden_p_misfit * (conducted**2).sum())


def _bends(evidence: Evidence, onsets: Ints) -> Floats:
    """The second difference of the mean wave at these onsets, with its flanks."""
    wave = evidence.traces.whole.take(onsets[:, None] + np.arange(-5, 14), axis=1, mode="clip").mean(axis=1)
    bends: Floats = wave[:, 4:] - 2 * wave[:, 2:-2] + wave[:, :-4]
    return bends


def _fine_shapes(evidence: Evidence, onsets_s: Floats) -> Floats:
    """The mean wave at each row of onsets, less the cubic that fits it: that takes T away and leaves much of a P."""
    at = np.rint(onsets_s * COARSE_HZ).astype(int)[:, :, None] + P_SAMPLES
    wave = evidence.traces.whole.take(at, axis=1, mode="clip").mean(axis=2)
    fine: Floats = wave - wave @ CUBICS @ CUBICS.T
    return fine
