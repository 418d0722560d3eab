"""The one kind of error that users are meant to read."""

from enum import StrEnum
from typing import TypeVar

Choice = TypeVar("Choice", bound=StrEnum)


class EcgError(Exception):
    """Something the user can put right. The message names the cause and says what to do next."""


def one_of(choices: type[Choice], value: str, what: str) -> Choice:
    try:
        return choices(value)
    except ValueError:
        raise EcgError(f"{value!r} is not {what}; choose one of {', '.join(choices)}.") from None
