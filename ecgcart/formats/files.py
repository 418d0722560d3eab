"""Read an ECG file of any known format, and find such files in folders."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..ecg import Ecg
from ..errors import EcgError
from .assembly import assemble
from .choices import choices_from
from .limits import bytes_of
from .wfdb_reading import read_wfdb


def read(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    leads: str | Sequence[str] | None = None,
) -> Ecg:
    """Read an ECG file."""
    choices = choices_from(rate_hz, unit, leads)
    path = Path(path)
    header = path.with_suffix(".hea") if path.suffix in (".hea", ".dat", ".mat") else Path(f"{path}.hea")
    try:
        return assemble(read_wfdb(header, bytes_of(header)), choices)
    except OSError as error:
        raise EcgError(f"{path} cannot be read ({error.strerror}); check the path.") from error


def find_ecg_files(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Each file as it was given, and the ECG files within each folder, in order of name."""
    found: list[str] = []
    for path in paths:
        if Path(path).is_dir():
            found += map(str, sorted(Path(path).rglob("*.hea")))
        else:
            found.append(os.fspath(path))
    return found
