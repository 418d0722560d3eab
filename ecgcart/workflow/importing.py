"""Importing many files into the archive. One bad file never stops the rest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ..archive.errors import ArchiveError
from ..archive.values import Status
from ..ecg import Ecg
from ..errors import EcgError
from ..formats.common.choices import AmbiguousFileError, Option, choices_from
from ..formats.files import AnyPath, find_ecg_files, read
from ..language import reworded, tr
from ..names import name_of
from .filing import Filing


@dataclass(frozen=True)
class Failure:
    """`missing` are the options that would let the file be read, and `labels` its channels as it names them."""

    path: str
    message: str
    missing: tuple[Option, ...] = ()
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Imported:
    """A file whose ECG is in the archive, be it from now or from before."""

    path: str
    id: str
    duplicate: bool
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class ImportSummary:
    imported: tuple[Imported, ...] = ()
    failures: tuple[Failure, ...] = ()
    cancelled: bool = False
    untried: int = 0
    skipped: tuple[str, ...] = ()  # a line for each file of a folder that was not taken for an ECG

    @property
    def stored(self) -> tuple[str, ...]:
        """The ids of the new ECGs."""
        return tuple(one.id for one in self.imported if not one.duplicate)

    @property
    def duplicates(self) -> tuple[str, ...]:
        return tuple(one.path for one in self.imported if one.duplicate)

    @property
    def headline(self) -> str:
        counts = tr(
            "{stored} stored, {known} already in the archive, {failed} failed",
            stored=len(self.stored),
            known=len(self.duplicates),
            failed=len(self.failures),
        )
        stopped = tr("{counts}; stopped with {count} not tried.", counts=counts, count=self.untried)
        return stopped if self.untried else f"{counts}."

    def lines(self) -> list[str]:
        return [
            self.headline,
            *(tr("Failed: {path}: {why}", path=failure.path, why=failure.message) for failure in self.failures),
            *self.skipped,
            *(
                tr("Warning: {path}: {remark}", path=one.path, remark=reworded(remark))
                for one in self.imported
                for remark in one.remarks
            ),
        ]


def import_files(
    paths: Iterable[AnyPath],
    filing: Filing,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    leads: str | Sequence[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> ImportSummary:
    """Store each ECG in the files and folders. `progress` hears how many are done, of how many."""
    choices_from(rate_hz, unit, leads)
    skipped: list[str] = []
    sources = find_ecg_files(paths, skipped.append)
    imported: list[Imported] = []
    failures: list[Failure] = []
    stopped = False
    for done, path in enumerate(sources):
        if progress:
            progress(done, len(sources))
        if stopped := bool(cancelled and cancelled()):
            break
        try:
            imported.append(_import(path, read(path, rate_hz=rate_hz, unit=unit, leads=leads), filing))
        except AmbiguousFileError as error:
            failures.append(Failure(path, str(error), error.missing, error.labels))
        except EcgError as error:
            failures.append(Failure(path, str(error)))
            if isinstance(error, ArchiveError):  # a full disk or a lost server would fail every other file too
                break
    tried = len(imported) + len(failures)
    if progress:
        progress(tried, len(sources))
    return ImportSummary(tuple(imported), tuple(failures), stopped, len(sources) - tried, tuple(skipped))


def _import(path: str, ecg: Ecg, filing: Filing) -> Imported:
    stored = filing.file(ecg)
    remarks = () if stored.duplicate else stored.report.warnings
    if stored.duplicate and stored.status in (Status.DELETED, Status.REJECTED):
        remarks = (
            tr(
                "It is in the archive as {id}, but {status}; bring it back on the review screen.",
                id=stored.id,
                status=name_of(stored.status),
            ),
        )
    return Imported(path, stored.id, stored.duplicate, remarks)
