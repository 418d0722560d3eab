"""What a serial comparison says."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from .interpretation.values import Statement


class Stage(StrEnum):
    """How far an infarct has been followed."""

    FIRST_SEEN = "first seen"
    EVOLVING = "evolving"
    CONTINUES = "evolution continues"
    NO_FURTHER = "no further evolution"
    PERSISTS = "ST elevation persists"
    SETTLED = "settled"


@dataclass(frozen=True)
class InfarctCourse:
    wall: str  # inferior, anterior, lateral or posterior
    first_seen: datetime | None
    stage: Stage


@dataclass(frozen=True)
class Comparison:
    """The flags refer to the most recent ECG that could be compared. The last statement is the conclusion."""

    significant_change: bool
    statements: tuple[Statement, ...] = ()
    compared_with: tuple[datetime | None, ...] = ()  # when each earlier ECG was taken, oldest first
    advice: tuple[str, ...] = ()  # for the technician, while the patient is still connected
    rhythm_change: bool = False
    contour_change: bool = False
    complete: bool = True  # False when the rhythm or some leads could not be compared, so a change may be hidden
    unchanged_since: datetime | None = None
    minnesota: tuple[str, ...] = ()  # changes of Minnesota code that the waveforms bear out
    # What the next comparison starts from: findings that remain though this ECG fell just short of them, and infarcts.
    retained: tuple[Statement, ...] = ()
    infarcts: tuple[InfarctCourse, ...] = ()
    # It may be another person's. The first statement and the first advice then say so; nothing else is affected.
    unlike_earlier: bool = False
