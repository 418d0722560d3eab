"""Philips Sierra XML."""

from xml.etree.ElementTree import Element

from ..common.contents import Contents
from ..common.format import XmlFormat


def _read(root: Element, warnings: list[str]) -> Contents:
    from .reading import read_philips

    return read_philips(root, warnings)


FORMAT = XmlFormat("restingecgdata", _read)
