"""Type-ahead over the catalogue of statements."""

import re
from functools import cache

from ecgcart.interpretation.catalogue import catalogue
from ecgcart.interpretation.values import Certainty, Section, Statement

_GRADES = {"poss": Certainty.POSSIBLE, "prob": Certainty.PROBABLE}
_UNGRADED = (Section.NORMAL, Section.COMMENTS)
# Shorthand that neither a statement's words, their initials, its id nor its SCP code would give.
_SHORTHAND = {
    "mi": "infarction",
    "stemi": "acute infarction",
    "svt": "supraventricular tachycardia",
    "vt": "wide complex tachycardia",
    "chb": "complete block",
    "wenckebach": "mobitz 1",
    "1st": "first",
    "nsr": "sinus rhythm",
    "paced": "pac",
    "ves": "ventricular extrasystoles",
    "lad": "left axis deviation",
}


def suggestions(typed: str, wording: str) -> list[Statement]:
    """The statements that have every typed word, or its start, best first. "poss" or "prob" grades them."""
    words = _words(typed)
    certainty = Certainty.POSSIBLE if "?" in typed else Certainty.DEFINITE
    if len(words) > 1 and words[0][:4] in _GRADES and _GRADES[words[0][:4]].startswith(words[0]):
        certainty, words = _GRADES[words[0][:4]], words[1:]
    words = [part for word in words for part in _SHORTHAND.get(word, word).split()]
    ranked = [
        (_rank(words, names, text), place, statement)
        for place, (statement, names, text) in enumerate(_index(wording, certainty))
        if words and _has_each(words, [*text, *names.difference(text)])
    ]
    return [statement for _, _, statement in sorted(ranked, key=lambda each: each[:2])]


def _has_each(words: list[str], known: list[str]) -> bool:
    """Each word starts a different known one, so that "inf infarction" means the inferior."""
    for word in sorted(words, key=len, reverse=True):
        match = next((one for one in known if one == word or (one.startswith(word) and "-" not in one)), None)
        if match is None:
            return False
        known.remove(match)
    return True


def _rank(words: list[str], names: frozenset[str], text: tuple[str, ...]) -> tuple[bool, bool, int]:
    """A statement's own short name first, then those that begin as typed, then the shortest."""
    return "-".join(words) not in names, not text[0].startswith(words[0]), len(text)


@cache
def _index(wording: str, certainty: Certainty) -> list[tuple[Statement, frozenset[str], tuple[str, ...]]]:
    """Each statement with its short names, and with the words of its ungraded text and of its id."""
    index = []
    for plain, graded in zip(catalogue(wording).addable(), catalogue(wording).addable(certainty), strict=True):
        text = _words(plain.text)
        codes = [code.casefold() for code in plain.scp if len(plain.scp) == 1]
        names = frozenset((plain.id, "".join(word[0] for word in text), *codes))
        if certainty is Certainty.DEFINITE or plain.section not in _UNGRADED:
            index.append((graded, names, tuple(dict.fromkeys((*text, *_words(plain.id))))))
    return index


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())
