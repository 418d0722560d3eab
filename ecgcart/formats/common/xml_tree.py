"""XML in any declared encoding, without entities. Names lose their namespace and case."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from .limits import MOST_VALUES, DamagedFileError
from .text import decoded_with_care, one_line

MOST_TAGS = 500_000
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s.*?\?>)?", re.DOTALL | re.IGNORECASE)


def root_name(text: str) -> str | None:
    """The root element's name, from the beginning of a document."""
    match = re.search(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.sub(r"<!--.*?(-->|\Z)", "", text, flags=re.DOTALL))
    return match[1].lower() if match else None


def parse_xml(content: bytes, warnings: list[str]) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    if content.count(b"<") + content.count(b"=") > MOST_TAGS * 2:
        raise EcgError(
            tr(
                "The file holds over {most_tags} XML elements, which is past the limit; export one ECG alone.",
                most_tags=MOST_TAGS,
            )
        )
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""", content[:300])
    text = decoded_with_care(content, warnings, declared[1].decode() if declared else None)
    try:
        root: Element = ElementTree.fromstring(_DECLARATION.sub("", text, count=1).rstrip("\0\x1a \r\n"))
    except DefusedXmlException as error:
        raise EcgError(
            tr("The file defines XML entities, which are refused as unsafe; export it without them.")
        ) from error
    except ParseError as error:
        raise DamagedFileError(tr("its XML is broken: {error}", error=error)) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        if element.attrib:
            element.attrib = {name.rpartition("}")[2].lower(): value.strip() for name, value in element.items()}
    return root


def part(parent: Element, path: str) -> Element:
    """The element at `path`, or an empty one."""
    found = parent.find(path)
    return Element("") if found is None else found


def text_at(parent: Element, *paths: str) -> str | None:
    """The text at the first of `paths` that has any. "path@name" is an attribute."""
    for path in paths:
        path, _, attribute = path.partition("@")
        element = part(parent, path or ".")
        if text := one_line(element.get(attribute) if attribute else " ".join(element.itertext())):
            return text
    return None


def texts_at(parent: Element, paths: Mapping[str, str]) -> dict[str, str | None]:
    """For each name, the text at the first of its paths, which spaces part."""
    return {name: text_at(parent, *choices.split()) for name, choices in paths.items()}


def numbers_in(text: str | None) -> Floats:
    """Samples parted by spaces or commas."""
    text = (text or "").replace(",", " ")
    if len(text) > MOST_VALUES:
        raise EcgError(tr("A lead holds more samples than an hour's recording does; export a shorter part of it."))
    try:
        return np.array(text.split(), dtype=float)  # np.fromstring of numpy 2.0 stops quietly at a bad digit
    except ValueError as error:
        raise DamagedFileError(tr("a sample is not a number")) from error


def base64_in(text: str | None) -> bytes:
    import base64

    try:
        return base64.b64decode("".join((text or "").split()), validate=True)
    except ValueError as error:
        raise DamagedFileError(tr("its samples are not valid base64")) from error
