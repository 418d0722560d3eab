"""Which files of a folder are ECGs."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import EcgError
from ..language import tr
from .common.limits import HEAD_BYTES, SIGNAL_SUFFIXES, bytes_of
from .registry import ECG_SUFFIXES, format_of
from .unread import why_unread

Skipped = Callable[[Path, str], object]  # takes a file that is passed over, and why


def header_of(path: Path) -> Path | None:
    """The WFDB header that goes with a file of samples, or with a record's bare name."""
    for suffix in (".hea", ".HEA"):
        beside = path.with_suffix(suffix) if path.name else path
        if path.suffix.lower() in SIGNAL_SUFFIXES and beside.is_file():
            return beside
        if not path.is_file() and Path(f"{path}{suffix}").is_file():
            return Path(f"{path}{suffix}")
    return None


def ecgs_within(folder: Path, skipped: Skipped = lambda path, why: None) -> Iterator[Path]:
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
                yield from ecgs_within(path, skipped)
            else:
                skipped(path, tr("A link to a folder is followed only when it is named."))
        elif suffix == ".hea":
            yield path
        elif suffix in SIGNAL_SUFFIXES and stem in records:
            continue
        elif (why := _why_no_ecg(path, suffix)) is None:
            yield path
        elif not (suffix in SIGNAL_SUFFIXES and records):
            skipped(path, why)
        elif _is_orphan(path):  # or else a header of another name has it
            yield path


def _why_no_ecg(path: Path, suffix: str) -> str | None:
    """None for a file that may be an ECG."""
    try:
        head = bytes_of(path, HEAD_BYTES)
    except (OSError, EcgError):
        head = b""
    if found := format_of(head, suffix):
        if found.is_ecg(head, suffix) or (suffix in ECG_SUFFIXES and suffix not in found.suffixes):
            return None
    elif suffix in (*ECG_SUFFIXES, ".xml", ".csv"):
        return None
    if why := why_unread(head):
        return why
    if head and found:
        return tr("It does not look like an ECG; if it is one, name the file itself.")
    return tr("It is not an ECG in a known format.")


def _is_orphan(path: Path) -> bool:
    """Samples among WFDB records that no header names: a record that has lost its header."""
    for header in path.parent.glob("*.[hH][eE][aA]"):
        with suppress(OSError, EcgError):
            if os.fsencode(path.name).lower() in bytes_of(header, HEAD_BYTES).lower():
                return False
    return True
