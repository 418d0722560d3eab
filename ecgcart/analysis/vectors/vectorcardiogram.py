"""The vectorcardiogram derived from the 12-lead ECG, as in chapters 1 and 3 of Yang's thesis (Glasgow)."""

import math
from statistics import fmean

import numpy as np

from ...arrays import Floats
from ...leads import INDEPENDENT
from ...patient import Patient
from ..signals import samples_in
from ..values import MS_PER_SAMPLE, AverageBeat, SpatialVelocity, WaveLimits
from ..vector_values import Loops, Plane, PlaneMeasurements, Projection, Transform, Vector, Vectorcardiogram
from .loop_shape import largest_bite, rotation
from .ranges import checked

# Rows X, Y, Z; columns I, II, V1 to V6. As published (Edenbrandt and Pahlm 1988; Kors et al. 1990), Z points backwards.
_MATRICES = {
    Transform.INVERSE_DOWER: (
        (0.156, -0.010, -0.172, -0.074, 0.122, 0.231, 0.239, 0.194),
        (-0.227, 0.887, 0.057, -0.019, -0.106, -0.022, 0.041, 0.048),
        (0.022, 0.102, -0.229, -0.310, -0.246, -0.063, 0.055, 0.108),
    ),
    Transform.KORS: (
        (0.38, -0.07, -0.13, 0.05, -0.01, 0.14, 0.06, 0.54),
        (-0.07, 0.93, 0.06, -0.02, -0.05, 0.06, -0.17, 0.13),
        (0.11, -0.23, -0.43, -0.06, -0.14, -0.20, -0.11, 0.31),
    ),
}
_Z_FORWARDS = np.array([[1], [1], [-1]])
_QUASI_ORTHOGONAL = ("I", "aVF", "V2")
_LEAST_T_UV = 40


def orthogonal_leads(independent_uv: Floats, transform: Transform = Transform.INVERSE_DOWER) -> Floats:
    """X (left), Y (feet) and Z (front) from rows I, II, V1 to V6."""
    xyz: Floats = _Z_FORWARDS * np.array(_MATRICES[transform]) @ independent_uv
    return xyz


def loops(average: AverageBeat, limits: WaveLimits, transform: Transform = Transform.INVERSE_DOWER) -> Loops | None:
    """The P, QRS and T loops, or None unless all eight independent leads were usable."""
    if not set(INDEPENDENT) <= set(average.available_leads):
        return None
    xyz = orthogonal_leads(np.array([average.lead(name) for name in INDEPENDENT]), transform)

    def between(start_ms: float, end_ms: float) -> Floats:
        return xyz[:, samples_in(start_ms) : samples_in(end_ms) + 1]

    p_onset_ms, p_end_ms = limits.p_onset_ms, limits.p_end_ms
    p_uv = None if p_onset_ms is None or p_end_ms is None else between(p_onset_ms, p_end_ms)
    t_uv = None if limits.t_end_ms is None else between(limits.qrs_end_ms, limits.t_end_ms)
    return Loops(
        xyz, between(limits.qrs_onset_ms, limits.qrs_end_ms), t_uv, None if p_uv is None else p_uv - p_uv[:, :1]
    )


def measure_loops(
    average: AverageBeat, limits: WaveLimits, age_years: float | None, patient: Patient
) -> Vectorcardiogram | None:
    dower, kors = loops(average, limits), loops(average, limits, Transform.KORS)
    if dower is None or kors is None:
        return None
    maximal_qrs = _vector(dower.qrs_uv, int(np.linalg.norm(dower.qrs_uv, axis=0).argmax()))
    initial_20, initial_30 = (
        _vector(dower.qrs_uv, samples_in(ms)) if samples_in(ms) < dower.qrs_uv.shape[1] else None for ms in (20, 30)
    )
    maximal_t = _maximal_t(dower)
    planes = tuple(
        PlaneMeasurements(
            plane,
            _projected(maximal_qrs, plane),
            initial_20_ms=_projected(initial_20, plane) if initial_20 else None,
            initial_30_ms=_projected(initial_30, plane) if initial_30 else None,
            maximal_t=_projected(maximal_t, plane) if maximal_t else None,
            rotation=(direction := rotation(dower.qrs_uv[list(plane.axes)])),
            bite=largest_bite(dower.qrs_uv[list(plane.axes)], direction),
        )
        for plane in Plane
    )
    angles = (_qrs_t_angle_deg(dower), _qrs_t_angle_deg(kors)) if maximal_t else (None, None)
    return checked(
        Vectorcardiogram(*angles, maximal_qrs, initial_20, initial_30, maximal_t, planes), age_years, patient
    )


def spatial_velocity(average: AverageBeat, limits: WaveLimits) -> SpatialVelocity | None:
    """On I, aVF and V2, which Macfarlane's program takes as nearly orthogonal."""
    if not set(_QUASI_ORTHOGONAL) <= set(average.available_leads):
        return None
    qrs = slice(samples_in(limits.qrs_onset_ms), samples_in(limits.qrs_end_ms) + 1)
    speed = np.linalg.norm(np.diff([average.lead(name)[qrs] for name in _QUASI_ORTHOGONAL]), axis=0) / MS_PER_SAMPLE
    thirds = np.array_split(speed, 3)
    return SpatialVelocity(*(round(fmean(third.tolist()), 1) for third in thirds))


def _vector(loop_uv: Floats, index: int, start: int = 0) -> Vector:
    x, y, z = loop_uv[:, index].tolist()
    return Vector(round(x), round(y), round(z), round(math.hypot(x, y, z)), round((start + index) * MS_PER_SAMPLE))


def _maximal_t(waves: Loops) -> Vector | None:
    if waves.t_uv is None:
        return None
    after_st = waves.t_uv.shape[1] // 4
    peak = after_st + int(np.linalg.norm(waves.t_uv[:, after_st:], axis=0).argmax())
    vector = _vector(waves.t_uv, peak, start=waves.qrs_uv.shape[1] - 1)
    return vector if vector.magnitude_uv >= _LEAST_T_UV else None


def _projected(vector: Vector, plane: Plane) -> Projection:
    across, down = ((vector.x_uv, vector.y_uv, vector.z_uv)[axis] for axis in plane.axes)
    return Projection(round(math.hypot(across, down)), round(math.degrees(math.atan2(down, across))))


def _qrs_t_angle_deg(waves: Loops) -> int | None:
    if waves.t_uv is None:
        return None
    qrs, t_wave = waves.qrs_uv.mean(axis=1), waves.t_uv.mean(axis=1)
    lengths = float(np.linalg.norm(qrs) * np.linalg.norm(t_wave))
    return round(math.degrees(math.acos(min(1.0, max(-1.0, float(qrs @ t_wave) / lengths))))) if lengths else None
