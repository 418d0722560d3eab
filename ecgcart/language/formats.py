"""Numbers, dates and filled blanks as the language writes them. English has the point and ISO dates."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import cache
from numbers import Real
from string import Formatter
from typing import TYPE_CHECKING

from .choice import ENGLISH, PSEUDO, current_language

if TYPE_CHECKING:
    from babel import Locale


@cache
def locale_of(language: str) -> "Locale":
    from babel import Locale

    return Locale.parse("de" if language == PSEUDO else language)


def language_name(language: str, spoken: str) -> str:
    """What `language` is called in the language `spoken`."""
    return str(locale_of(spoken).languages.get(language, language))


def own_name(language: str) -> str:
    """As those who speak it look for it in a list."""
    return "English" if language == ENGLISH else language_name(language, language).capitalize()


def number_text(value: float, spec: str = "") -> str:
    """`spec` is that of `format`, such as "+.2f" or ","."""
    return with_local_signs(format(value, spec))


def with_local_signs(digits: str) -> str:
    language = current_language()
    return digits if language == ENGLISH else digits.translate(_signs(language))


def date_text(day: date) -> str:
    language = current_language()
    pattern = "{y:04}-{m:02}-{d:02}" if language == ENGLISH else _date_pattern(language)
    return pattern.format(y=day.year, m=day.month, d=day.day)


def time_text(time: datetime, *, seconds: bool = False) -> str:
    """The date and the time of day, on the 24-hour clock."""
    return f"{date_text(time)} {time:{'%H:%M:%S' if seconds else '%H:%M'}}"


def filled(template: str, blanks: Mapping[str, object]) -> str:
    return _FILLER.vformat(template, (), blanks)


def spliced(template: str, filling: Callable[[str, str], str]) -> str:
    """The template with `filling(name, format)` in each blank."""
    fields = Formatter().parse(template)
    return "".join(words + ("" if name is None else filling(name, spec or "")) for words, name, spec, _ in fields)


def blanks_of(template: str) -> list[tuple[str, str]]:
    """Each blank's name, and what follows the name: a conversion or a format."""
    fields = Formatter().parse(template)
    return [(name, f"!{how}" if how else spec or "") for _, name, spec, how in fields if name is not None]


class _Filler(Formatter):
    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, Real):
            return with_local_signs(format(value, format_spec))
        if isinstance(value, date) and not format_spec:
            return time_text(value) if isinstance(value, datetime) else date_text(value)
        return format(value, format_spec)


_FILLER = _Filler()


@cache
def _signs(language: str) -> dict[int, str]:
    symbols = locale_of(language).number_symbols["latn"]
    return {ord("."): symbols["decimal"], ord(","): symbols["group"].replace("\u202f", "\u00a0")}


@cache
def _date_pattern(language: str) -> str:
    """The language's short date, but always with the whole year, since a birth date needs its century."""
    fields = {"y": "{y:04}", "M": "{m:02}", "d": "{d:02}"}
    return re.sub(r"y+|M+|d+", lambda run: fields[run[0][0]], locale_of(language).date_formats["short"].pattern)
