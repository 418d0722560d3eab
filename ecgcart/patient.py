"""Who the ECG belongs to, and what was known of them when it was taken."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Literal

from .errors import EcgError, one_of
from .language import later, tr, tr_n
from .names import named

DAYS_PER_YEAR = 365.25
OLDEST_YEARS = 130
MOST_CLASSES = 2
MOST_DRUGS = 2


@named
class Sex(StrEnum):
    MALE = "male"
    FEMALE = "female"


@named
class Race(StrEnum):
    WHITE = "white"
    BLACK = "black"
    CHINESE = "chinese"
    OTHER = "other"


@named
class ClinicalClass(StrEnum):
    NORMAL = "normal"
    INFARCTION = "infarction"
    ISCHAEMIA = "ischaemia"
    HYPERTENSION = "hypertension"
    CONGENITAL = "congenital"
    VALVE_DISEASE = "valve-disease"
    PERICARDITIS = "pericarditis"
    RESPIRATORY = "respiratory"
    PACEMAKER = "pacemaker"
    ENDOCRINE = "endocrine"
    PULMONARY_EMBOLISM = "pulmonary-embolism"
    CARDIAC_SURGERY = "cardiac-surgery"
    CARDIOMYOPATHY = "cardiomyopathy"
    OTHER = "other"
    UNKNOWN = "unknown"


@named
class Drug(StrEnum):
    NONE = "none"
    DIGITALIS = "digitalis"
    DIURETIC = "diuretic"
    BETA_BLOCKER = "beta-blocker"
    QUINIDINE = "quinidine"
    PROCAINAMIDE = "procainamide"
    AMIODARONE = "amiodarone"
    DISOPYRAMIDE = "disopyramide"
    LIDOCAINE = "lidocaine"
    OTHER_ANTIARRHYTHMIC = "other-antiarrhythmic"
    PSYCHOTROPIC = "psychotropic"
    STEROID = "steroid"
    OTHER = "other"
    UNKNOWN = "unknown"


# Field, the possible range, and what is said of a value outside it.
_RANGES = (
    ("age_years", 0, OLDEST_YEARS, later("An age of {value:g} years is impossible", "stored")),
    ("height_cm", 15, 280, later("A height of {value:g} cm is impossible", "stored")),
    ("weight_kg", 0.2, 700, later("A weight of {value:g} kg is impossible", "stored")),
    (
        "systolic_mmhg",
        20,
        350,
        later("A systolic pressure of {value:g} mmHg is impossible", "stored"),
    ),
    (
        "diastolic_mmhg",
        5,
        250,
        later("A diastolic pressure of {value:g} mmHg is impossible", "stored"),
    ),
)


@dataclass(frozen=True)
class Patient:
    """Every field is optional: an emergency ECG has none. `age_years` serves when there is no birth date."""

    id: str | None = None
    family_name: str | None = None
    given_name: str | None = None
    birth_date: date | None = None
    age_years: float | None = None
    sex: Sex | None = None
    race: Race | None = None
    classes: tuple[ClinicalClass, ...] = ()
    drugs: tuple[Drug, ...] = ()
    height_cm: float | None = None
    weight_kg: float | None = None
    systolic_mmhg: int | None = None
    diastolic_mmhg: int | None = None

    def __post_init__(self) -> None:
        # A program may give plain strings, which the rules would otherwise take for no answer.
        for name, kind in (("sex", Sex), ("race", Race)):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, one_of(kind, given, f"a {name}"))
        object.__setattr__(self, "classes", tuple(one_of(ClinicalClass, one, "a class") for one in self.classes))
        object.__setattr__(self, "drugs", tuple(one_of(Drug, one, "a drug") for one in self.drugs))
        for name, lowest, highest, refusal in _RANGES:
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise EcgError(
                    tr(
                        "{refusal}; give one from {least} to {most}.",
                        refusal=tr(refusal, value=value),
                        least=lowest,
                        most=highest,
                    )
                )
        if len(self.classes) > MOST_CLASSES:
            raise EcgError(
                tr(
                    "{count} clinical classes were given; keep the {most_classes} that matter most.",
                    count=len(self.classes),
                    most_classes=MOST_CLASSES,
                )
            )
        if len(self.drugs) > MOST_DRUGS:
            raise EcgError(
                tr(
                    "{count} drugs were given; keep the {most_drugs} that matter most.",
                    count=len(self.drugs),
                    most_drugs=MOST_DRUGS,
                )
            )

    @property
    def name(self) -> str | None:
        """The name as lists and reports show it, family name first."""
        return ", ".join(part for part in (self.family_name, self.given_name) if part) or None

    def age_on(self, day: date | None) -> float | None:
        """Age in years on `day`, from the birth date when both are known, or else as it was entered."""
        if self.birth_date is None or day is None:
            return self.age_years
        born = self.birth_date
        whole = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
        if not 0 <= whole <= OLDEST_YEARS:
            raise EcgError(
                tr(
                    "A birth date of {born} is impossible for an ECG of {day}; correct the birth date.",
                    born=born,
                    day=day,
                )
            )
        # Leap days must not move a birthday, since limits change on it.
        return min(max((day - born).days / DAYS_PER_YEAR, whole), whole + 0.999)


def spoken_age(age_years: float) -> tuple[int, Literal["days", "months", "years"]]:
    """An age as a clinician says it: days, then months, then years."""
    days = round(age_years * DAYS_PER_YEAR)
    if age_years >= 2:
        return int(age_years), "years"
    return (int(age_years * 12 + 1e-6), "months") if days >= 61 else (days, "days")


def describe_age(age_years: float) -> str:
    count, unit = spoken_age(age_years)
    if unit == "years":
        return tr_n("{count} year", "{count} years", count)
    if unit == "months":
        return tr_n("{count} month", "{count} months", count)
    return tr_n("{count} day", "{count} days", count)
