"""Samples in a text table."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..common.contents import Contents
from ..common.format import Format, Opened, Writer
from ..common.limits import SIGNAL_SUFFIXES
from ..common.text import head_text, is_plain_text

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing


def _begins(head: bytes, suffix: str) -> bool:
    return is_plain_text(head_text(head)) and (suffix not in SIGNAL_SUFFIXES or b"\0" not in head)


def _is_ecg(head: bytes, suffix: str) -> bool:
    from .recognition import looks_like_samples

    return looks_like_samples(head_text(head)) if suffix in (".csv", ".tsv", ".txt") else suffix == ".xml"


def _read(file: Opened) -> Contents:
    from .reading import read_csv

    return read_csv(file.content, file.choices)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import csv_bytes

    return {path: csv_bytes(outgoing)}


FORMAT = Format(_begins, _read, _is_ecg, writer=Writer("CSV", ".csv", _files))
