"""What the reader should know about the signal before trusting its measurements."""

import math
from collections.abc import Iterator

from ..beats.qrs_limits import NARROWEST_QRS_MS
from ..values import RATE_HZ, Strip

_SHORT_S = 8.0
_FEWEST_AVERAGED = 3
_LOWEST_DIAGNOSTIC_HZ = 250


def cautions(strip: Strip, beats_averaged: int = 0, qrs_ms: float | None = None) -> Iterator[str]:
    for name, state in strip.quality.items():
        if not state.usable:
            yield f"Lead {name} was left out ({', '.join(state.faults)}); check its electrode and record again."
    duration_s = strip.samples_uv.shape[1] / RATE_HZ
    if duration_s < _SHORT_S:
        yield f"The recording lasts only {duration_s:.1f} s; record 10 s for a reliable rhythm and average beat."
    if strip.gaps:
        lost_s = sum(gap.end_s - gap.start_s for gap in strip.gaps)
        yield f"{lost_s:.2f} s of the recording is missing or unreadable; nothing was measured in or across it."
    if strip.bridged_s:
        yield f"Brief losses of signal, {math.ceil(1000 * strip.bridged_s)} ms in all, were bridged by straight lines."
    if strip.source_rate_hz < _LOWEST_DIAGNOSTIC_HZ:
        rate = f"{strip.source_rate_hz:g} samples/s"
        yield f"At {rate}, QRS voltages read low and small waves and pacing spikes may be lost."
    if qrs_ms is not None and qrs_ms < NARROWEST_QRS_MS:
        yield "The QRS measures improbably narrow and may be a pacing spike; check the wave limits."
    if not beats_averaged:
        yield "No QRS complex was found; check the patient, then the electrodes."
    elif beats_averaged < _FEWEST_AVERAGED:
        yield f"The measurements rest on only {'one beat' if beats_averaged == 1 else 'two beats'}."
