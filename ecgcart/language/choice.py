"""Which languages there are, and which is being spoken."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .. import resources
from ..errors import EcgError

ENGLISH = "en"
PSEUDO = "qps"  # made from the English, longer and accented, to find bare and clipped strings
FOLDER = resources.FOLDER / "languages"
TEMPLATE = FOLDER / "messages.pot"

_of_program = ENGLISH
_in_scope: ContextVar[str | None] = ContextVar("language", default=None)


def languages() -> tuple[str, ...]:
    return (ENGLISH, *sorted(path.parent.name for path in FOLDER.glob("*/messages.po")))


def folder_of(language: str) -> Path:
    return FOLDER / language


def current_language() -> str:
    return _in_scope.get() or _of_program


def set_language(language: str) -> None:
    """For the whole program, on every thread."""
    global _of_program
    _of_program = checked(language)


@contextmanager
def speaking(language: str | None) -> Iterator[None]:
    """Another language for this block, on this thread only. None leaves it as it is."""
    token = _in_scope.set(checked(language) if language else _in_scope.get())
    try:
        yield
    finally:
        _in_scope.reset(token)


def checked(language: str) -> str:
    if language not in (ENGLISH, PSEUDO) and language not in languages():
        raise EcgError(f"{language!r} is not a language of ecgcart; choose one of {', '.join(languages())}.")
    return language


def first_spoken(tags: Iterable[str]) -> str:
    """The first of a system's preferences, such as de-CH or sv_FI, that ecgcart speaks."""
    codes = (tag.replace("_", "-").partition("-")[0].lower() for tag in tags)
    return next((code for code in codes if code in languages()), ENGLISH)
