"""EDF, EDF+ and BDF."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.contents import Contents
from ..common.format import Format, Opened, Writer
from ..common.quiet import without_library_warnings

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing

# The version, and after the patient and the time, the header's size; then its counts of records and signals.
_HEAD = re.compile(rb"(0[ \0]{7}|\xffBIOSEMI)[^\n]{176}[\d \0]{8}[^\n]{44}[-\d \0]{8}[^\n]{8}[\d \0]{4}")


def _read(file: Opened) -> Contents:
    from .reading import read_edf

    with without_library_warnings():
        return read_edf(file.content)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import edf_bytes

    return {path: edf_bytes(outgoing)}


FORMAT = Format(
    lambda head, suffix: bool(_HEAD.match(head)),
    _read,
    suffixes=(".edf", ".bdf"),
    writer=Writer("EDF+", ".edf", _files),
)
