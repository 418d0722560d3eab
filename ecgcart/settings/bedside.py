"""The front panel's display and patient questions."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from ..errors import EcgError

PIXELS_PER_MM_RANGE = (2.0, 20.0)
SAME_PERSON_RANGE_S = (5, 600)


class Question(StrEnum):
    ID = "id"
    NAME = "name"
    BIRTH = "birth"  # a date of birth or an age
    SEX = "sex"
    RACE = "race"
    CLASSES = "classes"
    DRUGS = "drugs"
    HEIGHT = "height"
    WEIGHT = "weight"
    PRESSURE = "pressure"
    TECHNICIAN = "technician"
    LOCATION = "location"
    PHYSICIAN = "physician"
    ACCESSION = "accession"


class ColourCode(StrEnum):
    IEC = "iec"
    AHA = "aha"


class RecordKey(StrEnum):
    """Which ten seconds the record key takes."""

    LATEST = "latest"
    CLEANEST = "cleanest"


@dataclass(frozen=True)
class BedsideSettings:
    lead_count: Literal[3, 6, 12] = 12
    cabrera_order: bool = False
    speed_mm_per_s: Literal[25, 50] = 25
    gain_mm_per_mv: Literal[5, 10, 20] = 10
    mains_filter: bool = True
    muscle_filter: bool = False
    baseline_filter: bool = True
    pixels_per_mm: float | None = None  # None fits the grid to the window
    colour_code: ColourCode = ColourCode.IEC
    record_key: RecordKey = RecordKey.LATEST
    rhythm_minutes: int = 30
    same_person_after_s: int = 30  # how long the leads may be off before the cart asks who is connected
    asked: tuple[Question, ...] = tuple(Question)
    required: tuple[Question, ...] = ()
    location: str = ""

    def __post_init__(self) -> None:
        for name, (lowest, highest) in (
            ("pixels_per_mm", PIXELS_PER_MM_RANGE),
            ("rhythm_minutes", (1, 30)),
            ("same_person_after_s", SAME_PERSON_RANGE_S),
        ):
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise EcgError(f"{name} is {value:g}; give a value from {lowest:g} to {highest:g}.")
