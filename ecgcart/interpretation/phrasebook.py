"""The catalogue's phrases in another language, from `resources/languages/LANGUAGE/wording.toml`.

An entry is a text, or a table of `text` and further forms. `docs/languages.md` describes how they agree.
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ..errors import EcgError
from ..language import ENGLISH, current_language
from ..language.choice import PSEUDO, folder_of
from ..language.formats import blanks_of, locale_of, spliced
from ..language.pseudo import stretched
from ..language.recognition import Match, Recogniser, Verbatim
from ..names import capitalised
from .catalogue import catalogue, definitions, wordings
from .values import Certainty, Section

STATEMENT_KINDS = ("statements", "plain", "former-statements")
PHRASE_KINDS = ("reasons", "critical", "former-reasons")
TEXT, AGREES, COUNTS, ONE = "text", "is", "counts", "one"

Entry = Mapping[str, str]


class Phrase(NamedTuple):
    kind: str
    id: str
    certainty: Certainty | None = None  # a statement has one


@dataclass(frozen=True)
class Phrasebook:
    language: str
    entries: Mapping[str, Mapping[str, Entry]]

    def worded(self, part: Match[Phrase] | Verbatim, form: str = TEXT) -> str:
        """Raises KeyError when the language lacks a phrase."""
        if isinstance(part, Verbatim):
            return part.in_language()
        kind, phrase_id, certainty = part.key
        entry = self.entries[kind][phrase_id]
        if certainty is None:
            return self._filled(part, entry[form if form != TEXT and form in entry else self._number_of(part)], form)
        if certainty in entry:
            return capitalised(self._filled(part, entry[certainty], TEXT))
        grade = self.entries["certainty"][certainty]
        text = self._filled(part, entry[self._number_of(part)], TEXT)
        return capitalised(grade.get(self._form_of(part), grade[TEXT]).replace("{}", text))

    def _filled(self, match: Match[Phrase], template: str, form: str) -> str:
        def filling(name: str, wanted: str) -> str:
            if wanted in match.blanks:
                wanted = self._form_of(match.blanks[wanted][0])
            return ", ".join(self.worded(part, wanted or form) for part in match.blanks[name])

        return spliced(template, filling)

    def _form_of(self, part: Match[Phrase] | Verbatim) -> str:
        """The form that a word takes to agree with this one."""
        if isinstance(part, Verbatim):
            return TEXT
        form = self.entries[part.key.kind][part.key.id].get(AGREES, TEXT)
        return self._form_of(part.blanks[form][0]) if form in part.blanks else form

    def _number_of(self, match: Match[Phrase]) -> str:
        entry = self.entries[match.key.kind][match.key.id]
        count = match.blanks[entry.get(COUNTS, "count")][0] if ONE in entry else None
        if isinstance(count, Verbatim) and count.text.isdecimal():
            return ONE if locale_of(self.language).plural_form(int(count.text)) == ONE else TEXT
        return TEXT


def in_language(text: str, statement_id: str | None = None) -> str:
    """An English statement, reason or critical value in the current language, or unchanged if it is not known."""
    language = current_language()
    if language == ENGLISH or not text:
        return text
    book = phrasebook(language)
    for match in sorted(recogniser().matches(text), key=lambda match: match.key.id != statement_id):
        try:
            return book.worded(match)
        except KeyError:
            break
    return text


def outline_of(statement_id: str) -> str:
    """A statement's words with dots for its blanks; in English, and for a retired statement, its id."""
    language = current_language()
    entry = None if language == ENGLISH else phrasebook(language).entries["statements"].get(statement_id)
    return capitalised(spliced(entry[TEXT], lambda *_: "…") if entry else statement_id.replace("-", " "))


@cache
def recogniser() -> Recogniser[Phrase]:
    return Recogniser(dict.fromkeys(_templates()), free_blanks=False)


def _templates() -> Iterator[tuple[Phrase, str]]:
    for words in (catalogue(wording).words for wording in wordings()):
        for kind in PHRASE_KINDS:
            yield from ((Phrase(kind, key), text) for key, text in words.get(kind, {}).items())
        for kind in STATEMENT_KINDS:
            for key, text in words.get(kind, {}).items():
                is_serial = key in definitions() and definitions()[key].section is Section.COMPARISON
                for grade in [Certainty.DEFINITE] if is_serial else Certainty:
                    yield Phrase(kind, key, grade), capitalised(words["certainty"][grade].replace("{}", text))


@cache
def phrasebook(language: str) -> Phrasebook:
    """An entry with other blanks than the English is left out, so that the English is shown."""
    english, entries = catalogue().words, read_entries(language)
    return Phrasebook(
        language,
        {
            kind: {key: entry for key, entry in entries.get(kind, {}).items() if fits(entry, texts.get(key, ""))}
            for kind, texts in english.items()
        },
    )


def read_entries(language: str) -> dict[str, dict[str, Entry]]:
    if language == PSEUDO:
        return {
            kind: {key: {TEXT: text if text == "{}" else stretched(text)} for key, text in texts.items()}
            for kind, texts in catalogue().words.items()
        }
    path = folder_of(language) / "wording.toml"
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return {
            kind: {key: {TEXT: entry} if isinstance(entry, str) else dict(entry) for key, entry in table.items()}
            for kind, table in tables.items()
        }
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise EcgError(f"{path} cannot be read ({error}); correct it, or install ecgcart again.") from error


def fits(entry: Entry, english: str) -> bool:
    """Whether every form has the blanks of the English. The form for one may leave out the count."""
    wanted = {name for name, _ in blanks_of(english)}
    count = entry.get(COUNTS, "count")
    try:
        forms = {
            form: {name for name, _ in blanks_of(text)} | ({count} if form == ONE else set())
            for form, text in entry.items()
            if form not in (AGREES, COUNTS)
        }
    except (ValueError, TypeError):
        return False
    return TEXT in forms and all(entry.values()) and all(found == wanted for found in forms.values())
