"""What the rhythm analysis hands to the diagnostic sections."""

from dataclasses import dataclass
from enum import StrEnum

from ..findings import Finding
from ..values import BeatKind, Episode


class Origin(StrEnum):
    """What drives the beats that were averaged."""

    SINUS = "sinus"
    ECTOPIC_ATRIAL = "ectopic atrial"
    ATRIAL_PACED = "atrial paced"
    FIBRILLATION = "fibrillation"
    FLUTTER = "flutter"
    SUPRAVENTRICULAR = "supraventricular"
    JUNCTIONAL = "junctional"
    VENTRICULAR = "ventricular"
    VENTRICULAR_PACED = "ventricular paced"
    UNDETERMINED = "undetermined"
    NONE = "none"


@dataclass(frozen=True)
class Rhythm:
    """`findings` are the dominant rhythm and then up to three supplements, PR statements among them."""

    origin: Origin
    findings: tuple[Finding, ...] = ()
    beat_kinds: tuple[BeatKind, ...] = ()
    conducted_p: bool = False  # the average beat's P wave leads to its QRS, so PR and P axis mean something
    episodes: tuple[Episode, ...] = ()
    rate_bpm: int | None = None  # of a rhythm that has a rate, but no beat to measure
