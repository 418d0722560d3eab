"""SCP-ECG (EN 1064)."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..common.contents import Contents
from ..common.format import Format, Opened, Writer
from .layout import is_scp

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing


def _read(file: Opened) -> Contents:
    from .reading import read_scp

    return read_scp(file.content)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import scp_bytes

    return {path: scp_bytes(outgoing)}


FORMAT = Format(
    lambda head, suffix: is_scp(head),
    _read,
    suffixes=(".scp",),
    writer=Writer("SCP-ECG", ".scp", _files, with_reading=True),
)
