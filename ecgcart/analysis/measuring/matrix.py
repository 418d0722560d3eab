"""The measurement matrix: one column for each lead of the average beat."""

from typing import Any

import numpy as np

from ..signals import samples_in, smoothed
from ..values import MS_PER_SAMPLE, AverageBeat, LeadMeasurements, WaveLimits
from .qrs_waves import LEAST_WAVE_UV, Wave, count_notches, find_waves, has_delta_wave

_WAVE_NAMES = ("q", "r", "s", "r_prime", "s_prime")
_SLOW_WAVE_SIGMA = 2.0
_LEAST_P_MS = 12
_LEVEL_UV = 1e-3

_Fields = dict[str, Any]


def lead_matrix(average: AverageBeat, limits: WaveLimits) -> dict[str, LeadMeasurements]:
    """Every available lead measured between the global limits. The average is zero at the QRS onset."""
    names = average.available_leads
    rows = np.array([average.lead(name) for name in names], dtype=float)
    onset, end = samples_in(limits.qrs_onset_ms), samples_in(limits.qrs_end_ms)
    columns = [_qrs_fields(row) for row in rows[:, onset : end + 1].tolist()]
    if limits.t_end_ms is not None:
        st_t = smoothed(rows[:, end : samples_in(limits.t_end_ms) + 1], _SLOW_WAVE_SIGMA)
        for column, row in zip(columns, st_t.tolist(), strict=True):
            column.update(_st_t_fields(row, column["j_uv"]))
    if limits.p_onset_ms is not None and limits.p_end_ms is not None:
        p_wave = slice(samples_in(limits.p_onset_ms), samples_in(limits.p_end_ms) + 1)
        p_waves = smoothed(rows[:, : onset + 1], 1.0)[:, p_wave]
        along = np.arange(p_waves.shape[1]) / (p_waves.shape[1] - 1)
        p_waves = p_waves - p_waves[:, :1] - (p_waves[:, -1:] - p_waves[:, :1]) * along
        for column, row, inverted in zip(columns, p_waves.tolist(), (-p_waves).tolist(), strict=True):
            column.update(_p_fields(row, "positive") | _p_fields(inverted, "negative"))
    return {name: LeadMeasurements(**column) for name, column in zip(names, columns, strict=True)}


def _qrs_fields(values: list[float]) -> _Fields:
    fields: _Fields = {
        "peak_to_peak_uv": round(max(values) - min(values)),
        "j_uv": round(values[-1]),
        "qrs_area_uv_ms": round(sum(values) * MS_PER_SAMPLE),
    }
    waves = find_waves(values)
    if not waves:
        return fields
    named: dict[str, Wave] = dict(zip(_WAVE_NAMES[waves[0].peak_uv > 0 :], waves, strict=False))
    for name, wave in named.items():
        fields[f"{name}_uv"], fields[f"{name}_ms"] = wave.size_uv, wave.duration_ms
    last_r = named.get("r_prime", named.get("r"))
    return fields | {
        "qrs_ms": round(waves[-1].end_ms - waves[0].start_ms),
        "r_peak_time_ms": round(last_r.peak_ms) if last_r else None,
        "notches": sum(count_notches(values, wave) for wave in waves),
        "delta_wave": has_delta_wave(values, waves[0]),
    }


def _st_t_fields(st_t_uv: list[float], j_uv: int) -> _Fields:
    eighth = (len(st_t_uv) - 1) / 8
    st_uv = [st_t_uv[round(part * eighth)] for part in (1, 2, 3)]
    t_wave = st_t_uv[round(2 * eighth) :]
    return {
        "st_1_8_uv": round(st_uv[0]),
        "st_2_8_uv": round(st_uv[1]),
        "st_3_8_uv": round(st_uv[2]),
        "st_slope_uv_per_s": round(1000 * (st_uv[2] - j_uv) / (3 * eighth * MS_PER_SAMPLE)),
        "t_positive_uv": _summit_uv(max(t_wave)),
        "t_negative_uv": _summit_uv(-min(t_wave)),
        "st_t_area_uv_ms": round(sum(st_t_uv) * MS_PER_SAMPLE),
    }


def _summit_uv(top: float) -> int | None:
    return round(top) if top >= LEAST_WAVE_UV else None


def _p_fields(p_uv: list[float], side: str) -> _Fields:
    """The size and duration of the part of a P wave that lies above its own baseline."""
    peak = p_uv.index(max(p_uv))
    if p_uv[peak] < LEAST_WAVE_UV:
        return {}
    start = end = peak
    while p_uv[start] > _LEVEL_UV:
        start -= 1
    while p_uv[end] > _LEVEL_UV:
        end += 1
    duration_ms = round((end - start) * MS_PER_SAMPLE)
    return {f"p_{side}_uv": round(p_uv[peak]), f"p_{side}_ms": duration_ms} if duration_ms >= _LEAST_P_MS else {}
