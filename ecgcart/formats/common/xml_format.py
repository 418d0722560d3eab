"""The XML formats as one: they begin alike, and are told apart by their root."""

import re

from ...errors import EcgError
from ...language import tr
from .contents import Contents
from .format import Format, Opened, XmlFormat
from .text import head_text
from .xml_tree import parse_xml, root_name


def xml_family(members: tuple[XmlFormat, ...], known: str) -> Format:
    readers = {member.root: member.read for member in members}

    def begins(head: bytes, suffix: str) -> bool:
        return bool(re.match(r"[\s\ufeff]*<[?!\w]", head_text(head)))

    def is_ecg(head: bytes, suffix: str) -> bool:
        root = root_name(head_text(head))
        return root in readers or (suffix == ".xml" and (root is None or bool(re.search("ecg|ekg|cardio", root))))

    def read(file: Opened) -> Contents:
        notices: list[str] = []
        root = parse_xml(file.content, notices)
        # An export may wrap the ECG in an envelope.
        found = [element for element in root.iter() if element.tag in readers]
        if not found:
            raise EcgError(
                tr(
                    'XML with the root "{tag}" is not a known kind of ECG; export it as {known}.',
                    tag=root.tag[:40],
                    known=tr(known),
                )
            )
        if len(found) > 1:
            raise EcgError(tr("The file holds {count} ECGs; export each to a file of its own.", count=len(found)))
        return readers[found[0].tag](found[0], notices)

    return Format(begins, read, is_ecg)
