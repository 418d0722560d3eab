"""WFDB, PhysioNet's format: a header beside a file of samples."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..common.contents import Contents
from ..common.format import Format, Opened, Writer
from ..common.text import head_text, is_plain_text
from .header import is_header

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing


def _begins(head: bytes, suffix: str) -> bool:
    text = head_text(head)
    return is_plain_text(text) and (suffix == ".hea" or is_header(text))


def _read(file: Opened) -> Contents:
    from .reading import read_wfdb

    return read_wfdb(file.path, file.content)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import wfdb_files

    return wfdb_files(outgoing, path)


FORMAT = Format(
    _begins, _read, lambda head, suffix: suffix in (".hea", ".xml", ".csv"), (".hea",), Writer("WFDB", ".hea", _files)
)
