"""The stretches of a trace that lie behind a statement."""

from collections.abc import Iterator

from ecgcart.analysis.values import WaveLimits
from ecgcart.interpretation.values import Statement, Wave

from .sheet import Curve, is_strip

ST_SHARE = 3 / 8  # of the time from J to T end, as in the measurement matrix


def lit_spans_s(statement: Statement, curve: Curve) -> list[tuple[float, float]]:
    """With no leads named, the waves in every lead; with no waves named, the whole of each lead."""
    cell, analysis = curve.trace.cell, curve.report.analysis
    if statement.leads and cell.lead.lstrip("-") not in statement.leads:
        return []
    waves_ms = list(_waves_ms(statement.waves, analysis.limits)) if analysis.limits else []
    if not waves_ms or analysis.average is None:
        return [(cell.start_s, cell.end_s)] if statement.leads else []
    # Only beats of the averaged shape have their waves where the average beat has them.
    fiducial_s = analysis.average.fiducial_ms / 1000
    origins_s = [beat.time_s - fiducial_s for beat in analysis.beats if beat.shape == 0] if is_strip(curve) else [0.0]
    spans_s = ((origin_s + first / 1000, origin_s + last / 1000) for origin_s in origins_s for first, last in waves_ms)
    return [
        (max(first_s, cell.start_s), min(last_s, cell.end_s))
        for first_s, last_s in spans_s
        if first_s < cell.end_s and last_s > cell.start_s
    ]


def _waves_ms(waves: tuple[Wave, ...], limits: WaveLimits) -> Iterator[tuple[float, float]]:
    t_end_ms = limits.t_end_ms
    t_onset_ms = None if t_end_ms is None else limits.qrs_end_ms + ST_SHARE * (t_end_ms - limits.qrs_end_ms)
    spans_ms = {
        Wave.P: (limits.p_onset_ms, limits.p_end_ms),
        Wave.PR: (limits.p_onset_ms, limits.qrs_onset_ms),
        Wave.QRS: (limits.qrs_onset_ms, limits.qrs_end_ms),
        Wave.ST: (limits.qrs_end_ms, t_onset_ms),
        Wave.T: (t_onset_ms, t_end_ms),
        Wave.QT: (limits.qrs_onset_ms, t_end_ms),
    }
    for first_ms, last_ms in map(spans_ms.__getitem__, waves):
        if first_ms is not None and last_ms is not None:
            yield first_ms, last_ms
