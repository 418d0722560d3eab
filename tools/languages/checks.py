"""What is missing or wrong in a language's files."""

import re
from collections.abc import Iterator

from babel.messages import Catalog

from ecgcart.interpretation import phrasebook
from ecgcart.interpretation.catalogue import catalogue
from ecgcart.interpretation.phrasebook import AGREES, COUNTS, TEXT, Entry
from ecgcart.language.formats import blanks_of
from ecgcart.language.messages import as_forms, fits
from ecgcart.reports.fonts import is_shipped

from .catalogues import po_path, read

_MARKUP = re.compile(r"</?\w+>|\*\.\w+|\bF\d\d?\b")  # tags, file patterns and function keys


def problems(language: str, template: Catalog) -> Iterator[str]:
    yield from message_problems(language, template)
    yield from wording_problems(language)


def message_problems(language: str, template: Catalog) -> Iterator[str]:
    translations = read(po_path(language))
    for message in filter(lambda message: message.id, template):
        english, found = as_forms(message.id), translations.get(message.id, message.context)
        forms = as_forms(found.string if found else None)
        if found is None or found.fuzzy or not all(forms) or found.pluralizable != message.pluralizable:
            yield f"not translated: {english[0]!r}"
        elif not all(fits(form, english) for form in forms):
            yield f"other blanks than the English: {english[0]!r}"
        elif set(_MARKUP.findall(forms[-1])) != set(_MARKUP.findall(english[-1])):
            yield f"other keys or markup than the English: {english[0]!r}"
        elif not is_shipped("".join(forms)):
            yield f"a letter that the report's font lacks: {english[0]!r}"
    unused = (one for one in translations if one.id and not template.get(one.id, one.context))
    yield from (f"no longer used: {as_forms(message.id)[0]!r}" for message in unused)


def wording_problems(language: str) -> Iterator[str]:
    english, entries = catalogue().words, phrasebook.read_entries(language)
    forms = {form for table in entries.values() for entry in table.values() for form in entry}
    for kind, texts in english.items():
        table, seen = entries.get(kind, {}), dict[str, str]()
        yield from (f"no longer used: {kind}.{key}" for key in table.keys() - texts.keys())
        for key, text in texts.items():
            if key not in table:
                yield f"not translated: {kind}.{key} = {text!r}"
            elif not phrasebook.fits(table[key], text):
                yield f"other blanks than the English: {kind}.{key} = {text!r}"
            elif unknown := _forms_asked_for(table[key]) - forms - {name for name, _ in blanks_of(text)}:
                yield f"nothing has the form {', '.join(sorted(unknown))}: {kind}.{key}"
            elif not is_shipped("".join(table[key].values())):
                yield f"a letter that the report's font lacks: {kind}.{key}"
            elif table.get(twin := seen.setdefault(text, key), table[key]) != table[key]:
                yield f"the same English needs the same translation: {kind}.{key} and {twin}"


def _forms_asked_for(entry: Entry) -> set[str]:
    texts = (text for form, text in entry.items() if form not in (AGREES, COUNTS))
    return {entry.get(AGREES, TEXT), *(spec for text in texts for _, spec in blanks_of(text) if spec[:1].isalpha())}
