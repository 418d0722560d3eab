"""The ECGs that a command acts on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ecgcart.archive.store import Archive
from ecgcart.archive.values import Query
from ecgcart.report import Report

from ..dialogs import Progress

Labelled = tuple[str | None, Report]  # with its id in the archive, if it has one


@dataclass(frozen=True)
class Batch:
    """`load` reads the archive, so it runs off the GUI thread. `source` is the file that the ECG was opened from."""

    size: int
    load: Callable[[], Iterator[Labelled]]
    source: str | None = None

    @classmethod
    def of_ids(cls, archive: Archive, ids: Sequence[str]) -> "Batch":
        return cls(len(ids), lambda: ((ecg_id, archive.load(ecg_id).report) for ecg_id in ids))

    @classmethod
    def of_search(cls, archive: Archive, query: Query, size: int) -> "Batch":
        return cls(size, lambda: ((stored.id, stored.report) for stored in archive.each(query)))

    def each(self, progress: Progress) -> Iterator[Labelled]:
        for done, labelled in enumerate(self.load()):
            progress.note_or_stop(done, self.size)
            yield labelled
