"""What is measured on the derived vectorcardiogram.

X points to the patient's left, Y to the feet and Z forwards, as in the normal limits of Yang's thesis. In each plane
an angle runs from its first axis (0°) to its second (+90°). Drawn with the first axis to the right and the second
downwards, the planes are seen from the front, from above and from the right, and a growing angle is clockwise.
"""

from dataclasses import dataclass, field
from enum import StrEnum

from ..arrays import Floats
from ..language import later
from ..names import named


class Transform(StrEnum):
    INVERSE_DOWER = "inverse Dower"
    KORS = "Kors"


@named
class Plane(StrEnum):
    FRONTAL = "frontal"
    HORIZONTAL = "horizontal"
    RIGHT_SAGITTAL = "right sagittal"

    @property
    def axes(self) -> tuple[int, int]:
        """The rows of X, Y, Z that are drawn to the right and downwards."""
        return {"frontal": (0, 1), "horizontal": (0, 2), "right sagittal": (2, 1)}[self.value]


# Where each of X, Y and Z points: its negative end, then its positive end.
AXIS_ENDS = (
    (later("right", "direction"), later("left", "direction")),
    (later("head", "direction"), later("feet", "direction")),
    (later("back", "direction"), later("front", "direction")),
)


@named
class Rotation(StrEnum):
    CLOCKWISE = "clockwise"
    COUNTERCLOCKWISE = "counterclockwise"
    FIGURE_OF_EIGHT = "figure of eight"


@dataclass(frozen=True, eq=False)
class Loops:
    """X, Y and Z in µV, as rows of samples 2 ms apart: the whole average beat, and each wave between its limits."""

    beat_uv: Floats = field(repr=False)
    qrs_uv: Floats = field(repr=False)
    t_uv: Floats | None = field(default=None, repr=False)  # from J, so the ST segment too
    p_uv: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Vector:
    """The heart vector at one instant, `time_ms` after the QRS onset."""

    x_uv: int
    y_uv: int
    z_uv: int
    magnitude_uv: int
    time_ms: int


@dataclass(frozen=True)
class Projection:
    magnitude_uv: int
    angle_deg: int


@dataclass(frozen=True)
class Bite:
    """A part of the QRS loop that turns against the rest. `start_ms` is from the QRS onset."""

    start_ms: int
    duration_ms: int
    amplitude_uv: int


@dataclass(frozen=True)
class PlaneMeasurements:
    """The spatial vectors as this plane shows them. `rotation` is None when the loop is too thin to tell."""

    plane: Plane
    maximal_qrs: Projection
    initial_20_ms: Projection | None = None
    initial_30_ms: Projection | None = None
    maximal_t: Projection | None = None
    rotation: Rotation | None = None
    bite: Bite | None = None  # the largest


@dataclass(frozen=True)
class RangeCheck:
    """One measurement beside the range that held 96 % of healthy people of the same age, sex and race."""

    quantity: str  # "maximal QRS vector", "maximal T vector", "initial 20 ms vector" or "initial 30 ms vector"
    plane: Plane | None  # None is in space
    unit: str  # "µV" for a magnitude, "°" for an angle
    value: int
    lowest: int
    highest: int

    @property
    def outside(self) -> bool:
        return not self.lowest <= self.value <= self.highest


@dataclass(frozen=True)
class Vectorcardiogram:
    """Measured on the inverse Dower leads, for which the normal ranges hold.

    The QRS-T angles are between the mean vectors, and `kors_qrs_t_angle_deg` is the same on Kors's leads.
    `checks` is empty for a child; `reference_group` names the healthy people that they compare with.
    """

    qrs_t_angle_deg: int | None = None
    kors_qrs_t_angle_deg: int | None = None
    maximal_qrs: Vector | None = None
    initial_20_ms: Vector | None = None
    initial_30_ms: Vector | None = None
    maximal_t: Vector | None = None
    planes: tuple[PlaneMeasurements, ...] = ()
    checks: tuple[RangeCheck, ...] = ()
    reference_group: str | None = None
