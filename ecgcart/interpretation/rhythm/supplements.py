"""What is added to the dominant rhythm: extrasystoles, pauses and the PR interval."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...arrays import runs
from ..age_limits import is_child, pr_limits
from ..findings import Finding, because
from ..limits import limits
from ..values import BeatKind, Certainty, Episode, Summary, Wave
from .beat_kinds import ECTOPY
from .case import RhythmCase
from .evidence import median

PAUSE = limits("rhythm", "pause")
PR = limits("rhythm", "adult-pr")
BIGEMINY_BEATS = 3


def ventricular_ectopy(case: RhythmCase, kinds: Sequence[BeatKind], episodes: Sequence[Episode]) -> Finding | None:
    """The ventricular beats that no episode tells of."""
    times_s = [beat.time_s for beat in case.evidence.analysis.beats]
    beats = [
        beat
        for beat in _beats_of(kinds, BeatKind.VENTRICULAR)
        if not any(episode.start_s - 0.3 <= times_s[beat] <= episode.end_s + 0.3 for episode in episodes)
    ]
    if not beats:
        return None
    shapes = [case.evidence.analysis.shapes[case.evidence.analysis.beats[beat].shape] for beat in beats]
    width_ms = round(max(shape.qrs_ms or 0 for shape in shapes))
    odd = because("beats-of-other-shape", count=len(beats), total=len(kinds), qrs=width_ms)
    certainty = Certainty.DEFINITE if width_ms >= ECTOPY.least_ventricular_ms else Certainty.PROBABLE
    length, rate_bpm = _longest_run(case, beats)
    if length >= ECTOPY.run_beats:
        run = because("beats-in-a-row", count=length, rate=rate_bpm)
        return Finding("slow-ventricular-run", (run, odd), certainty, waves=(Wave.QRS,))
    if length == 2:
        return Finding("ventricular-couplets", (odd,), certainty, waves=(Wave.QRS,))
    name = "ventricular-bigeminy" if _alternate(beats) else "ventricular-extrasystoles"
    return Finding(name, (odd,), certainty, waves=(Wave.QRS,))


def atrial_ectopy(case: RhythmCase, kinds: Sequence[BeatKind]) -> Finding | None:
    beats = sorted({*_beats_of(kinds, BeatKind.ATRIAL_PREMATURE), *_rapid_runs(case)})
    if not beats:
        return None
    shortest_ms, usual_ms = round(float(case.evidence.rr_ms[beats].min())), round(case.evidence.usual_rr_ms)
    early = because("early-beats", count=len(beats), total=len(kinds), rr=shortest_ms, usual=usual_ms)
    length, rate_bpm = _longest_run(case, beats)
    if length >= ECTOPY.run_beats and rate_bpm >= ECTOPY.run_bpm:
        return Finding("atrial-run", (because("beats-in-a-row", count=length, rate=rate_bpm),), waves=(Wave.P,))
    certainty = Certainty.DEFINITE if shortest_ms < ECTOPY.clearly_early * usual_ms else Certainty.PROBABLE
    return Finding(
        "atrial-bigeminy" if _alternate(beats) else "atrial-extrasystoles", (early,), certainty, waves=(Wave.P,)
    )


def _rapid_runs(case: RhythmCase) -> Iterator[int]:
    """The beats of runs that are partly of the usual shape, whatever the broad ones among them were taken for.

    An interpolated extrasystole makes two short cycles too, but never between two usual beats.
    """
    evidence = case.evidence
    for first, end in runs(evidence.rr_ms < ECTOPY.rapid * evidence.usual_rr_ms, ECTOPY.run_beats + 1):
        if runs(evidence.dominant[first:end], 2):
            yield from range(first, end)


def aberrancy(kinds: Sequence[BeatKind]) -> Finding | None:
    if beats := _beats_of(kinds, BeatKind.ABERRANT):
        reason = because("early-wide-beats", count=len(beats), total=len(kinds))
        return Finding("aberrant-conduction", (reason,), Certainty.POSSIBLE, waves=(Wave.QRS,))
    return None


def pause(case: RhythmCase, kinds: Sequence[BeatKind]) -> Finding | None:
    """One too short to be dangerous. That after an extrasystole belongs to the extrasystole."""
    evidence = case.evidence
    cycles = zip(kinds, evidence.rr_ms[1:].tolist(), strict=False)
    longest_ms = max((rr_ms for kind, rr_ms in cycles if kind is BeatKind.DOMINANT and rr_ms > 0), default=0)
    if longest_ms >= max(PAUSE.least_ratio * evidence.usual_rr_ms, PAUSE.least_ms):
        return Finding("pause", (because("longest-rr", seconds=round(longest_ms / 1000, 1)),))
    return None


def pr_interval(case: RhythmCase) -> Finding | None:
    pr_ms, limit = case.measured.pr_ms, pr_limits(case.age_years)
    if pr_ms is None:
        return None
    for_rate_ms = np.interp(case.rate_bpm, (PR.slow_bpm, PR.fast_bpm), (PR.long_when_slow_ms, PR.long_when_fast_ms))
    long_ms = limit.long_ms if is_child(case.age_years) else round(float(for_rate_ms))
    if pr_ms >= long_ms:
        name, reason = "first-degree-block", because("pr-from", pr=pr_ms, limit=long_ms)
    elif pr_ms >= limit.borderline_ms:
        name, reason = "borderline-first-degree-block", because("pr-from", pr=pr_ms, limit=limit.borderline_ms)
    elif pr_ms < limit.short_ms:
        name, reason = "short-pr", because("pr-below", pr=pr_ms, limit=limit.short_ms)
    else:
        return None
    summary = Summary.ABNORMAL if pr_ms >= long_ms + PR.marked_by_ms else None
    return Finding(name, (reason,), leads=("II",), waves=(Wave.PR,), summary=summary)


def _beats_of(kinds: Sequence[BeatKind], wanted: BeatKind) -> list[int]:
    return [beat for beat, kind in enumerate(kinds) if kind is wanted]


def _longest_series(beats: list[int], step: int) -> list[int]:
    series = groupby(enumerate(beats), key=lambda pair: pair[1] - step * pair[0])
    return max(([beat for _, beat in members] for _, members in series), key=len)


def _longest_run(case: RhythmCase, beats: list[int]) -> tuple[int, int]:
    """How many come in a row, and at what rate."""
    run = _longest_series(beats, 1)
    return len(run), round(60000 / median(case.evidence.rr_ms[run[1:]], np.inf))


def _alternate(beats: list[int]) -> bool:
    return len(_longest_series(beats, 2)) >= BIGEMINY_BEATS
