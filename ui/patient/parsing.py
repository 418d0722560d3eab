"""Reading what was typed: dates, ages and numbers. Nothing ambiguous is guessed."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

from ecgcart.errors import EcgError
from ecgcart.language import listed, tr, tr_in
from ecgcart.patient import DAYS_PER_YEAR

_YEARS_IN = {"years": 1.0, "yrs": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_PER_YEAR, "days": 1 / DAYS_PER_YEAR}
_UNITS_YEARS = tuple(dict.fromkeys(_YEARS_IN.values()))
_NUMBER = r"\d{1,6}(?:[.,]\d+)?"


@dataclass(frozen=True)
class DateStyle:
    """How the user's locale writes a date. `order` is "dmy", "mdy" or "ymd"."""

    order: str = "ymd"
    separator: str = "-"
    month_names: tuple[str, ...] = tuple(calendar.month_name[1:])

    @property
    def hint(self) -> str:
        letters = {"d": tr_in("Day", "DD"), "m": tr_in("Month", "MM"), "y": tr_in("Year", "YYYY")}
        return self.separator.join(letters[part] for part in self.order)

    def digits(self, day: date) -> str:
        parts = {"d": f"{day.day:02}", "m": f"{day.month:02}", "y": f"{day.year:04}"}
        return self.separator.join(parts[part] for part in self.order)

    def words(self, day: date) -> str:
        """With the month spelt out, which nobody can misread."""
        month = self.month_names[day.month - 1]
        return f"{month} {day.day}, {day.year}" if self.order == "mdy" else f"{day.day} {month} {day.year}"


def parse_date(text: str, style: DateStyle) -> date:
    """A date in the locale's order, year first, or with the month as a word. The year needs all four digits."""
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdecimal():
        readings = _unseparated(parts[0], style)
    elif len(parts) != 3 or any(len(part) > 4 for part in parts if part.isdecimal()):
        readings = set()
    elif not any(len(part) == 4 and part.isdecimal() for part in parts):
        raise EcgError(tr("The date {words} does not say which century; give all four digits of the year.", words=text))
    else:
        readings = _separated(parts, style)
    if len(readings) > 1:
        either = listed(map(style.words, sorted(readings)), either=True)
        raise EcgError(
            tr(
                "The date {words} could be {either}; write it as {hint} or spell the month.",
                words=text,
                either=either,
                hint=style.hint,
            )
        )
    if not readings:
        raise EcgError(tr("{words} is not a date; write it as {hint}.", words=text, hint=style.hint))
    return readings.pop()


def _separated(parts: list[str], style: DateStyle) -> set[date]:
    numbers = sorted((part for part in parts if part.isdecimal()), key=len)
    if len(numbers) == 2:
        word = next(part for part in parts if not part.isdecimal()).casefold()
        months = {
            number
            for names in (style.month_names, DateStyle().month_names)
            for number, name in enumerate(names, start=1)
            if name.casefold().startswith(word)
        }
        return {day for month in months for day in _read([numbers[1], str(month), numbers[0]], "ymd")}
    if len(numbers) != 3:
        return set()
    if len(parts[0]) == 4:
        return _read(parts, "ymd")
    orders = ("dmy", "mdy") if style.order == "ymd" else (style.order,)
    return {day for order in orders for day in _read(parts, order) if len(parts[2]) == 4}


def _unseparated(digits: str, style: DateStyle) -> set[date]:
    year_first, year_last = [digits[:4], digits[4:6], digits[6:]], [digits[:2], digits[2:4], digits[4:]]
    return {day for parts in (year_first, year_last) for day in _separated(parts, style) if 1850 < day.year < 2200}


def _read(parts: list[str], order: str) -> set[date]:
    numbers = dict(zip(order, map(int, parts), strict=True))
    try:
        return {date(numbers["y"], numbers["m"], numbers["d"])}
    except ValueError:
        return set()


def parse_age(text: str) -> float:
    """Years, from "54", "18 months", "3 w" or "10 days"."""
    if found := re.fullmatch(rf"(-?{_NUMBER})\s*([^\W\d]*)", text.lower()):
        own = zip(tr_in("age units", "years months weeks days").lower().split(), _UNITS_YEARS, strict=False)
        for unit, years in (*own, *_YEARS_IN.items()):
            if unit.startswith(found[2]):
                return float(found[1].replace(",", ".")) * years
    raise EcgError(
        tr("{words} is not an age; give years, or a number and a unit such as 3 months or 10 days.", words=text)
    )


def parse_number(text: str, unit: str) -> float:
    """A decimal comma is as good as a point, and the unit may follow."""
    if found := re.fullmatch(rf"({_NUMBER})\s*(?:{unit})?", text, re.IGNORECASE):
        return float(found[1].replace(",", "."))
    raise EcgError(tr("{words} is not a number of {unit}; give digits only.", words=text, unit=unit))


def parse_pressure(text: str) -> tuple[int | None, int | None]:
    found = re.fullmatch(r"(\d{1,3})?(?:\s*[/ ]\s*(\d{1,3})?)?\s*(?:mmHg)?", text, re.IGNORECASE)
    if not found or not any(found.groups()):
        raise EcgError(tr("{words} is not a blood pressure; write it as 120/80.", words=text))
    systolic, diastolic = (int(part) if part else None for part in found.groups())
    if systolic and diastolic and systolic <= diastolic:
        raise EcgError(tr("A blood pressure of {words} is impossible; give the systolic pressure first.", words=text))
    return systolic, diastolic
