"""MFER (ISO 22077), which Japanese carts write."""

from ..common.contents import Contents
from ..common.format import Format, Opened

_PREAMBLE = b"\x40\x20MFR "
_SUFFIXES = (".mwf", ".mfer")


def _begins(head: bytes, suffix: str) -> bool:
    """The preamble is optional. Without it, the first tags must lead to the samples."""
    from .tags import leads_to_samples

    return head.startswith(_PREAMBLE) or leads_to_samples(head)


def _read(file: Opened) -> Contents:
    from .reading import read_mfer

    return read_mfer(file.content)


FORMAT = Format(_begins, _read, suffixes=_SUFFIXES)
