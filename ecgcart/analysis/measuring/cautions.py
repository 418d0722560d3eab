"""What the reader should know about the signal before trusting its measurements."""

from collections.abc import Iterator

from ...language import kept, later
from ..beats.qrs_limits import NARROWEST_QRS_MS
from ..values import RATE_HZ, Fault, Strip

_SHORT_S = 8.0
_LOWEST_DIAGNOSTIC_HZ = 250
_LEFT_OUT = {
    Fault.OFF: later("Left out for being off: {leads}. Attach the electrodes and record again.", "stored"),
    Fault.FLAT: later("Left out for being flat: {leads}. Check the electrodes and record again.", "stored"),
    Fault.CLIPPED: later("Left out for being clipped: {leads}. Renew the electrodes and record again.", "stored"),
    Fault.CONTRADICTS: later("Left out for contradicting the other limb leads: {leads}. Check the file.", "stored"),
    Fault.OUT_OF_STEP: later("Left out for being out of step with the other leads: {leads}. Check the file.", "stored"),
    Fault.WANDER: later("Left out for wander: {leads}. Reseat the electrodes and record again.", "stored"),
    Fault.MUSCLE: later("Left out for noise: {leads}. Let the patient relax, and record again.", "stored"),
}


def cautions(strip: Strip, beats_averaged: int = 0, qrs_ms: float | None = None) -> Iterator[str]:
    yield from _left_out(strip)
    duration_s = strip.samples_uv.shape[1] / RATE_HZ
    if duration_s < _SHORT_S:
        yield kept(
            "The recording lasts only {seconds:.1f} s; record 10 s for a reliable rhythm and average beat.",
            seconds=duration_s,
        )
    if strip.gaps:
        yield kept(
            "{seconds:.2f} s of the recording is missing or unreadable; nothing was measured in or across it.",
            seconds=sum(gap.end_s - gap.start_s for gap in strip.gaps),
        )
    if struck := [name for name in strip.leads if name in strip.quality and strip.quality[name].artefacts]:
        yield kept(
            "Artefact disturbs part of {leads}; confirm any minor finding on the trace.", leads=", ".join(struck)
        )
    if strip.bridged_s:
        yield kept(
            "Brief losses of signal, {ms} ms in all, were bridged by straight lines.",
            ms=max(1, round(1000 * strip.bridged_s)),
        )
    if strip.source_rate_hz < _LOWEST_DIAGNOSTIC_HZ:
        yield kept(
            "At {rate:g} samples/s, QRS voltages read low and small waves and pacing spikes may be lost.",
            rate=strip.source_rate_hz,
        )
    if qrs_ms is not None and qrs_ms < NARROWEST_QRS_MS:
        yield kept("The QRS measures improbably narrow and may be a pacing spike; check the wave limits.")
    if not beats_averaged:
        yield kept("No QRS complex was found; check the patient, then the electrodes.")
    elif beats_averaged == 1:
        yield kept("The measurements rest on only one beat.")
    elif beats_averaged == 2:
        yield kept("The measurements rest on only two beats.")


def _left_out(strip: Strip) -> Iterator[str]:
    """One warning for all the leads that share a fault."""
    by_fault: dict[Fault, list[str]] = {}
    for name, state in strip.quality.items():
        if not state.usable:
            by_fault.setdefault(next(fault for fault in _LEFT_OUT if fault in state.faults), []).append(name)
    return (kept(_LEFT_OUT[fault], leads=", ".join(names)) for fault, names in by_fault.items())
