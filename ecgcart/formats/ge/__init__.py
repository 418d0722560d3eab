"""GE's XML exports."""

from xml.etree.ElementTree import Element

from ..common.contents import Contents
from ..common.format import XmlFormat


def _read_muse(root: Element, warnings: list[str]) -> Contents:
    from .reading import read_muse

    return read_muse(root, warnings)


def _read_cardiosoft(root: Element, warnings: list[str]) -> Contents:
    from .reading import read_cardiosoft

    return read_cardiosoft(root, warnings)


MUSE = XmlFormat("restingecg", _read_muse)
CARDIOSOFT = XmlFormat("cardiologyxml", _read_cardiosoft)
