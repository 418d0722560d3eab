"""Read and write ECG files, and find them in folders."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..ecg import Ecg
from .choices import choices_from
from .reading import read_path
from .recognition import ecgs_within

AnyPath = str | os.PathLike[str]


def read(
    path: AnyPath, *, rate_hz: float | None = None, unit: str | None = None, leads: str | Sequence[str] | None = None
) -> Ecg:
    """Read an ECG file, whose format is recognised by its content, or raise EcgError.

    The keywords settle what a file leaves open. `unit` is "uV", "mV", "V" or the size of a count ("4.88uV",
    "200/mV"); `leads` names each channel in order, with "-" for one to leave out.
    """
    return read_path(Path(path), choices_from(rate_hz, unit, leads))


def find_ecg_files(paths: Iterable[AnyPath]) -> list[str]:
    """Each file as it was given, and the ECGs within each folder, by name.

    A folder with no ECG in it stays in the list, so that reading it says so.
    """
    found: list[str] = []
    for path in paths:
        within = list(map(str, ecgs_within(Path(path)))) if os.path.isdir(path) else []  # noqa: PTH112 (never raises)
        found += within or [os.fspath(path)]
    return found
