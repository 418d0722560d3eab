"""HL7 annotated ECG."""

from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from ..common.contents import Contents
from ..common.format import Writer, XmlFormat

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing


def _read(root: Element, warnings: list[str]) -> Contents:
    from .reading import read_aecg

    return read_aecg(root, warnings)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import aecg_bytes

    return {path: aecg_bytes(outgoing)}


FORMAT = XmlFormat("annotatedecg", _read, Writer("HL7 aECG", ".xml", _files, with_reading=True))
