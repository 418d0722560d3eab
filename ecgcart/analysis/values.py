"""What the analysis finds. Missing is None, never 0."""

from dataclasses import dataclass, field
from enum import StrEnum

from .. import leads as lead_set
from ..arrays import Floats, frozen_samples
from ..recording import PacingSpike, Span
from ..settings.analysis import QtcFormula
from .activity_values import Activity, Spell
from .trust_values import TrustTable
from .vector_values import Vectorcardiogram

RATE_HZ = 500
MS_PER_SAMPLE = 1000 / RATE_HZ


class Fault(StrEnum):
    OFF = "off"
    FLAT = "flat"
    CLIPPED = "clipped"
    HUM = "hum"
    MUSCLE = "muscle"
    WANDER = "wander"
    CONTRADICTS = "contradicts"  # the other limb leads imply something else
    OUT_OF_STEP = "out-of-step"


@dataclass(frozen=True)
class LeadQuality:
    """The state of one recorded lead. One that is not `usable` is left out of the analysis."""

    usable: bool = True
    faults: tuple[Fault, ...] = ()
    muscle_uv: float | None = None  # rms
    hum_uv: float | None = None  # peak to peak
    wander_uv: float | None = None  # peak to peak
    artefacts: tuple[Span, ...] = ()


@dataclass(frozen=True, eq=False)
class Strip:
    """The usable independent leads at RATE_HZ, in µV, free of offset, wander, hum and pacing spikes.

    It holds no NaN: `gaps` are bridged so that filters run, and nothing may be measured in or across them.
    """

    leads: tuple[str, ...]
    samples_uv: Floats = field(repr=False)
    gaps: tuple[Span, ...] = ()
    spikes: tuple[PacingSpike, ...] = ()
    quality: dict[str, LeadQuality] = field(default_factory=dict)
    source_rate_hz: float = RATE_HZ
    bridged_s: float = 0.0
    ringing_uv: float = 0.0  # what is left of pacing spikes that the sample rate is too low to show
    activity: Activity | None = None
    columns: tuple["Strip", ...] = ()  # the other groups, where leads were recorded in turn

    @property
    def spells(self) -> tuple[Spell, ...]:
        return self.activity.spells if self.activity else ()

    def lead(self, name: str) -> Floats:
        return lead_set.signal_of(name, self.leads, self.samples_uv)


@dataclass(frozen=True)
class Beat:
    """One QRS complex. Beats of one `shape` are aligned: `time_s` is the same point in each."""

    time_s: float
    shape: int = 0
    averaged: bool = False
    paced: bool = False  # a pacing spike starts this QRS
    rr_ms: float | None = None  # since the beat before; None for the first and after a gap


@dataclass(frozen=True)
class BeatShape:
    """A class of like beats. Shape 0 is the one that was averaged, which need not be the commonest."""

    count: int
    qrs_ms: float | None = None
    likeness: float | None = None  # correlation with the QRS of shape 0 over all leads, -1 to 1
    paced: bool = False


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """The usable independent leads at RATE_HZ, each zero at the QRS onset.

    `fiducial_ms` is the point that stands at `Beat.time_s` in the strip.
    """

    leads: tuple[str, ...]
    samples_uv: Floats = field(repr=False)
    fiducial_ms: float
    beat_count: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples_uv", frozen_samples(self.samples_uv))

    @property
    def available_leads(self) -> tuple[str, ...]:
        return lead_set.available(self.leads)

    def lead(self, name: str) -> Floats:
        return lead_set.signal_of(name, self.leads, self.samples_uv)


@dataclass(frozen=True)
class WaveLimits:
    """Global wave limits, in ms from the first sample of the average beat."""

    qrs_onset_ms: float
    qrs_end_ms: float
    t_end_ms: float | None = None
    p_onset_ms: float | None = None
    p_end_ms: float | None = None


@dataclass(frozen=True)
class Measurements:
    """The numbers at the head of a report. `qtc_ms` is by `qtc_formula`."""

    heart_rate_bpm: int | None = None
    p_duration_ms: int | None = None
    pr_ms: int | None = None
    qrs_ms: int | None = None
    qt_ms: int | None = None
    qtc_ms: int | None = None
    p_axis_deg: int | None = None
    qrs_axis_deg: int | None = None
    t_axis_deg: int | None = None
    st_axis_deg: int | None = None
    rr_ms: int | None = None
    qtc_formula: QtcFormula | None = None
    qtc_hodges_ms: int | None = None
    qtc_bazett_ms: int | None = None
    qtc_fridericia_ms: int | None = None
    qtc_framingham_ms: int | None = None


@dataclass(frozen=True)
class LeadMeasurements:
    """One column of the measurement matrix. An absent wave is None.

    Wave amplitudes (P, Q, R, S, T) are magnitudes; J, ST and areas are signed. All but P stand against
    the level at QRS onset. A QS complex is a Q with no R.
    """

    p_positive_uv: int | None = None
    p_negative_uv: int | None = None
    p_positive_ms: int | None = None
    p_negative_ms: int | None = None
    q_uv: int | None = None
    q_ms: int | None = None
    r_uv: int | None = None
    r_ms: int | None = None
    s_uv: int | None = None
    s_ms: int | None = None
    r_prime_uv: int | None = None
    r_prime_ms: int | None = None
    s_prime_uv: int | None = None
    s_prime_ms: int | None = None
    qrs_ms: int | None = None  # from this lead's own onset to its own end
    peak_to_peak_uv: int | None = None
    r_peak_time_ms: int | None = None  # from the global onset to the peak of R, or of R′ if there is one
    j_uv: int | None = None
    st_1_8_uv: int | None = None  # an eighth of the way from J to T end
    st_2_8_uv: int | None = None
    st_3_8_uv: int | None = None
    st_slope_uv_per_s: int | None = None  # from J to 3/8
    t_positive_uv: int | None = None
    t_negative_uv: int | None = None
    qrs_area_uv_ms: int | None = None
    st_t_area_uv_ms: int | None = None
    notches: int = 0
    delta_wave: bool = False


@dataclass(frozen=True)
class SpatialVelocity:
    """Mean speed of the heart vector in each third of the QRS, in µV/ms."""

    initial: float
    middle: float
    terminal: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything measured. With no beats there is no average beat, no limits and no matrix."""

    beats: tuple[Beat, ...] = ()
    shapes: tuple[BeatShape, ...] = ()
    average: AverageBeat | None = None
    limits: WaveLimits | None = None
    measurements: Measurements = Measurements()
    leads: dict[str, LeadMeasurements] = field(default_factory=dict)  # derived leads too; unusable ones are absent
    quality: dict[str, LeadQuality] = field(default_factory=dict)
    spikes: tuple[PacingSpike, ...] = ()
    gaps: tuple[Span, ...] = ()
    spatial_velocity: SpatialVelocity | None = None
    vectorcardiogram: Vectorcardiogram | None = None
    warnings: tuple[str, ...] = ()
    trust: TrustTable = field(default_factory=TrustTable)
