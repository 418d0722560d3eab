"""A language made from the English: accented, bracketed, and longer than German."""

import re
from functools import cache

OPEN, CLOSE = "‹", "›"
_ACCENTS = str.maketrans("aeiouncAEIOUNC", "åéïöüñçÅÉÏÖÜÑÇ")
_PART = re.compile(r"\{[^{}]*\}|<[^<>]*>|&\w+;|\*\.\w+|&?([A-Za-z]*[a-z]{2}[A-Za-z]*)")


@cache
def stretched(text: str) -> str:
    """Blanks, markup and abbreviations stay as they are, and every word grows by a third."""
    return OPEN + _PART.sub(lambda part: _longer(part[0]) if part[1] else part[0], text) + CLOSE


def _longer(word: str) -> str:
    return word.translate(_ACCENTS) + "ß" * max(1, len(word) // 3)
