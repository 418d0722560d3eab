"""From a raw recording to the clean strip that everything else measures."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...leads import LIMB, STANDARD, signal_of
from ...recording import PacingSpike, Recording
from ..signals import bridged, in_any
from ..values import RATE_HZ, Fault, LeadQuality, Strip
from .artefacts import artefacts
from .baseline import wander
from .gaps import bridged_seconds, covered, gap_spans, joined, leads_off, missing_samples, noise_bursts
from .hum import MAINS_HZ, find_hum
from .limb_leads import cross_checked
from .quality import FLAT_UV, clipped_rows, judge, noise_of
from .resampling import resampled
from .ringing import ringing_uv
from .spikes import find_spikes, without_spikes

# A file's few small pulses are more often glitches than pacing. They are taken out, but not reported.
_FEWEST_SMALL_SPIKES = 4
_FEWEST_LARGE_SPIKES = 2
_LARGE_SPIKE_UV = 700


def condition(recording: Recording, mains_hz: int | None = None) -> Strip:
    """The usable independent leads at 500 samples/s, without offset, wander, hum or pacing spikes."""
    names, rate_hz = heart_leads(recording.leads), recording.sample_rate_hz
    rows = recording.samples_uv[[recording.leads.index(name) for name in names]]
    missing = missing_samples(recording, names, rows)
    rows = bridged(rows, missing, rate_hz)
    rows -= rows[:, :1].copy()
    clipped = clipped_rows(rows, rate_hz)
    # Hum goes first: it would hide the spikes, and the lines that bridge them would leave holes in it.
    hum = find_hum(rows, rate_hz, mains_hz) if rate_hz > 2 * max(MAINS_HZ) else None
    if hum is not None:
        rows -= hum.samples_uv
    pulses = find_spikes(rows, rate_hz) if recording.spikes is None else recording.spikes
    clean = resampled(without_spikes(rows, rate_hz, pulses) if pulses else rows, rate_hz, RATE_HZ)
    drift = wander(clean, RATE_HZ)
    clean -= drift

    is_off = leads_off(missing)
    noise = noise_of(clean, RATE_HZ)
    bursts = noise_bursts(noise)
    unread = covered(joined(bursts + gap_spans(in_any(missing[~is_off]), rate_hz)), clean.shape[1], RATE_HZ)
    clean[:, unread] = 0
    usual_uv = noise.usual_uv(unread)
    states = judge(clean, usual_uv, drift, hum, is_off=is_off, clipped=clipped)
    struck = zip(names, states, artefacts(clean, drift, noise, usual_uv), strict=True)
    quality = cross_checked({name: replace(state, artefacts=spans) for name, state, spans in struck}, clean)
    usable = [row for row, name in enumerate(names) if quality[name].usable]
    gaps = joined(bursts + gap_spans(in_any(missing[usable]), rate_hz))
    brief_s = bridged_seconds(in_any(missing[usable]), rate_hz)
    leads, independent = _independent(quality, clean[usable])
    spikes = pulses if recording.spikes is not None or _are_pacing(pulses) else ()
    return Strip(
        leads, independent, gaps, spikes, quality, rate_hz, recording.bridged_s + brief_s, ringing_uv(recording)
    )


def heart_leads(names: tuple[str, ...]) -> tuple[str, ...]:
    """The standard leads and further chest leads, such as V4R; or, if there are none, whatever was recorded."""
    chest = tuple(name for name in names if name not in STANDARD and name[:1] == "V" and name[1:2].isdigit())
    return (*(name for name in STANDARD if name in names), *chest) or names


def _independent(quality: dict[str, LeadQuality], rows: Floats) -> tuple[tuple[str, ...], Floats]:
    """The usable rows with at most two limb leads, which are I and II whenever the others imply them."""
    names = [name for name, state in quality.items() if state.usable]
    limbs = [name for name in names if name in LIMB]
    if len(limbs) < 2 or (limbs == ["I", "II"]):
        return tuple(names), rows
    pair = [signal_of(name, names, rows) for name in ("I", "II")]
    # Leads that a cart derived from a dead one imply only the dead one again.
    alive = [row for row, lead in enumerate(pair) if np.ptp(lead) >= FLAT_UV and _may_stand(LIMB[row], quality)]
    rebuilt = np.array([*(pair[row] for row in alive), *rows[len(limbs) :]], dtype=np.float32)
    return (*(LIMB[row] for row in alive), *names[len(limbs) :]), rebuilt.reshape(-1, rows.shape[1])


def _may_stand(name: str, quality: dict[str, LeadQuality]) -> bool:
    """A noisy or clipped lead would only come back in the leads that were derived from it, if any were."""
    state = quality.get(name, LeadQuality())
    return state.usable or state.muscle_uv is None or Fault.CONTRADICTS in state.faults


def _are_pacing(pulses: tuple[PacingSpike, ...]) -> bool:
    large = sum((pulse.amplitude_uv or 0) >= _LARGE_SPIKE_UV for pulse in pulses)
    return len(pulses) >= _FEWEST_SMALL_SPIKES or large >= _FEWEST_LARGE_SPIKES
