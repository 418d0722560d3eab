"""Telling the words that the pseudo-language did not reach."""

import re

from ecgcart.language.pseudo import CLOSE, OPEN

# What reads the same in every language: units, names, and the synthetic patients' data.
_SAME = """ms mm min mmhg cm kg hz ecgcart hodges bazett fridericia framingham cabrera cyton openbci english
esc enter return pgup pgdown pgdn ctrl shift alt del left right up down space tab backspace
synthetic patient test module reviewer one demo dicom wfdb april deutsch italiano svenska qps file root""".split()  # noqa: SIM905
_LOWER = re.compile(r"\b[A-Za-z]*[a-z]{2}[A-Za-z]*\b")
_UPPER = re.compile(r"\b[A-Z]{5,}\b")
_MARKED = re.compile(f"{OPEN}[^{OPEN}{CLOSE}]*{CLOSE}|{OPEN}[^{OPEN}{CLOSE}]*$|^[^{OPEN}{CLOSE}]*{CLOSE}")
_NO_WORDS = re.compile(r"<[^<>]*>|&\w+;|\S*/\S+/\S*|\w+://\S+|\S*\.[a-z]{2,6}\b|\S+…|demo:\S+")


def bare_words(text: str) -> list[str]:
    """Capitals count only outside the brackets, since the pseudo-language leaves them as they are."""
    text = outside = _NO_WORDS.sub(" ", " ".join(text.split()))
    while (less := _MARKED.sub(" ", outside, count=1)) != outside:
        outside = less
    return [word for word in _LOWER.findall(text) + _UPPER.findall(outside) if word.lower() not in _SAME]
