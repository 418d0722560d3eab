"""The numbers at the head of a report: rate, intervals, corrected QT and frontal axes."""

import math

import numpy as np

from ...arrays import Floats
from ...settings.analysis import QtcFormula
from ..signals import samples_in
from ..values import AverageBeat, Measurements, WaveLimits

# The net size of a wave below which its direction is noise.
_LEAST_AXIS_UV = 5


def corrected_qt_ms(qt_ms: float, rr_ms: float, formula: QtcFormula) -> int:
    rr_s = rr_ms / 1000
    match formula:
        case QtcFormula.HODGES:
            return round(qt_ms + 1.75 * (60 / rr_s - 60))
        case QtcFormula.BAZETT:
            return round(qt_ms / math.sqrt(rr_s))
        case QtcFormula.FRIDERICIA:
            return round(qt_ms / math.cbrt(rr_s))
        case QtcFormula.FRAMINGHAM:
            return round(qt_ms + 154 * (1 - rr_s))


def rate_only(rr_ms: float | None) -> Measurements:
    return Measurements(heart_rate_bpm=round(60_000 / rr_ms), rr_ms=round(rr_ms)) if rr_ms else Measurements()


def global_measurements(
    average: AverageBeat, limits: WaveLimits, rr_ms: float | None, cycle_ms: float | None, formula: QtcFormula
) -> Measurements:
    """`rr_ms` is the mean of all beats, and `cycle_ms` that of the rhythm that was averaged."""
    qt_ms = _between(limits.qrs_onset_ms, limits.t_end_ms)
    qtc = {each: corrected_qt_ms(qt_ms, cycle_ms, each) for each in QtcFormula} if qt_ms and cycle_ms else {}
    rate = rate_only(rr_ms)
    p_axis, qrs_axis, st_axis, t_axis = _axes(average, limits)
    return Measurements(
        heart_rate_bpm=rate.heart_rate_bpm,
        rr_ms=rate.rr_ms,
        p_duration_ms=_between(limits.p_onset_ms, limits.p_end_ms),
        pr_ms=_between(limits.p_onset_ms, limits.qrs_onset_ms),
        qrs_ms=_between(limits.qrs_onset_ms, limits.qrs_end_ms),
        qt_ms=qt_ms,
        qtc_ms=qtc.get(formula),
        qtc_formula=formula,
        qtc_hodges_ms=qtc.get(QtcFormula.HODGES),
        qtc_bazett_ms=qtc.get(QtcFormula.BAZETT),
        qtc_fridericia_ms=qtc.get(QtcFormula.FRIDERICIA),
        qtc_framingham_ms=qtc.get(QtcFormula.FRAMINGHAM),
        p_axis_deg=p_axis,
        qrs_axis_deg=qrs_axis,
        st_axis_deg=st_axis,
        t_axis_deg=t_axis,
    )


def _between(start_ms: float | None, end_ms: float | None) -> int | None:
    return None if start_ms is None or end_ms is None else round(end_ms - start_ms)


def _axes(average: AverageBeat, limits: WaveLimits) -> tuple[int | None, int | None, int | None, int | None]:
    """The P, QRS, ST and T axes: the QRS by net amplitude, as carts and readers take it, the others by area."""
    if "III" not in average.available_leads or "I" not in average.available_leads:
        return None, None, None, None
    limbs = np.array([average.lead(name) for name in ("I", "II", "III")])
    onset, end = samples_in(limits.qrs_onset_ms), samples_in(limits.qrs_end_ms)
    p_axis = st_axis = t_axis = None
    if limits.p_onset_ms is not None and limits.p_end_ms is not None:
        p_wave = limbs[:, samples_in(limits.p_onset_ms) : samples_in(limits.p_end_ms) + 1]
        p_axis = _axis_deg(p_wave.mean(axis=1) - (p_wave[:, 0] + p_wave[:, -1]) / 2)
    if limits.t_end_ms is not None:
        t_end = samples_in(limits.t_end_ms)
        t_start = end + round(3 / 8 * (t_end - end))
        st_axis = _axis_deg(limbs[:, end : t_start + 1].mean(axis=1))
        t_axis = _axis_deg(limbs[:, t_start : t_end + 1].mean(axis=1))
    qrs = limbs[:, onset : end + 1]
    return p_axis, _axis_deg(qrs.max(axis=1, initial=0) + qrs.min(axis=1, initial=0)), st_axis, t_axis


def _axis_deg(net_uv: Floats) -> int | None:
    """Macfarlane's formula on a wave's net size in I, II and III."""
    first, second, third = net_uv.tolist()
    leftward, downward = (2 * first + second - third) / 3, (second + third) / math.sqrt(3)
    return (
        round(math.degrees(math.atan2(downward, leftward))) if math.hypot(leftward, downward) > _LEAST_AXIS_UV else None
    )
