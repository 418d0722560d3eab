"""Read and write ECG files, and find them in folders."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..ecg import Ecg
from ..errors import EcgError
from ..language import tr
from ..report import Report
from .common.choices import choices_from
from .common.text import one_line
from .reading import read_path
from .recognition import ecgs_within
from .registry import WRITERS

AnyPath = str | os.PathLike[str]
WRITTEN = {suffix: writer.name for suffix, writer in WRITERS.items()}
WITH_READING = tuple(suffix for suffix, writer in WRITERS.items() if writer.with_reading)


def read(
    path: AnyPath, *, rate_hz: float | None = None, unit: str | None = None, leads: str | Sequence[str] | None = None
) -> Ecg:
    """Read an ECG file, whose format is recognised by its content, or raise EcgError.

    The keywords settle what a file leaves open. `unit` is "uV", "mV", "V" or the size of a count ("4.88uV",
    "200/mV"); `leads` names each channel in order, with "-" for one to leave out.
    """
    return read_path(Path(path), choices_from(rate_hz, unit, leads))


def write(
    ecg_or_report: Ecg | Report,
    path: AnyPath,
    *,
    anonymous: bool = False,
    pdf: bytes | None = None,
    source: AnyPath | None = None,
) -> tuple[str, ...]:
    """Write an ECG in the format of the path's extension, and return remarks on what that could not keep.

    A report adds its measurements and statements. With `pdf`, a .dcm file wraps that document, as it is, in place of
    the waveform. `source` is the file that the ECG came from, which is never replaced.
    """
    from .anonymity import anonymised
    from .writing import write_path

    check_extension(path, with_pdf=pdf is not None)
    if anonymous:
        ecg_or_report = anonymised(ecg_or_report)
    return write_path(ecg_or_report, Path(path), pdf, Path(source) if source else None)


def check_extension(path: AnyPath, *, with_pdf: bool = False) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in WRITTEN:
        known = ", ".join(f"{extension} ({name})" for extension, name in WRITTEN.items())
        hint = tr(" For a printed page, use ecgcart report.") if suffix == ".pdf" else ""
        raise EcgError(
            tr(
                '"{name}" does not end in a format that is written; use {known}.{hint}',
                name=Path(path).name,
                known=known,
                hint=hint,
            )
        )
    if with_pdf and suffix != ".dcm":
        raise EcgError(tr("Only DICOM can wrap a PDF; end the name in .dcm."))


def find_ecg_files(paths: Iterable[AnyPath], skipped: Callable[[str], object] | None = None) -> list[str]:
    """Each file as it was given, and the ECGs within each folder, by name.

    A folder with no ECG in it stays in the list, so that reading it says so. `skipped` gets a line for each file that
    is passed over.
    """

    def pass_over(path: Path, why: str) -> None:
        if skipped:
            skipped(tr("Skipped: {path}: {why}", path=one_line(path), why=why))

    found: list[str] = []
    for path in paths:
        within = list(map(str, ecgs_within(Path(path), pass_over))) if os.path.isdir(path) else []  # noqa: PTH112 (never raises)
        found += within or [os.fspath(path)]
    return found
