"""The ECGs that a command acts on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ecgcart.archive.store import Archive
from ecgcart.archive.values import Query, Status, Stored
from ecgcart.language import kept
from ecgcart.report import Report

from ..dialogs import Progress
from ..words import SET_ASIDE

_DELETED = kept("This ECG was deleted, and is not part of the patient's record.")
_REJECTED = kept("This ECG was rejected, and is not part of the patient's record.")
Labelled = tuple[str | None, Report]  # with its id in the archive, if it has one


@dataclass(frozen=True)
class Batch:
    """`load` reads the archive, so it runs off the GUI thread. `source` is the file that the ECG was opened from."""

    size: int
    load: Callable[[], Iterator[Labelled]]
    source: str | None = None

    @classmethod
    def of_ids(cls, archive: Archive, ids: Sequence[str]) -> "Batch":
        return cls(len(ids), lambda: map(labelled, map(archive.load, ids)))

    @classmethod
    def of_search(cls, archive: Archive, query: Query, size: int) -> "Batch":
        return cls(size, lambda: map(labelled, archive.each(query)))

    def each(self, progress: Progress) -> Iterator[Labelled]:
        for done, one in enumerate(self.load()):
            progress.note_or_stop(done, self.size)
            yield one


def labelled(stored: Stored) -> Labelled:
    """An ECG that was set aside says so, for on paper it would look like any other."""
    report = stored.report
    if stored.status in SET_ASIDE:
        warning = _DELETED if stored.status is Status.DELETED else _REJECTED
        report = replace(report, ecg=replace(report.ecg, warnings=(warning, *report.ecg.warnings)))
    return stored.id, report
