"""The series behind the RR plots and the trends, for paper and screen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.comparison.pair import Pair
from ecgcart.comparison.walls import st_uv
from ecgcart.interpretation.values import BeatKind
from ecgcart.language import tr, tr_in, tr_n
from ecgcart.report import Report

from . import captions

ST_LEADS = ("aVF", "V2", "V5")  # one for each wall
LEAST_SPANS = {"/min": 40, "ms": 60, "µV": 200}  # of a trend's axis, so that trifles do not look like changes


@dataclass(frozen=True, eq=False)
class RrSeries:
    """One entry for each beat. `rr_ms` is NaN for the first and after a gap."""

    times_s: Floats
    rr_ms: Floats
    unusual: Flags  # the beat that ends the interval is not of the dominant kind

    @property
    def previous_rr_ms(self) -> Floats:
        return np.concatenate([[np.nan], self.rr_ms])[:-1]


@dataclass(frozen=True)
class Trend:
    """For each line of a chart its name, and one value for each ECG."""

    title: str
    unit: str
    lines: tuple[tuple[str, tuple[int | None, ...]], ...]


def rr_series(report: Report) -> RrSeries:
    beats, kinds = report.analysis.beats, report.interpretation.beat_kinds
    unusual = [kind is not BeatKind.DOMINANT for kind in kinds] if len(kinds) == len(beats) else [False] * len(beats)
    return RrSeries(
        np.array([beat.time_s for beat in beats]),
        np.array([beat.rr_ms for beat in beats], dtype=float),
        np.array(unusual, dtype=bool),
    )


def trends(reports: Sequence[Report]) -> tuple[Trend, ...]:
    """Rate, PR, QRS, QTc and ST, oldest first. Every QTc is by the last report's formula."""
    formula = reports[-1].options.qtc_formula

    def measured(title: str, unit: str, field: str) -> Trend:
        return Trend(title, unit, (("", tuple(getattr(one.analysis.measurements, field) for one in reports)),))

    def st_levels(name: str) -> tuple[int | None, ...]:
        return tuple(st_uv(lead) if (lead := one.analysis.leads.get(name)) else None for one in reports)

    return (
        measured(tr("Heart rate"), "/min", "heart_rate_bpm"),
        measured(tr_in("interval", "PR"), "ms", "pr_ms"),
        measured("QRS", "ms", "qrs_ms"),
        measured(f"QTc {formula.capitalize()}", "ms", f"qtc_{formula}_ms"),
        Trend("ST", "µV", tuple((name, st_levels(name)) for name in ST_LEADS)),
    )


def overlay_shift_s(earlier: Report, report: Report) -> float | None:
    """How much later a point of the QRS stands in the earlier average beat than in this one."""
    before, now, pair = earlier.analysis.limits, report.analysis.limits, Pair(earlier, report)
    if before is None or now is None or not pair.leads:
        return None
    return (before.qrs_onset_ms - now.qrs_onset_ms - pair.lag_ms) / 1000


def rr_figures(rr_ms: Floats, duration_s: float) -> str:
    length = captions.duration(duration_s)
    figures = (
        tr_n("{count} interval in {length}", "{count} intervals in {length}", rr_ms.size, length=length),
        tr("Mean {ms:.0f} ms", ms=rr_ms.mean()),
        tr("SD {ms:.0f} ms", ms=rr_ms.std(ddof=1)),
        tr("Shortest {ms:.0f} ms", ms=rr_ms.min()),
        tr("Longest {ms:.0f} ms", ms=rr_ms.max()),
    )
    return captions.SEPARATOR.join(figures)
