"""How far a lead or a measurement can be trusted, and why."""

from dataclasses import dataclass, field
from enum import StrEnum


class Level(StrEnum):
    SOUND = "sound"
    DOUBTFUL = "doubtful"  # given, and said to be doubtful
    WITHHELD = "withheld"  # not given at all


class Cause(StrEnum):
    NO_SIGNAL = "no-signal"
    SIGNAL_MISSING = "signal-missing"
    ARTEFACT = "artefact"
    NOISE = "noise"
    ONE_BEAT = "one-beat"
    BEATS_DISAGREE = "beats-disagree"
    LIMB_LEADS_CONTRADICT = "limb-leads-contradict"
    OUT_OF_STEP = "out-of-step"
    ODD_SIZE = "odd-size"
    LEADS_DISAGREE = "leads-disagree"
    FLAT_T = "flat-t"
    FURTHER_WAVE = "further-wave"
    RESTLESS_BASELINE = "restless-baseline"
    FILLS_CYCLE = "fills-cycle"
    BLURRED_SPIKES = "blurred-spikes"
    IMPOSSIBLE = "impossible"


@dataclass(frozen=True)
class Trust:
    """`margin` is how far a lead's ST level may be out, in µV, or by how many ms a QT may be too long, if known."""

    level: Level = Level.SOUND
    cause: Cause | None = None
    margin: int | None = None

    @property
    def sound(self) -> bool:
        return self.level is Level.SOUND


SOUND = Trust()


def doubtful(cause: Cause, margin: float | None = None) -> Trust:
    return Trust(Level.DOUBTFUL, cause, None if margin is None else round(margin))


def withheld(cause: Cause) -> Trust:
    return Trust(Level.WITHHELD, cause)


@dataclass(frozen=True)
class TrustTable:
    """By the names of the measurements and of the leads. Both are empty in a reading stored by release 1.0."""

    measurements: dict[str, Trust] = field(default_factory=dict)
    leads: dict[str, Trust] = field(default_factory=dict)

    def of(self, measurement: str) -> Trust:
        return self.measurements.get(measurement, SOUND)

    def mark(self, measurement: str) -> str:
        """What is written after its value."""
        return "?" if self.of(measurement).level is Level.DOUBTFUL else ""

    def of_lead(self, name: str) -> Trust:
        return self.leads.get(name, SOUND)
