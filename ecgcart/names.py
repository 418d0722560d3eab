"""The names that users see for the members of an enumeration."""

from enum import StrEnum
from typing import TypeVar

from .language import tr_in

Kind = TypeVar("Kind", bound=type[StrEnum])
_NAMED: set[type[StrEnum]] = set()


def named(kind: Kind) -> Kind:
    """Marks each member's value for translation, in the context of the class's name."""
    _NAMED.add(kind)
    return kind


def name_of(member: StrEnum) -> str:
    """As it stands inside a sentence."""
    english = english_name(member.value)
    return tr_in(type(member).__name__, english) if type(member) in _NAMED else english


def heading_of(member: StrEnum) -> str:
    """As it stands alone."""
    return capitalised(name_of(member))


def english_name(value: str) -> str:
    return value.replace("-", " ")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
