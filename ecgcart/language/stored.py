"""Translating the warnings and notes that were stored in English."""

from functools import cache

from .choice import ENGLISH, current_language
from .formats import spliced
from .messages import STORED, messages_of, template_of
from .recognition import Match, Recogniser, Verbatim


def reworded(text: str) -> str:
    """A text made by `kept`, in the current language. Any other text, such as a person's own, stays as it is."""
    language = current_language()
    found = None if language == ENGLISH else next(_recogniser(language).matches(text), None)
    return _worded(found) if found else text


def _worded(part: Match[str] | Verbatim) -> str:
    if isinstance(part, Verbatim):
        return part.in_language()
    return spliced(template_of(STORED, part.key), lambda name, _: ", ".join(map(_worded, part.blanks[name])))


@cache
def _recogniser(language: str) -> Recogniser[str]:
    stored = ((text, text) for context, text in messages_of(language).forms if context == STORED)
    return Recogniser(stored, free_blanks=True)
