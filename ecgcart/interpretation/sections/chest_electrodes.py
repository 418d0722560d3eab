"""Chest electrodes that are faulty, swapped or too high."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ... import leads as lead_set
from ...analysis.values import MS_PER_SAMPLE
from ..case import Case
from ..findings import Finding, because
from ..lead import SEPTAL, mv
from ..limits import limits
from ..rhythm.values import Origin
from ..values import Certainty, Wave

FAULTY = limits("leads", "faulty-chest-lead")
SWAPPED = limits("leads", "chest-leads-swapped")
HIGH = limits("leads", "chest-leads-high")

_PAIRS = tuple(combinations(range(len(lead_set.CHEST)), 2))
# The recorded order, and then the order with each pair exchanged.
_ORDERS = np.array([range(6), *([{a: b, b: a}.get(place, place) for place in range(6)] for a, b in _PAIRS)])


def read(case: Case) -> Iterator[Finding]:
    if case.rhythm.origin in (Origin.VENTRICULAR, Origin.VENTRICULAR_PACED):
        return
    if finding := _faulty(case) or _swapped(case) or _too_high(case):
        yield finding


def _faulty(case: Case) -> Finding | None:
    for place, name in enumerate(lead_set.CHEST[1:], 1):
        group = case.all_of(*lead_set.CHEST[place - 1 : place + 2])
        if not group or abs(group[1].t_uv) > FAULTY.t_uv:
            continue
        size_uv = group.pop(1).peak_to_peak_uv
        beside_uv = min(lead.peak_to_peak_uv for lead in group)
        if (size_uv < FAULTY.tiny_uv and beside_uv > FAULTY.tiny_ratio * size_uv) or (
            size_uv < FAULTY.small_uv and beside_uv > FAULTY.small_ratio * size_uv
        ):
            reason = because("smaller-than-neighbours", mv=mv(size_uv), beside_mv=mv(beside_uv))
            return Finding("faulty-chest-lead", (reason,), Certainty.POSSIBLE, {"lead": name}, (name,), (Wave.QRS,))
    return None


def _swapped(case: Case) -> Finding | None:
    """The complex changes gradually from V1 to V6. A swap is a jump that exchanging two leads takes away."""
    average, wave_limits = case.analysis.average, case.analysis.limits
    if average is None or wave_limits is None or not case.all_of(*lead_set.CHEST):
        return None
    start_ms, end_ms = wave_limits.qrs_onset_ms, wave_limits.t_end_ms or wave_limits.qrs_end_ms
    rows = [average.leads.index(name) for name in lead_set.CHEST]
    waves = average.samples_uv[rows, round(start_ms / MS_PER_SAMPLE) : round(end_ms / MS_PER_SAMPLE)].astype(float)
    shapes = waves / np.maximum(np.linalg.norm(waves, axis=1, keepdims=True), 1)
    unlikeness = 1 - shapes @ shapes.T
    as_recorded, *exchanged = unlikeness[_ORDERS[:, :-1], _ORDERS[:, 1:]].sum(axis=1)
    best = int(np.argmin(exchanged))
    if as_recorded - exchanged[best] < SWAPPED.least_gain or exchanged[best] > SWAPPED.share_left * as_recorded:
        return None
    first, second = (lead_set.CHEST[place] for place in _PAIRS[best])
    values = {"first": first, "second": second}
    reasons = (because("progression-broken", **values),)
    return Finding("chest-leads-swapped", reasons, Certainty.POSSIBLE, values, (first, second), (Wave.QRS,))


def _too_high(case: Case) -> Finding | None:
    if not (septal := case.all_of(*SEPTAL)):
        return None
    v2 = septal[1]
    inverted = all(lead.p_uv < -HIGH.p_uv and lead.t_uv < -HIGH.t_uv for lead in septal)
    if inverted and HIGH.least_r_uv < v2.r_uv < v2.r_prime_uv < HIGH.most_r_prime_uv:
        reason = because("high-electrodes", mv=mv(v2.r_prime_uv))
        return Finding("chest-leads-high", (reason,), Certainty.POSSIBLE, leads=SEPTAL, waves=(Wave.P, Wave.QRS))
    return None
