"""Speaking the user's language. `docs/languages.md` says how to mark a text and how to add a language."""

from .choice import ENGLISH, current_language, languages, set_language, speaking
from .formats import date_text, number_text, time_text
from .messages import kept, later, listed, tr, tr_in, tr_n
from .stored import reworded

__all__ = [
    "ENGLISH",
    "current_language",
    "date_text",
    "kept",
    "languages",
    "later",
    "listed",
    "number_text",
    "reworded",
    "set_language",
    "speaking",
    "time_text",
    "tr",
    "tr_in",
    "tr_n",
]
