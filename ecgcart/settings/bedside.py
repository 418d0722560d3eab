"""The front panel's display and patient questions."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from ..errors import EcgError
from ..language import tr

PIXELS_PER_MM_RANGE = (2.0, 20.0)
SAME_PERSON_RANGE_S = (5, 600)
KEY_GAP_RANGE_MS = (0, 80)
COPIES_RANGE = (1, 9)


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
    INDICATION = "indication"
    COMMENT = "comment"
    PACEMAKER = "pacemaker"
    URGENT = "urgent"


class ColourCode(StrEnum):
    IEC = "iec"
    AHA = "aha"


class RecordKey(StrEnum):
    """Which ten seconds the record key takes."""

    LATEST = "latest"
    CLEANEST = "cleanest"


class AutoPrint(StrEnum):
    """Which reports are printed without the print key."""

    NEVER = "never"
    ABNORMAL = "abnormal"
    ALWAYS = "always"


class BandField(StrEnum):
    """What one field of a wristband's code holds."""

    ID = "id"
    NAME = "name"  # the family name, then a comma or ^, then the given name
    FAMILY_NAME = "family_name"
    GIVEN_NAME = "given_name"
    BIRTH_DATE = "birth_date"
    SEX = "sex"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class ScannerSettings:
    key_gap_ms: int = 30  # keys that come at least this fast are a scan; 0 takes every key as typed
    separator: str = "\t"
    fields: tuple[BandField, ...] = (BandField.ID,)

    def __post_init__(self) -> None:
        if not KEY_GAP_RANGE_MS[0] <= self.key_gap_ms <= KEY_GAP_RANGE_MS[1]:
            raise EcgError(
                tr(
                    "key_gap_ms is {key_gap_ms}; give a value from 0 to {key_gap_range_ms}.",
                    key_gap_ms=self.key_gap_ms,
                    key_gap_range_ms=KEY_GAP_RANGE_MS[1],
                )
            )
        if len(self.separator) != 1:
            raise EcgError(tr("A wristband's fields are parted by one character; give exactly one."))
        named = [field for field in self.fields if field is not BandField.SKIPPED]
        if BandField.ID not in named or len(set(named)) < len(named):
            raise EcgError(tr("One of a wristband's fields must be the patient ID, and no field may come twice."))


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
    scanner: ScannerSettings = ScannerSettings()
    full_screen: bool = False
    screen_keyboard: bool | None = None  # None shows it on a touch screen
    auto_print: AutoPrint = AutoPrint.NEVER
    copies: int = 1
    beat_sound: bool = False
    critical_sound: bool = False
    refusal_sound: bool = False

    def __post_init__(self) -> None:
        for name, (lowest, highest) in (
            ("pixels_per_mm", PIXELS_PER_MM_RANGE),
            ("rhythm_minutes", (1, 30)),
            ("same_person_after_s", SAME_PERSON_RANGE_S),
            ("copies", COPIES_RANGE),
        ):
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise EcgError(
                    tr(
                        "{name} is {value:g}; give a value from {lowest:g} to {highest:g}.",
                        name=name,
                        value=value,
                        lowest=lowest,
                        highest=highest,
                    )
                )
