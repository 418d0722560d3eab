"""Finding the template and the blanks from which an English text was made.

Stored texts are English in every version, so this is all that it takes to word any of them in another language.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from string import Formatter
from typing import Generic, TypeVar

from .formats import date_text, time_text, with_local_signs

Key = TypeVar("Key", bound=Hashable)
LONGEST = 2000  # a longer text is nobody's template, and would take long to rule out
_NUMBER = re.compile(r"[+−-]?\d[\d,]*(\.\d+)?(e[+-]\d+)?")
_TIME = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?")
_SYMBOL = re.compile(r"(?:[^a-z\s]|aV[RLF])+")  # such as a lead or a code
_NUMERIC_SPEC = re.compile(r".*[dfg,]")


@dataclass(frozen=True)
class Verbatim:
    text: str
    is_number: bool = False

    def in_language(self) -> str:
        if self.is_number:
            return with_local_signs(self.text)
        if time := _TIME.fullmatch(self.text):
            try:
                if time[1]:
                    return time_text(datetime.fromisoformat(self.text), seconds=bool(time[2]))
                return date_text(date.fromisoformat(self.text))
            except ValueError:
                pass
        return self.text


@dataclass(frozen=True)
class Match(Generic[Key]):
    key: Key
    blanks: Mapping[str, "tuple[Match[Key] | Verbatim, ...]"]  # each blank is a list, mostly of one


@dataclass(frozen=True)
class _Template(Generic[Key]):
    key: Key
    literals: tuple[str, ...]  # one more than there are blanks
    blanks: tuple[tuple[str, bool], ...]  # the name, and whether it must be a number


class Recogniser(Generic[Key]):
    """With `free_blanks` a blank may hold any words. Without, a text is recognised whole or not at all."""

    def __init__(self, templates: Iterable[tuple[Key, str]], *, free_blanks: bool) -> None:
        self._free_blanks = free_blanks
        self._fixed: dict[str, list[Key]] = {}
        self._templates: list[_Template[Key]] = []
        for key, text in templates:
            template = _parsed(key, text)
            if not template.blanks:
                self._fixed.setdefault(template.literals[0], []).append(key)
            elif any(template.literals):
                self._templates.append(template)
        self._templates.sort(key=lambda template: -sum(map(len, template.literals)))
        self._value = lru_cache(maxsize=4096)(self._find_value)

    def matches(self, text: str) -> Iterator[Match[Key]]:
        """The best first: that is the one with the most fixed words."""
        yield from (Match(key, {}) for key in self._fixed.get(text, ()))
        for template in self._templates if len(text) <= LONGEST else ():
            first, *others = template.literals
            if text.startswith(first) and text.endswith(others[-1]) and all(words in text for words in others):
                blanks = self._blanks(template, 0, text[len(first) :])
                if blanks is not None:
                    yield Match(template.key, blanks)

    def _blanks(
        self, template: _Template[Key], at: int, text: str
    ) -> dict[str, tuple[Match[Key] | Verbatim, ...]] | None:
        (name, numeric), after = template.blanks[at], template.literals[at + 1]
        last = at == len(template.blanks) - 1
        for end in [len(text) - len(after)] if last else range(1, len(text)):
            if end > 0 and text.startswith(after, end):
                rest = {} if last else self._blanks(template, at + 1, text[end + len(after) :])
                if rest is not None and (value := self._filling(text[:end], numeric)):
                    return {name: value, **rest}
        return None

    def _filling(self, text: str, numeric: bool) -> tuple[Match[Key] | Verbatim, ...] | None:
        if numeric:
            return (Verbatim(text, True),) if _NUMBER.fullmatch(text) else None
        return self._value(text) or ((Verbatim(text),) if self._free_blanks else None)

    def _find_value(self, text: str) -> tuple[Match[Key] | Verbatim, ...] | None:
        if _TIME.fullmatch(text) or _SYMBOL.fullmatch(text):
            return (Verbatim(text, not self._free_blanks and bool(_NUMBER.fullmatch(text))),)
        for spelling in dict.fromkeys((text, text[0].lower() + text[1:])):  # it may have begun a sentence
            if found := next(self.matches(spelling), None):
                return (found,)
        first, _, others = text.partition(", ")
        if first and others and (head := self._value(first)) and (tail := self._value(others)):
            return head + tail
        return None


def _parsed(key: Key, text: str) -> _Template[Key]:
    literals, blanks = [""], []
    for literal, name, spec, _ in Formatter().parse(text):
        literals[-1] += literal
        if name is not None:
            blanks.append((name, "%" not in (spec or "") and bool(_NUMERIC_SPEC.fullmatch(spec or ""))))
            literals.append("")
    return _Template(key, tuple(literals), tuple(blanks))
