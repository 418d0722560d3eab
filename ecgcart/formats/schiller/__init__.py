"""Schiller's SEMA XML."""

from xml.etree.ElementTree import Element

from ..common.contents import Contents
from ..common.format import XmlFormat


def _read(root: Element, warnings: list[str]) -> Contents:
    from .reading import read_sema

    return read_sema(root, warnings)


FORMAT = XmlFormat("com.xiriuz.sema.xml.schilleredi.schilleredi", _read)
