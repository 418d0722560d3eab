"""The description of a synthetic patient, and the waves that follow from it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ecgcart.errors import EcgError

from . import contours, rhythms
from .contours import Contour
from .rhythms import Event, Kind
from .waves import Lobe, Vector, Wave

SLOWEST_BPM, FASTEST_BPM = 20, 300
_T_PEAK = 0.69  # as a share of the time from the J point to the end of T
_OTHER_CONTOURS = {
    Kind.ABERRANT: contours.ABERRANT,
    Kind.VENTRICULAR: contours.OUTFLOW_ECTOPIC,
    Kind.PACED: contours.PACED,
}
_OTHER_P_WAVES = {
    Kind.ECTOPIC_P: (contours.LOW_ATRIAL_P, 90),
    Kind.RETROGRADE_P: (contours.RETROGRADE_P, 70),
    Kind.PACED_P: (contours.PACED_P, 110),
}
# Counter-clockwise flutter: a slow fall and a quick rise in the inferior leads, upright in V1.
_FLUTTER_WAVE = Wave((Lobe(0, 0.68, 1, Vector(-15, -270, 75), lateness=1.25),))
# Width in ms and vector.
SPIKES = {
    Kind.ATRIAL_SPIKE: (0.5, Vector(1800, 3600, -1500)),
    Kind.VENTRICULAR_SPIKE: (1.0, Vector(1500, -3800, -2600)),
}


@dataclass(frozen=True)
class SyntheticPatient:
    """None leaves an interval to follow the rate, and an axis or amplitude as the contour has it.

    An amplitude is the wave's largest vector in the frontal plane; the chest leads scale with it.
    An axis is that of the wave's area, and turns only what the limb leads see.
    """

    rate_bpm: float = 72
    rhythm: rhythms.Rhythm = rhythms.sinus
    contour: Contour = contours.NORMAL
    p_duration_ms: float | None = None
    pr_ms: float | None = None
    qrs_ms: float | None = None
    qt_ms: float | None = None
    p_axis_deg: float | None = None
    qrs_axis_deg: float | None = None
    t_axis_deg: float | None = None
    p_uv: float | None = None
    qrs_uv: float | None = None
    t_uv: float | None = None
    st_uv: Vector | None = None
    variation: float = 0.0  # the share by which breathing sways the cycle
    atrial_fibrillation_uv: float = 0.0
    ventricular_fibrillation_uv: float = 0.0
    fibrillates_from_s: float = -math.inf  # the beats end there, if the ventricles fibrillate at all
    twist_s: float | None = None  # in which the heart vector turns once round, as in torsades de pointes
    noise_uv: float = 3.0  # RMS
    unrest_uv: float = 0.0  # slow, uneven noise, which is all that a still heart's leads show
    wander_uv: float = 0.0
    hum_uv: float = 0.0
    mains_hz: float = 50
    swapped_arms: bool = False
    loose_electrode: str | None = None

    def __post_init__(self) -> None:
        if not SLOWEST_BPM <= self.rate_bpm <= FASTEST_BPM:
            raise EcgError(
                f"A rate of {self.rate_bpm:g}/min cannot be modelled; give one from {SLOWEST_BPM} to {FASTEST_BPM}."
            )

    @property
    def true_pr_ms(self) -> float:
        return self.pr_ms or round(float(np.interp(self.rate_bpm, (80, 150, 220), (160, 126, 100))))

    @property
    def true_p_duration_ms(self) -> float:
        return self.p_duration_ms or min(104, round(0.8 * self.true_pr_ms))

    @property
    def p_wave(self) -> Wave:
        return contours.SINUS_P.fitted(self.p_uv, self.p_axis_deg)


@dataclass(frozen=True)
class Complex:
    """A ventricular complex, timed in ms from its onset."""

    qrs: Wave
    st: Wave
    t: Wave
    qrs_ms: float
    qt_ms: float


@lru_cache(maxsize=64)
def complex_of(patient: SyntheticPatient, kind: Kind, cycle_s: float | None = None) -> Complex:
    own = patient if kind is Kind.CONDUCTED else SyntheticPatient(contour=_OTHER_CONTOURS[kind])
    contour = own.contour
    qrs_ms = own.qrs_ms or contour.qrs_ms
    qt_ms = own.qt_ms or _usual_qt_ms(cycle_s or 60 / patient.rate_bpm, qrs_ms)
    jt_ms = qt_ms - qrs_ms
    qrs = contour.qrs.fitted(own.qrs_uv, own.qrs_axis_deg).placed(0, qrs_ms)
    st = Lobe(0.6 * qrs_ms, qrs_ms, qt_ms, own.st_uv or contour.st, hold=_T_PEAK * jt_ms)
    t = Wave((Lobe(0, _T_PEAK, 1, contour.t, lateness=contour.t_lateness),)).fitted(own.t_uv, own.t_axis_deg)
    return Complex(qrs, Wave((st,)), t.placed(qrs_ms, jt_ms), qrs_ms, qt_ms)


def waves_of(patient: SyntheticPatient, event: Event) -> tuple[Wave, ...]:
    """The waves that an event other than a pacing spike sets off, timed in ms from it."""
    if event.kind in rhythms.QRS_KINDS:
        beat = complex_of(patient, event.kind, event.cycle_s)
        return beat.qrs, beat.st, beat.t
    if event.kind is Kind.FLUTTER_WAVE:
        return (_FLUTTER_WAVE.placed(0, 1000 * (event.cycle_s or rhythms.FLUTTER_CYCLE_S)),)
    wave, duration_ms = _OTHER_P_WAVES.get(event.kind) or (patient.p_wave, patient.true_p_duration_ms)
    return (wave.placed(0, duration_ms),)


def _usual_qt_ms(cycle_s: float, qrs_ms: float) -> float:
    """400 ms at 60/min, and longer by most of any widening of the QRS."""
    widening_ms = max(0.0, qrs_ms - contours.NORMAL.qrs_ms)
    return round(400 * math.pow(cycle_s, 0.4 if cycle_s < 1 else 0.3) + 0.7 * widening_ms * min(1, cycle_s))
