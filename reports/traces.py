"""The signal of each cell in millimetres, with the stretches in which there is none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecgcart import leads as lead_set
from ecgcart.analysis.cleaning.display_filters import DisplayFilters, filtered
from ecgcart.analysis.values import RATE_HZ, Analysis, WaveLimits
from ecgcart.arrays import Floats, Ints
from ecgcart.language import later
from ecgcart.recording import Recording
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

from .layouts import CALIBRATION_MM, Cell, CellKind

DRAWN_RATE_HZ = 1000  # more points than this add nothing on paper
PULSE_MM = 5  # 0.2 s at 25 mm/s


@dataclass(frozen=True)
class Blank:
    left_mm: float
    right_mm: float
    cause: str


@dataclass(frozen=True, eq=False)
class Trace:
    """`y_mm` counts upwards from the row's baseline, and is NaN in the blanks."""

    cell: Cell
    x_mm: Floats
    y_mm: Floats
    blanks: tuple[Blank, ...]


def shown_recording(report: Report, options: PrintOptions) -> Recording:
    """The copy that strips are cut from. Its `bandwidth` is what the recorder and the print filters leave."""
    filters = DisplayFilters(
        options.baseline_filter, options.mains_filter, report.options.mains_hz, options.low_pass_hz
    )
    return filtered(without_off_leads(report.ecg.recording), filters)


def without_off_leads(recording: Recording) -> Recording:
    """A copy in which a disconnected lead is NaN: what its amplifier gave is not an ECG."""
    if not recording.lead_off:
        return recording
    samples_uv = recording.samples_uv.copy()
    for off in recording.lead_off:
        if off.lead in recording.leads:
            first, end = (max(0, round(time_s * recording.sample_rate_hz)) for time_s in (off.start_s, off.end_s))
            samples_uv[recording.leads.index(off.lead), first:end] = np.nan
    return replace(recording, samples_uv=samples_uv)


def sources_of(lead: str, recording: Recording) -> tuple[str, ...]:
    """The recorded leads that a printed lead is made from."""
    name = lead.lstrip("-")
    if name in recording.leads or name not in lead_set.LIMB:
        return (name,)
    return tuple(limb for limb in lead_set.LIMB if limb in recording.leads)[:2]


def trace_of(cell: Cell, shown: Recording, analysis: Analysis) -> Trace:
    """One cell of the average beat, or of `shown`, which is the recording as filtered for print."""
    name = cell.lead.lstrip("-")
    if name not in shown.available_leads:
        return _empty(cell, later("not recorded"))
    if cell.kind is not CellKind.AVERAGE:
        trace = _cut(cell, shown.leads, shown.samples_uv, shown.sample_rate_hz)
        if np.isfinite(trace.y_mm).any():
            trace = replace(trace, y_mm=trace.y_mm - np.nanmedian(trace.y_mm))
        return replace(trace, blanks=tuple(_blanks(trace, shown)))
    average = analysis.average
    if average is None or name not in average.available_leads:
        return _empty(cell, later("no average beat"))
    return _cut(cell, average.leads, average.samples_uv, RATE_HZ)


def _empty(cell: Cell, cause: str) -> Trace:
    ends_mm = np.array([cell.left_mm, cell.right_mm])
    return Trace(cell, ends_mm, np.full(2, np.nan), (Blank(cell.left_mm, cell.right_mm, cause),))


def _cut(cell: Cell, leads: tuple[str, ...], samples_uv: Floats, rate_hz: float) -> Trace:
    first = max(0, int(np.ceil(cell.start_s * rate_hz - 1e-6)))
    lead_uv = lead_set.signal_of(cell.lead, leads, samples_uv[:, first : int(cell.end_s * rate_hz + 1e-6) + 1])
    if not lead_uv.size:
        return _empty(cell, later("no signal"))
    kept = _extremes(lead_uv, int(2 * rate_hz / DRAWN_RATE_HZ))
    times_s, lead_uv = (first + kept) / rate_hz, lead_uv[kept]
    x_mm = cell.left_mm + (times_s - cell.start_s) * cell.speed_mm_per_s
    return Trace(cell, x_mm, np.where(np.isfinite(lead_uv), lead_uv, np.nan) * cell.gain_mm_per_mv / 1000, ())


def _extremes(lead_uv: Floats, run: int) -> Ints:
    """Where the highest and lowest of each `run` of samples are, so that a fast recording keeps its peaks."""
    if run <= 2 or lead_uv.size < run:
        return np.arange(lead_uv.size)
    runs = lead_uv[: lead_uv.size // run * run].reshape(-1, run)
    return np.unique(np.array([runs.argmin(axis=1), runs.argmax(axis=1)]) + run * np.arange(len(runs)))


def _blanks(trace: Trace, shown: Recording) -> Iterator[Blank]:
    cell = trace.cell
    sources = sources_of(cell.lead, shown)
    offs_mm = [(cell.x_mm(off.start_s), cell.x_mm(off.end_s)) for off in shown.lead_off if off.lead in sources]
    edges = np.flatnonzero(np.diff(np.isnan(trace.y_mm), prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        left_mm, right_mm = trace.x_mm[first], trace.x_mm[min(end, trace.x_mm.size - 1)]
        off = any(start_mm < right_mm and end_mm > left_mm for start_mm, end_mm in offs_mm)
        yield Blank(float(left_mm), float(right_mm), later("lead off") if off else later("no signal"))


def limit_times_ms(limits: WaveLimits) -> list[float]:
    times_ms = (limits.p_onset_ms, limits.p_end_ms, limits.qrs_onset_ms, limits.qrs_end_ms, limits.t_end_ms)
    return [time_ms for time_ms in times_ms if time_ms is not None]


def calibration_pulse(gains_mm_per_mv: Sequence[float]) -> list[tuple[float, float]]:
    """A pulse of 1 mV, with a step for each gain in the row, from left to right."""
    edges_mm = np.linspace(2, 2 + PULSE_MM, len(gains_mm_per_mv) + 1)
    steps = [(float(edges_mm[at + side]), gain) for at, gain in enumerate(gains_mm_per_mv) for side in (0, 1)]
    return [(0.5, 0), (2, 0), *steps, (2 + PULSE_MM, 0), (CALIBRATION_MM - 1.5, 0)]
