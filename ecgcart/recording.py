"""The raw signal, as it was acquired."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from . import leads as lead_set
from .arrays import Floats, frozen_samples
from .errors import EcgError
from .language import tr
from .lead_groups import LeadGroup, groups_of
from .placement import Placement, placement_of

_SPELLINGS = {name.upper(): name for name in lead_set.STANDARD}


class SourceKind(StrEnum):
    DEVICE = "device"
    EMULATOR = "emulator"
    FILE = "file"


@dataclass(frozen=True)
class Source:
    """Where a signal came from. `name` is the device or the file format, never a path or a record name."""

    kind: SourceKind = SourceKind.FILE
    name: str = ""


@dataclass(frozen=True)
class Bandwidth:
    """What the recorder did to the signal before we had it. None means not known."""

    high_pass_hz: float | None = None
    low_pass_hz: float | None = None
    notch_hz: float | None = None


@dataclass(frozen=True)
class Span:
    """A stretch of time, counted from the first sample."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class LeadOff:
    """A stretch in which the front end reported this independent lead as disconnected."""

    lead: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class PacingSpike:
    time_s: float
    amplitude_uv: float | None = None
    width_ms: float | None = None


@dataclass(frozen=True)
class Note:
    """A moment that the technician marked, as when a drug was given."""

    time_s: float
    text: str = ""


@dataclass(frozen=True, eq=False)
class Recording:
    """Raw leads in µV, one row for each name in `leads`. It never changes; filters make copies.

    A lost sample is NaN, so a gap keeps its length. `acquired_at` carries its zone, and is naive only
    when a file gave none. `spikes` is None when the source did not look for pacing spikes. Leads that
    were recorded one group after another are NaN outside their own time.
    """

    leads: tuple[str, ...]
    samples_uv: Floats = field(repr=False)
    sample_rate_hz: float
    acquired_at: datetime | None = None
    source: Source = Source()
    bandwidth: Bandwidth = Bandwidth()
    gaps: tuple[Span, ...] = ()
    lead_off: tuple[LeadOff, ...] = ()
    spikes: tuple[PacingSpike, ...] | None = None
    limbs_on_torso: bool = False
    bridged_s: float = 0.0  # the sum of the losses that were so brief that a straight line took their place
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "leads", tuple(self.leads))
        object.__setattr__(self, "samples_uv", frozen_samples(self.samples_uv))
        shape = self.samples_uv.shape
        if len(shape) != 2 or shape[0] != len(self.leads) or not self.samples_uv.size:
            raise EcgError(
                tr(
                    "A recording needs one row of samples for each of its {count} leads, not {shape}.",
                    count=len(self.leads),
                    shape=shape,
                )
            )
        for name in self.leads:
            if (spelling := _SPELLINGS.get(name.upper(), name)) != name:
                raise EcgError(tr("There is no lead {name}; spell it {spelling}.", name=name, spelling=spelling))
        if len(set(self.leads)) != len(self.leads):
            raise EcgError(
                tr("A lead is named twice in {leads}; give each channel its own name.", leads=", ".join(self.leads))
            )
        if not (math.isfinite(self.sample_rate_hz) and self.sample_rate_hz > 0):
            raise EcgError(
                tr(
                    "A sample rate of {sample_rate_hz} is impossible; it must be above zero.",
                    sample_rate_hz=self.sample_rate_hz,
                )
            )

    @property
    def duration_s(self) -> float:
        return float(self.samples_uv.shape[1] / self.sample_rate_hz)

    @property
    def emulated(self) -> bool:
        return self.source.kind is SourceKind.EMULATOR

    @property
    def available_leads(self) -> tuple[str, ...]:
        return lead_set.available(self.leads)

    @property
    def placement(self) -> Placement:
        return placement_of(self.leads, limbs_on_torso=self.limbs_on_torso)

    @cached_property
    def groups(self) -> tuple[LeadGroup, ...]:
        """The groups of leads that were recorded one after another. Empty if all leads are simultaneous."""
        return () if self.lead_off else groups_of(self.leads, self.samples_uv, self.sample_rate_hz)

    def placed(self, placement: Placement) -> "Recording":
        """This recording from a front end, whose leads are named for its wires, with the electrodes so placed."""
        return replace(
            self,
            leads=tuple(map(placement.lead_of, self.leads)),
            lead_off=tuple(replace(off, lead=placement.lead_of(off.lead)) for off in self.lead_off),
            limbs_on_torso=placement is Placement.TORSO,
        )

    def lead(self, name: str) -> Floats:
        """A stored or derived lead in µV; "-aVR" is aVR inverted."""
        return lead_set.signal_of(name, self.leads, self.samples_uv)
