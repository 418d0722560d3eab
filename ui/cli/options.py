"""Flags that several commands share."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ecgcart.language import speaking
from ecgcart.patient import ClinicalClass, Drug, Patient, Race, Sex

if TYPE_CHECKING:
    from ecgcart.settings.store import Settings

Handler = Callable[..., None]


def not_empty(_context: click.Context, _flag: click.Parameter, value: str | None) -> str | None:
    """A script's unset variable must not choose the default archive, or the emulator in place of a device."""
    if value is not None and not value.strip():
        raise click.BadParameter("it is empty; give one, or leave the flag out.")
    return value


archive_option = click.option(
    "--archive",
    metavar="PATH|URL",
    callback=not_empty,
    help="The archive: a SQLite file or a postgresql:// URL. Default: this cart's.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each result.")

_SEXES = {"male": Sex.MALE, "female": Sex.FEMALE, "m": Sex.MALE, "f": Sex.FEMALE}


def _choice(values: Any) -> click.Choice[str]:
    return click.Choice([str(value) for value in values], case_sensitive=False)


def patient_options(handler: Handler) -> Handler:
    """Add --age, --sex, --race, --class and --drug, and pass them on as one `entered: Patient`."""

    @click.option("--age", type=float, metavar="YEARS", help="Age in years; 0.25 is three months.")
    @click.option("--sex", type=_choice(_SEXES))
    @click.option("--race", type=_choice(Race), help="Moves voltage limits; used only when given.")
    @click.option("--class", "classes", type=_choice(ClinicalClass), multiple=True, help="Up to two clinical classes.")
    @click.option("--drug", "drugs", type=_choice(Drug), multiple=True, help="Up to two drugs.")
    @wraps(handler)
    def with_patient(
        *,
        age: float | None,
        sex: str | None,
        race: str | None,
        classes: tuple[str, ...],
        drugs: tuple[str, ...],
        **others: object,
    ) -> None:
        entered = Patient(
            age_years=age,
            sex=_SEXES[sex] if sex else None,
            race=Race(race) if race else None,
            classes=tuple(map(ClinicalClass, classes)),
            drugs=tuple(map(Drug, drugs)),
        )
        handler(entered=entered, **others)

    return with_patient


def language_option(handler: Handler) -> Handler:
    """Add --language, and run the command in that language, or else in the set-up's."""

    @click.option("--language", metavar="CODE", help="Such as en or de. Default: the set-up's, or English.")
    @wraps(handler)
    def in_language(*, language: str | None, **others: object) -> None:
        from ecgcart.settings.store import load_settings

        with speaking(language or load_settings()[0].spoken_language):
            handler(**others)

    return in_language


def overridden(patient: Patient, entered: Patient) -> Patient:
    """`patient` with whatever was entered on the command line in place of its own."""
    if entered.age_years is not None:
        patient = replace(patient, birth_date=None)
    return replace(patient, **{name: value for name, value in vars(entered).items() if value not in (None, ())})


def settings() -> "Settings":
    """The user's settings, with a warning if the file is damaged."""
    from ecgcart.settings.store import load_settings

    loaded, problem = load_settings()
    if problem:
        click.echo(f"Warning: {problem}", err=True)
    return loaded
