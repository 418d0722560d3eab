"""DICOM waveforms, and reports as encapsulated PDF."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.contents import Contents
from ..common.format import Format, Opened, Writer
from ..common.quiet import without_library_warnings

if TYPE_CHECKING:
    from ..common.outgoing import Outgoing

_SOP_CLASS = re.compile(rb"1\.2\.840\.10008\.(?:5\.1\.4\.1\.1\.|1\.3\.10)(9\.)?")


def _begins(head: bytes, suffix: str) -> bool:
    return head[128:132] == b"DICM" or (head[:2] in (b"\2\0", b"\x08\0") and b"1.2.840.10008." in head[:1000])


def _is_ecg(head: bytes, suffix: str) -> bool:
    sop_class = _SOP_CLASS.search(head)
    return not sop_class or bool(sop_class[1])  # waveforms, not images or a DICOMDIR


def _read(file: Opened) -> Contents:
    from .reading import read_dicom

    with without_library_warnings():
        return read_dicom(file.content)


def _files(outgoing: "Outgoing", path: Path, pdf: bytes | None) -> dict[Path, bytes]:
    from .writing import dicom_bytes, pdf_dataset, waveform_dataset

    return {path: dicom_bytes(waveform_dataset(outgoing) if pdf is None else pdf_dataset(outgoing, pdf))}


FORMAT = Format(_begins, _read, _is_ecg, (".dcm",), Writer("DICOM", ".dcm", _files, with_reading=True))
