"""Cutting recordings and joining them, with their gaps, lead-off spans and pacing spikes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

import numpy as np

from ecgcart.recording import LeadOff, PacingSpike, Recording, Span

Stretch = TypeVar("Stretch", Span, LeadOff)
_DIGITS = 6  # of a second; sums of times must meet exactly


def excerpt(recording: Recording, first: int, last: int) -> Recording:
    """Samples `first` up to `last`."""
    start_s, length_s = first / recording.sample_rate_hz, (last - first) / recording.sample_rate_hz
    spikes = _spikes_moved(recording.spikes or (), -start_s)
    return replace(
        recording,
        samples_uv=recording.samples_uv[:, first:last],
        acquired_at=recording.acquired_at and recording.acquired_at + timedelta(seconds=start_s),
        gaps=_clipped(_moved(recording.gaps, -start_s), length_s),
        lead_off=_clipped(_moved(recording.lead_off, -start_s), length_s),
        spikes=None if recording.spikes is None else tuple(each for each in spikes if 0 <= each.time_s < length_s),
        bridged_s=recording.bridged_s * length_s / recording.duration_s,
    )


def joined(pieces: Sequence[Recording]) -> Recording:
    """Pieces that follow on one another, as one recording. The last carries every note, timed from the start of all."""
    gaps: list[Span] = []
    lead_off: list[LeadOff] = []
    spikes: list[PacingSpike] = []
    samples = 0
    for piece in pieces:
        start_s = samples / piece.sample_rate_hz
        gaps += _moved(piece.gaps, start_s)
        lead_off += _moved(piece.lead_off, start_s)
        spikes += _spikes_moved(piece.spikes or (), start_s)
        samples += piece.samples_uv.shape[1]
    return replace(
        pieces[0],
        samples_uv=np.concatenate([piece.samples_uv for piece in pieces], axis=1),
        gaps=_merged(gaps),
        lead_off=tuple(span for lead in pieces[0].leads for span in _merged(s for s in lead_off if s.lead == lead)),
        spikes=None if all(piece.spikes is None for piece in pieces) else tuple(spikes),
        bridged_s=sum(piece.bridged_s for piece in pieces),
        notes=pieces[-1].notes,
    )


def lead_one(recording: Recording) -> Recording:
    """What screening keeps."""
    off = tuple(span for span in recording.lead_off if span.lead == "I")
    return replace(recording, leads=("I",), samples_uv=recording.lead("I")[None], lead_off=off)


def _moved(spans: Iterable[Stretch], by_s: float) -> list[Stretch]:
    return [
        replace(span, start_s=round(span.start_s + by_s, _DIGITS), end_s=round(span.end_s + by_s, _DIGITS))
        for span in spans
    ]


def _spikes_moved(spikes: Iterable[PacingSpike], by_s: float) -> list[PacingSpike]:
    return [replace(spike, time_s=round(spike.time_s + by_s, _DIGITS)) for spike in spikes]


def _clipped(spans: Iterable[Stretch], length_s: float) -> tuple[Stretch, ...]:
    inside = (span for span in spans if span.end_s > 0 and span.start_s < length_s)
    return tuple(replace(span, start_s=max(0.0, span.start_s), end_s=min(length_s, span.end_s)) for span in inside)


def _merged(spans: Iterable[Stretch]) -> tuple[Stretch, ...]:
    whole: list[Stretch] = []
    for span in spans:
        if whole and span.start_s <= whole[-1].end_s:
            whole[-1] = replace(whole[-1], end_s=span.end_s)
        else:
            whole.append(span)
    return tuple(whole)
