"""Which format a file is in, by its content, and which files of a folder are ECGs."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from ..errors import EcgError
from ..leads import STANDARD
from .csv_cells import is_lost, is_value, name_and_unit, names_time
from .lead_names import lead_named
from .limits import bytes_of
from .scp_layout import is_scp
from .text import decoded
from .wfdb_header import is_header
from .xml_tree import root_name

HEAD_BYTES = 65_536
XML_ROOTS = ("restingecg", "cardiologyxml", "restingecgdata", "annotatedecg")
SIGNAL_SUFFIXES = (".dat", ".mat")
ECG_SUFFIXES = (".scp", ".dcm", ".edf", ".bdf", ".hea")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
# The version, and after the patient and the time, the header's size; then its counts of records and signals.
_EDF_HEAD = re.compile(rb"(0[ \0]{7}|\xffBIOSEMI)[^\n]{176}[\d \0]{8}[^\n]{44}[-\d \0]{8}[^\n]{8}[\d \0]{4}")
_DICOM_CLASS = re.compile(rb"1\.2\.840\.10008\.(?:5\.1\.4\.1\.1\.|1\.3\.10)(9\.)?")


class Kind(Enum):
    DICOM = auto()
    SCP = auto()
    EDF = auto()
    XML = auto()
    WFDB = auto()
    TEXT = auto()


def kind_of(head: bytes) -> Kind | None:
    if head[128:132] == b"DICM":
        return Kind.DICOM
    if is_scp(head):
        return Kind.SCP
    if head[:2] in (b"\2\0", b"\x08\0") and b"1.2.840.10008." in head[:1000]:
        return Kind.DICOM
    if _EDF_HEAD.match(head):
        return Kind.EDF
    text = _text(head)
    if re.match(r"[\s\ufeff]*<[?!\w]", text):
        return Kind.XML
    if not text.strip() or text.startswith("%PDF") or len(re.findall("[\1-\x08\x0e-\x19]", text[:2000])) > 4:
        return None
    return Kind.WFDB if is_header(text) else Kind.TEXT


def header_of(path: Path) -> Path | None:
    """The WFDB header that goes with a file of samples, or with a record's bare name."""
    for suffix in (".hea", ".HEA"):
        beside = path.with_suffix(suffix) if path.name else path
        if path.suffix.lower() in SIGNAL_SUFFIXES and beside.is_file():
            return beside
        if not path.is_file() and Path(f"{path}{suffix}").is_file():
            return Path(f"{path}{suffix}")
    return None


def ecgs_within(folder: Path) -> Iterator[Path]:
    """Depth first and by name. A folder that cannot be listed is given itself, so that reading it names the fault."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted((entry for entry in listing if entry.name[0] != "."), key=lambda entry: entry.name)
    except OSError:
        yield folder
        return
    records = {entry.name[:-4].lower() for entry in entries if entry.name.lower().endswith(".hea")}
    for entry in entries:
        stem, suffix = os.path.splitext(entry.name.lower())  # noqa: PTH122 (thousands of names)
        path = folder / entry.name
        if entry.is_dir():
            if not entry.is_symlink():
                yield from ecgs_within(path)
        elif suffix == ".hea":
            yield path
        elif suffix in SIGNAL_SUFFIXES and stem in records:
            continue
        elif _may_be_ecg(path, suffix) or (suffix in SIGNAL_SUFFIXES and records and _is_orphan(path)):
            yield path


def _text(head: bytes) -> str:
    return decoded(head[: len(head) // 4 * 4] if len(head) == HEAD_BYTES else head)


def _may_be_ecg(path: Path, suffix: str) -> bool:
    try:
        head = bytes_of(path, HEAD_BYTES)
    except (OSError, EcgError):
        return suffix in (*ECG_SUFFIXES, ".xml", ".csv")
    match kind_of(head):
        case Kind.DICOM:
            sop_class = _DICOM_CLASS.search(head)
            return not sop_class or bool(sop_class[1])  # waveforms, not images or a DICOMDIR
        case Kind.XML:
            root = root_name(_text(head))
            return root in XML_ROOTS or (suffix == ".xml" and (root is None or bool(re.search("ecg|ekg|cardio", root))))
        case Kind.TEXT if suffix in _TABLE_SUFFIXES:
            return _looks_like_samples(_text(head))
        case Kind.TEXT | Kind.WFDB | None:
            return suffix in (*ECG_SUFFIXES, ".xml", ".csv")
        case _:
            return True


def _looks_like_samples(text: str) -> bool:
    """A table that names leads above numbers, or is all numbers under no other names than a signal's."""
    rows = [[cell.strip("\"'# ") for cell in re.split(r"[,;\t|]|(?<=\d) +", line)] for line in text.splitlines()[:300]]
    rows = [cells for cells in rows if any(cells)]
    numeric = [all(is_value(cell) or is_lost(cell) for cell in cells) for cells in rows]
    worded = [cells for cells, is_numeric in zip(rows, numeric, strict=True) if not is_numeric]
    mostly_numbers = 2 * sum(numeric) > len(rows)
    for cells in worded[:100]:
        names = [name_and_unit(cell)[0] for cell in cells]
        leads = [name for name in names if lead_named(name) in STANDARD]
        if len(leads) > 1 and 3 * len(leads) >= len(cells):
            return True
        if mostly_numbers and (
            leads
            or any(names_time(name) or re.search(r"(?i)e[ck]g(?!.?id)|lead|^ch\w*.?\d|sampl", name) for name in names)
        ):
            return True
    return bool(rows) and (not worded or len(rows[-1]) > 1000 or (mostly_numbers and len(worded[-1]) == 1))


def _is_orphan(path: Path) -> bool:
    """Samples among WFDB records that no header names: a record that has lost its header."""
    for header in path.parent.glob("*.[hH][eE][aA]"):
        with suppress(OSError, EcgError):
            if os.fsencode(path.name).lower() in bytes_of(header, HEAD_BYTES).lower():
                return False
    return True
