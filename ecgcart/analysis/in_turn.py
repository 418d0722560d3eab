"""Leads that were recorded one group after another.

One group leads: the rhythm strip if there is one. It gives the beats and the rhythm. Every group's own beats are then
cut out and laid side by side with its beats, and that gathered strip is averaged and measured like any other.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..lead_groups import LeadGroup
from ..leads import CHEST, LIMB
from ..recording import Recording, Span
from .beats.averaging import AFTER_MS, FIDUCIAL
from .beats.finding import Beats, find_beats
from .beats.qrs_limits import REACH, qrs_limits
from .cleaning.conditioning import condition, heart_leads
from .cleaning.gaps import covered, joined
from .signals import mean_piece, piece, samples_in
from .values import RATE_HZ, Fault, LeadQuality, Strip

SLOTS = 12  # 1, 2, 3, 4 or 6 beats fill them evenly
_LENGTH = FIDUCIAL + samples_in(AFTER_MS)
_WINDOWS = [(samples_in(before), samples_in(after)) for before, after in ((280, 460), (220, 380), (80, 340))]
_QRS_S, _QRS_TO_T_S = 0.12, 0.45
_SAME_BEAT = samples_in(80)


def conditioned_in_turn(recording: Recording, mains_hz: int | None) -> Strip:
    """The leading group, with the others as its `columns`. All keep the recording's time axis."""
    strips = [_conditioned(recording, group, mains_hz) for group in recording.groups]
    by_lead = {name: state for strip in strips for name, state in strip.quality.items()}
    quality = {name: by_lead.get(name, LeadQuality(False, (Fault.OFF,))) for name in heart_leads(recording.leads)}
    usable = [strip for strip in strips if strip.leads] or strips[:1]
    leading = strips[-1] if recording.groups[-1].is_strip and strips[-1].leads else max(usable, key=_rhythm_worth)
    return replace(leading, quality=quality, columns=tuple(strip for strip in usable if strip is not leading))


def _conditioned(recording: Recording, group: LeadGroup, mains_hz: int | None) -> Strip:
    samples_uv = np.array([recording.lead(name)[group.samples(recording.sample_rate_hz)] for name in group.leads])
    strip = condition(Recording(group.leads, samples_uv, recording.sample_rate_hz), mains_hz)
    first, total = round(group.start_s * RATE_HZ), round(recording.duration_s * RATE_HZ)
    rows = np.zeros((len(strip.leads), max(total, first + strip.samples_uv.shape[1])), np.float32)
    rows[:, first : first + strip.samples_uv.shape[1]] = strip.samples_uv

    def later(spans: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple(Span(span.start_s + group.start_s, span.end_s + group.start_s) for span in spans)

    outside = (Span(0, group.start_s), Span(group.end_s, recording.duration_s))
    placed = replace(
        strip,
        samples_uv=rows[:, :total],
        gaps=joined([*later(strip.gaps), *(span for span in outside if span.end_s - span.start_s > 0.01)]),
        spikes=tuple(replace(spike, time_s=spike.time_s + group.start_s) for spike in strip.spikes),
        quality={name: replace(state, artefacts=later(state.artefacts)) for name, state in strip.quality.items()},
    )
    return placed if group.is_strip or not placed.leads else _without_cut_beats(placed, group)


def _without_cut_beats(strip: Strip, group: LeadGroup) -> Strip:
    """What is left of a beat at either end of a column passes for an extrasystole."""
    odd_s = [beat.time_s for found in find_beats(strip)[:1] for beat in found.beats if beat.shape]
    first = [Span(0, time_s + _QRS_S) for time_s in odd_s if time_s < group.start_s + _QRS_TO_T_S]
    last = [Span(time_s - _QRS_S, group.end_s) for time_s in odd_s if time_s > group.end_s - 2 * _QRS_S]
    return replace(strip, gaps=joined([*strip.gaps, *first, *last]))


def _rhythm_worth(strip: Strip) -> tuple[bool, bool]:
    """Beats of another shape must not go unseen; after that, lead II shows the atria best."""
    return any(len(found.shapes) > 1 for found in find_beats(strip)[:1]), "II" in strip.quality


def gathered(strip: Strip, found: Beats) -> tuple[Strip, Beats]:
    """SLOTS beats of every lead end to end, I and II first; and `found`, with those as its averaged beats."""
    rows: dict[str, Floats] = {}
    counts = []
    for group, positions in ((strip, found.averaged), *((one, _own_beats(one, strip, found)) for one in strip.columns)):
        if len(positions):
            chosen = positions[np.arange(SLOTS) * len(positions) // SLOTS]
            counts.append(len(positions))
            for name in _recorded(group, strip):
                lead = group.lead(name)[None]
                rows.setdefault(
                    name, np.hstack([piece(lead, at - FIDUCIAL, at - FIDUCIAL + _LENGTH) for at in chosen])[0]
                )
    order = [name for name in dict.fromkeys((*LIMB[:2], *CHEST, *rows)) if name in rows]
    together = replace(
        strip, leads=tuple(order), samples_uv=np.array([rows[name] for name in order]), gaps=(), spikes=()
    )
    return together, replace(found, averaged=FIDUCIAL + _LENGTH * np.arange(SLOTS), count=round(np.mean(counts)))


def _recorded(group: Strip, leading: Strip) -> list[str]:
    """A group's usable leads as they were recorded, where conditioning has put I and II in their place."""
    others = {name for column in leading.columns for name in column.quality if name not in leading.leads}
    named = [name for name in group.quality if group is not leading or name not in others]
    has_pair = {*LIMB[:2]} <= {*group.leads}
    return [
        name for name in named if group.quality[name].usable and (name in group.leads or (has_pair and name in LIMB))
    ]


def _own_beats(column: Strip, leading: Strip, found: Beats) -> Ints:
    """The column's beats of the dominant shape, each at the point that is the leading group's fiducial."""
    own = next(iter(find_beats(column)), None)
    times = np.array([round(beat.time_s * RATE_HZ) for beat in found.beats])
    mine = np.array([round(beat.time_s * RATE_HZ) for beat in own.beats] if own else [], int)
    if own is None or (np.abs(mine[:, None] - times).min(axis=1) < _SAME_BEAT).mean() >= 0.5:
        dominant = times[[beat.shape == 0 for beat in found.beats]]
        return _whole(column, found.averaged, dominant)
    shift = _middle(column, own.averaged) - _middle(leading, found.averaged)
    return _whole(column, own.averaged + shift)


def _whole(column: Strip, *choices: Ints) -> Ints:
    """The first choice of beats of which some lie within the column, with as much of their P and T as can be had."""
    unread = np.pad(covered(column.gaps, column.samples_uv.shape[1], RATE_HZ), _LENGTH, constant_values=True)
    for before, after in _WINDOWS:
        for positions in choices:
            if whole := [at for at in positions if not unread[_LENGTH + at - before : _LENGTH + at + after].any()]:
                return np.array(whole)
    return np.array([], int)


def _middle(strip: Strip, positions: Ints) -> int:
    """Of the QRS, from its fiducial."""
    complex_uv = mean_piece(strip.samples_uv, positions.tolist(), REACH, REACH + 1)
    return samples_in(sum(qrs_limits(complex_uv, strip.source_rate_hz)) / 2)
