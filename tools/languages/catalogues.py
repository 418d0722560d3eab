"""Writing the gettext files."""

import re
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from ecgcart.language.choice import TEMPLATE, folder_of

_NEEDLESS_HEADERS = re.compile(rb'^"(Project|Report|POT?-|Last-|Language-Team|Generated).*\n', re.MULTILINE)


def po_path(language: str) -> Path:
    return folder_of(language) / "messages.po"


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def write(catalogue: Catalog, path: Path) -> None:
    """Without dates, and only the template with places, so that a file changes only when a text does."""
    content = BytesIO()
    write_po(content, catalogue, width=0, no_location=path != TEMPLATE, include_lineno=False, ignore_obsolete=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_NEEDLESS_HEADERS.sub(b"", content.getvalue()).strip() + b"\n")


def updated(language: str, template: Catalog) -> Catalog:
    """The template's texts, each with the translation that it has so far."""
    old = read(po_path(language)) if po_path(language).exists() else Catalog()
    new = Catalog(language, charset="utf-8", header_comment="# Made by a model, and not checked by a clinician.")
    new.fuzzy = False
    for message in filter(lambda message: message.id, template):
        known = old.get(message.id, message.context)
        empty = ("",) * new.num_plurals if message.pluralizable else ""
        kept = known if known and known.pluralizable == message.pluralizable else None
        added = new.add(message.id, kept.string if kept else empty, context=message.context)
        added.flags = {"fuzzy"} if kept and kept.fuzzy else set()
        added.user_comments = kept.user_comments if kept else []
    return new
