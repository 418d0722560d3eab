"""Type-ahead. `meaning` is what Enter adds, and is empty unless every word is accounted for.

A language's abbreviations, phrases and negations are in `resources/typeahead`.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from ecgcart import resources
from ecgcart.archive.identity import fold
from ecgcart.interpretation.catalogue import catalogue, wordings
from ecgcart.interpretation.values import Certainty, Section, Statement, Summary
from ecgcart.language import ENGLISH, current_language
from ecgcart.names import capitalised
from ecgcart.report import WRITTEN_ID
from ecgcart.translation import statement_in_language
from ecgcart.workflow.overreading import ATRIAL_RHYTHMS, written

Words = tuple[str, ...]
SHORTEST_STEM = 4
MOST_WORDS = 12  # a longer text is a sentence of the reviewer's own
_UNGRADED = (Section.NORMAL, Section.COMMENTS)
# A ratio is one word. A sign such as an arrow or a leading minus is a word too, which no statement has.
_WORD = re.compile(r"\d+:\d+|[^\W_]+|(?<!\w)-|-(?!\w)|[^\w\s,.;:()'’?+&-]")


def meaning(typed: str, wording: str) -> tuple[Statement, ...]:
    """The statements that say just what was typed."""
    return _vocabulary(wording, current_language()).meaning(typed)


def suggestions(typed: str, wording: str) -> list[Statement]:
    """The catalogue's statements that have every typed word, or its start, best first. None if one is a negation."""
    return _vocabulary(wording, current_language()).suggestions(typed)


class _Vocabulary:
    def __init__(self, wording: str, language: str) -> None:
        has_file = (resources.FOLDER / "typeahead" / f"{language}.toml").is_file()
        data = resources.table(f"typeahead/{language if has_file else ENGLISH}")
        self._abbreviations = {_split(short): _split(long) for short, long in data["abbreviations"].items()}
        self._longest = max(map(len, self._abbreviations), default=0)
        self._negations, self._denials, self._absences, self._joiners = (
            set(map(self._words, data[kind])) for kind in ("negations", "denials", "absences", "joiners")
        )
        self._grades = {self._words(one): Certainty(grade) for grade, all_ in data["grades"].items() for one in all_}
        self._graded = {grade: {one.id: one for one in catalogue(wording).addable(grade)} for grade in Certainty}
        self._meant = {
            frozenset(self._words(phrase)): written(text, Summary(remark["summary"]))
            for text, remark in data["remarks"].items()
            for phrase in (text, *remark["typed"])
        }
        plain = self._graded[Certainty.DEFINITE]
        own = [(one.id, statement_in_language(one).text) for name in wordings() for one in catalogue(name).addable()]
        others = [(key, phrase) for key, phrases in data["phrases"].items() for phrase in phrases]
        self._names: dict[str, list[Words]] = {key: [] for key in plain}
        for key, text in (*own, *others):
            if key in plain:
                self._names[key].append(self._words(text))
                self._meant[frozenset(self._words(text))] = plain[key]

    def meaning(self, typed: str) -> tuple[Statement, ...]:
        words, certainty = self._ungraded(typed)
        if not 0 < len(words) <= MOST_WORDS:
            return ()
        if frozenset(words) not in self._meant and self._is_negated(words):
            denied = certainty is Certainty.DEFINITE and self._is_denial(words)
            return (written(capitalised(typed.strip()), Summary.NORMAL),) if denied else ()
        one = self._meant.get(frozenset(words)) or self._completed(words)
        if certainty is Certainty.DEFINITE:
            return (one,) if one else self._several(words)
        if one is None or one.section in _UNGRADED:
            return ()
        if one.id == WRITTEN_ID:
            return (replace(one, text=capitalised(typed.strip())),)
        return (self._graded[certainty][one.id],)

    def suggestions(self, typed: str) -> list[Statement]:
        words, certainty = self._ungraded(typed)
        ranks = {
            key: min(fitting)
            for key, names in self._names.items()
            if (fitting := [len(name) for name in names if _each_begins_one(words, name)])
        }
        found = [] if not words or self._is_negated(words) else sorted(ranks, key=ranks.__getitem__)
        offered = [self._graded[certainty][key] for key in found]
        fit = [one for one in offered if certainty is Certainty.DEFINITE or one.section not in _UNGRADED]
        return list(dict.fromkeys((*(one for one in self.meaning(typed) if one.id != WRITTEN_ID), *fit)))

    def _words(self, text: str) -> Words:
        return tuple(self._spelled_out(_split(text)))

    def _spelled_out(self, words: Words) -> Iterator[str]:
        while words:
            starts = (words[:size] for size in range(self._longest, 0, -1))
            short = next((start for start in starts if start in self._abbreviations), words[:1])
            yield from self._abbreviations.get(short, short)
            words = words[len(short) :]

    def _ungraded(self, typed: str) -> tuple[Words, Certainty]:
        words = self._words(typed)
        for grade, certainty in self._grades.items():
            if len(words) > len(grade) and grade in (words[: len(grade)], words[-len(grade) :]):
                return (words[len(grade) :] if words[: len(grade)] == grade else words[: -len(grade)]), certainty
        return words, Certainty.POSSIBLE if "?" in typed else Certainty.DEFINITE

    def _is_negated(self, words: Words) -> bool:
        return any(words[at : at + len(one)] == one for one in self._negations for at in range(len(words)))

    def _is_denial(self, words: Words) -> bool:
        """ "No PVC" is good news, but "no P waves" and "no pacing" may not be."""
        for rest in (words[len(one) :] for one in self._denials if words[: len(one)] == one):
            absent = self._meant.get(frozenset(rest))
            is_fault = absent and absent.summary is not Summary.NORMAL and "PACE" not in absent.scp
            if rest in self._absences or is_fault:
                return True
        return False

    def _completed(self, words: Words) -> Statement | None:
        """The one statement whose words these are, some of them cut short."""
        whole = {word for phrase in self._meant for word in phrase}
        found = {
            statement
            for phrase, statement in self._meant.items()
            if len(phrase) == len(words)
            and all(word in phrase or (len(word) >= SHORTEST_STEM and word not in whole) for word in words)
            and _each_begins_one(words, phrase)
        }
        return found.pop() if len(found) == 1 else None

    def _several(self, words: Words) -> tuple[Statement, ...]:
        """Findings one after another. Words of normality are never among them, since they may qualify another."""
        for size in range(len(words), 0, -1):
            first, rest = self._meant.get(frozenset(words[:size])), words[size:]
            if first is None or first.section in _UNGRADED or len(set(words[:size])) < size:
                continue
            if not rest:
                return (first,)
            others = self._several(next((rest[len(one) :] for one in self._joiners if rest[: len(one)] == one), rest))
            if others and sum(one.id in ATRIAL_RHYTHMS for one in (first, *others)) <= 1:
                return (first, *others)
        return ()


@cache
def _vocabulary(wording: str, language: str) -> _Vocabulary:
    return _Vocabulary(wording, language)


def _each_begins_one(words: Words, known: Iterable[str]) -> bool:
    """Each word starts a different known one."""
    left = sorted(known, key=len)
    for word in sorted(words, key=len, reverse=True):
        match = next((one for one in left if one.startswith(word)), None)
        if match is None:
            return False
        left.remove(match)
    return True


def _split(text: str) -> Words:
    return tuple(fold(word) if word.isalpha() else word.casefold() for word in _WORD.findall(text))
