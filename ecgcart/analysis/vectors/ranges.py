"""The vectorcardiogram beside the normal ranges of Yang's thesis, by age, sex and race."""

import tomllib
from bisect import bisect_right
from dataclasses import replace
from functools import cache
from importlib.resources import files

from ...language import kept
from ...patient import Patient, Race, Sex
from ..vector_values import Plane, RangeCheck, Vectorcardiogram

_YOUNGEST_YEARS = 18
_AGE_STEPS = (30, 40, 50, 60)
_RACES = (Race.WHITE, Race.CHINESE)
_PEOPLE = {
    Race.WHITE: {Sex.MALE: kept("white men"), Sex.FEMALE: kept("white women"), None: kept("white adults")},
    Race.CHINESE: {Sex.MALE: kept("Chinese men"), Sex.FEMALE: kept("Chinese women"), None: kept("Chinese adults")},
    None: {
        Sex.MALE: kept("white and Chinese men"),
        Sex.FEMALE: kept("white and Chinese women"),
        None: kept("white and Chinese adults"),
    },
}
_QUANTITIES = {
    "maximal_qrs": kept("maximal QRS vector"),
    "maximal_t": kept("maximal T vector"),
    "initial_20_ms": kept("initial 20 ms vector"),
    "initial_30_ms": kept("initial 30 ms vector"),
}

# A place (spatial, or a plane), a vector and one of its measures.
_Key = tuple[str, str, str]


def checked(measured: Vectorcardiogram, age_years: float | None, patient: Patient) -> Vectorcardiogram:
    """With each measurement set beside its range. What is not known of the patient widens the ranges."""
    if age_years is not None and age_years < _YOUNGEST_YEARS:
        return measured
    race = patient.race if patient.race in _RACES else None
    band = None if age_years is None else bisect_right(_AGE_STEPS, age_years)
    places = {"spatial": measured, **{each.plane.name.lower(): each for each in measured.planes}}
    checks = []
    for (place, quantity, measure), (lowest, highest) in _ranges(race, patient.sex, band).items():
        if (vector := getattr(places[place], quantity)) is None:
            continue
        value, is_angle = getattr(vector, measure), measure == "angle_deg"
        if is_angle:
            value += 360 * round(((lowest + highest) / 2 - value) / 360)
        plane = Plane.__members__.get(place.upper())
        checks.append(RangeCheck(_QUANTITIES[quantity], plane, "°" if is_angle else "µV", value, lowest, highest))
    return replace(measured, checks=tuple(checks), reference_group=_group(_PEOPLE[race][patient.sex], band))


def _group(people: str, band: int | None) -> str:
    if band is None:
        return kept("{people} of any age", people=people)
    least = (_YOUNGEST_YEARS, *_AGE_STEPS)[band]
    if band == len(_AGE_STEPS):
        return kept("{people} aged {least:d} or over", people=people, least=least)
    return kept("{people} aged {least:d} to {most:d}", people=people, least=least, most=_AGE_STEPS[band] - 1)


@cache
def _ranges(race: Race | None, sex: Sex | None, band: int | None) -> dict[_Key, tuple[int, int]]:
    tables = tomllib.loads(files("ecgcart.resources").joinpath("vector_ranges.toml").read_text(encoding="utf-8"))
    groups = [tables[each][which] for each in ([race] if race else _RACES) for which in ([sex] if sex else Sex)]
    limits: dict[_Key, list[int]] = {}
    for group in groups:
        for place, quantities in group.items():
            for quantity, measures in quantities.items():
                for measure, by_age in measures.items():
                    chosen = by_age if band is None else [by_age[band]]
                    limits.setdefault((place, quantity, measure), []).extend(end for pair in chosen for end in pair)
    return {key: (min(ends), max(ends)) for key, ends in limits.items()}
