"""Keep the translations in step with the program: python -m tools.languages COMMAND"""

import json
import sys
import zlib
from pathlib import Path

import click
from babel.messages import Message

from ecgcart.interpretation.catalogue import catalogue
from ecgcart.interpretation.phrasebook import in_language
from ecgcart.language import ENGLISH, languages, speaking
from ecgcart.language.choice import TEMPLATE
from ecgcart.language.messages import as_forms

from . import catalogues
from .checks import problems
from .extraction import extracted, misuses, sources
from .samples import sample_phrases


def translations() -> list[str]:
    return [language for language in languages() if language != ENGLISH]


def tag_of(message: Message) -> str:
    return f"{zlib.crc32(repr((message.context, as_forms(message.id)[0])).encode()):08x}"


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("chosen", nargs=-1)
def update(chosen: tuple[str, ...]) -> None:
    """Write the template, and bring the .po files up to date. Naming a new language starts its file."""
    template = extracted()
    catalogues.write(template, TEMPLATE)
    for language in chosen or translations():
        catalogues.write(catalogues.updated(language, template), catalogues.po_path(language))


@main.command()
@click.argument("language")
def missing(language: str) -> None:
    """List the untranslated messages, one a line: a tag, the English as JSON, and any context."""
    translated, place = catalogues.updated(language, template := extracted()), ""
    for message in filter(lambda message: message.id, template):
        known = translated.get(message.id, message.context)
        if known is None or known.fuzzy or not all(as_forms(known.string)):
            if place != (place := message.locations[0][0]):
                click.echo(f"# {place}")
            context = f"  [{message.context}]" if message.context else ""
            click.echo(f"{tag_of(message)} {json.dumps(message.id, ensure_ascii=False)}{context}")


@main.command()
@click.argument("language")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def fill(language: str, file: Path) -> None:
    """Take translations from a file like that of `missing`: on each line a tag, and the translation as JSON."""
    translated = catalogues.updated(language, extracted())
    by_tag = {tag_of(message): message for message in translated if message.id}
    for line in file.read_text(encoding="utf-8").splitlines():
        tag, _, rest = line.strip().partition(" ")
        try:
            if tag and not tag.startswith("#"):
                message, given = by_tag[tag], json.JSONDecoder().raw_decode(rest.strip())[0]
                if isinstance(given, list) != message.pluralizable:
                    raise ValueError
                message.string, message.flags = tuple(given) if message.pluralizable else given, set()
        except (KeyError, ValueError):
            click.echo(f"Left out, for its tag is unknown or its text is not of the English's form: {line}", err=True)
    catalogues.write(translated, catalogues.po_path(language))


@main.command()
@click.argument("chosen", nargs=-1)
def check(chosen: tuple[str, ...]) -> None:
    """List what is missing or wrong."""
    template = extracted()
    found = [f"{place}:{line}: {what}" for place, tree in sources() for line, what in misuses(tree)]
    found += [f"{language}: {what}" for language in chosen or translations() for what in problems(language, template)]
    click.echo("\n".join(found) or "Nothing is missing or wrong.")
    sys.exit(bool(found))


@main.command()
@click.argument("language")
def proof(language: str) -> None:
    """Print the statements in their grades, and the phrases with their blanks filled, to read for agreement."""
    with speaking(language):
        for phrase, text in sample_phrases(catalogue()):
            click.echo(f"{phrase.id}: {in_language(text, phrase.id)}")


main()
