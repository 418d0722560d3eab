"""Where a recording holds no ECG: lost samples, leads that are off or dead, and bursts of noise."""

import numpy as np

from ...arrays import Flags, Floats, runs
from ...recording import Recording, Span
from ..signals import blocks_of, median, running_median
from .quality import LONGEST_OFF, UNUSABLE_MUSCLE_UV, Noise

_SHORTEST_GAP_S = 0.005
_STILL_S = 0.02
_SHORTEST_DROPOUT_S = 0.1
_SHORTEST_DEAD_LEAD_S = 2.0
_STILLS_A_SECOND_WITHOUT_NOISE = 0.4
_LONGEST_PADDING_S = 0.25  # some carts fill the first or last moments of every record
_BURST_BLOCKS = 7
_BURST_MARGIN = 2
_LONGEST_BURSTS = 0.8  # of the time


def missing_samples(recording: Recording, names: tuple[str, ...], samples_uv: Floats) -> Flags:
    """Which samples of these leads were lost, were taken with the lead off, or were filled in with a constant."""
    rate_hz = recording.sample_rate_hz
    missing = ~np.isfinite(samples_uv)
    for gap in recording.gaps:
        missing[:, _samples(gap.start_s, gap.end_s, rate_hz)] = True
    for off in recording.lead_off:
        if off.lead in names:
            missing[names.index(off.lead), _samples(off.start_s, off.end_s, rate_hz)] = True
    still = samples_uv[:, 1:] == samples_uv[:, :-1]
    for start, end in _dropouts(still.all(axis=0), rate_hz, len(names)):
        missing[:, start : end + 1] = True
    blocks = blocks_of(still, max(1, int(_SHORTEST_DEAD_LEAD_S * rate_hz / 2)))
    for row in np.flatnonzero(np.any(blocks.all(axis=2), axis=1)):
        for start, end in runs(still[row], _SHORTEST_DEAD_LEAD_S * rate_hz):
            missing[row, start : end + 1] |= not still[row].all()
    return missing


def leads_off(missing: Flags) -> Flags:
    """The leads to leave out. One that is missing only briefly is kept, and that time counts as a gap in all."""
    if not missing.any():
        return np.zeros(len(missing), dtype=bool)
    lost = missing.all(axis=0)
    share = (missing & ~lost).sum(axis=1) / max(1, int((~lost).sum()))
    is_off: Flags = (share > LONGEST_OFF) | lost.all()
    for row in np.argsort(-share):
        if is_off.all() or (missing[~is_off].any(axis=0) & ~lost).mean() <= LONGEST_OFF:
            break
        is_off[row] = True
    return is_off


def gap_spans(lost: Flags, rate_hz: float) -> list[Span]:
    """The lost stretches. A sample or two that a straight line restores is no gap."""
    return [Span(start / rate_hz, end / rate_hz) for start, end in runs(lost, _SHORTEST_GAP_S * rate_hz)]


def bridged_seconds(lost: Flags, rate_hz: float) -> float:
    """The sum of the losses that are too brief to be gaps."""
    return sum(end - start for start, end in runs(lost) if end - start < _SHORTEST_GAP_S * rate_hz) / rate_hz


def noise_bursts(noise: Noise) -> list[Span]:
    """The stretches in which most leads are too noisy to read, unless that is nearly all the time."""
    unreadable = running_median(median(noise.rms_uv.T)[None], _BURST_BLOCKS)[0] > UNUSABLE_MUSCLE_UV
    if unreadable.mean() > _LONGEST_BURSTS:
        return []
    return [
        Span(max(0, start - _BURST_MARGIN) * noise.block_s, min(len(unreadable), end + _BURST_MARGIN) * noise.block_s)
        for start, end in runs(unreadable)
    ]


def joined(spans: list[Span]) -> tuple[Span, ...]:
    """The spans in order, with those that overlap made one."""
    result: list[Span] = []
    for span in sorted(spans, key=lambda span: span.start_s):
        if result and span.start_s <= result[-1].end_s:
            result[-1] = Span(result[-1].start_s, max(result[-1].end_s, span.end_s))
        else:
            result.append(span)
    return tuple(result)


def covered(spans: tuple[Span, ...], count: int, rate_hz: float) -> Flags:
    """Which of `count` samples lie in one of the spans."""
    inside = np.zeros(count, dtype=bool)
    for span in spans:
        inside[_samples(span.start_s, span.end_s, rate_hz)] = True
    return inside


def _samples(start_s: float, end_s: float, rate_hz: float) -> slice:
    return slice(max(0, round(start_s * rate_hz)), max(0, round(end_s * rate_hz)))


def _dropouts(all_still: Flags, rate_hz: float, leads: int) -> list[tuple[int, int]]:
    """Stretches in which no lead moves at all. A simulator without noise rests between all its waves, and has none."""
    stills = runs(all_still, max(2, _STILL_S * rate_hz))
    if all_still.all() or len(stills) >= max(3, _STILLS_A_SECOND_WITHOUT_NOISE * len(all_still) / rate_hz):
        return []
    shortest = _SHORTEST_DROPOUT_S * rate_hz * (1 if leads > 2 else 4)
    padding = _LONGEST_PADDING_S * rate_hz
    return [
        (start, end)
        for start, end in stills
        if end - start >= shortest and padding < end and start < len(all_still) - padding
    ]
