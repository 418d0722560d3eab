"""What a reader finds in a file, before it is checked and made an ECG."""

from dataclasses import dataclass, field
from datetime import datetime

from ...arrays import Floats, Ints
from ...ecg import ForeignReading, Visit
from ...patient import Patient
from ...recording import Bandwidth, LeadOff, Note, PacingSpike

# Where a format demands a time and none is known. No ECG is as old.
NO_TIME = datetime(1900, 1, 1)


@dataclass(frozen=True, eq=False)
class Channel:
    """µV = `values` × `step_uv`, and a lost value is NaN. `lead` and `step_uv` are None if the file leaves them open.

    `unit_uv` is the unit that the file claims, which is the part of the step that `--unit` can correct.
    `resolution` is the smallest difference between values.
    """

    label: str
    lead: str | None
    values: Floats | Ints
    step_uv: float | None
    unit_uv: float = 1.0
    resolution: float = 1.0


@dataclass(eq=False)
class Contents:
    format_name: str
    channels: list[Channel]
    rate_hz: float | None
    acquired_at: datetime | None = None
    patient: Patient = Patient()
    visit: Visit = Visit()
    bandwidth: Bandwidth = Bandwidth()
    foreign: ForeignReading | None = None
    emulated: bool = False
    lead_off: tuple[LeadOff, ...] = ()
    spikes: tuple[PacingSpike, ...] | None = None
    warnings: list[str] = field(default_factory=list)
    limbs_on_torso: bool = False
    events: tuple[Note, ...] = ()
