"""The way from one ECG to the next, through a search or through files. It reads the archive, so it holds no Qt."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ecgcart.archive.store import Archive
from ecgcart.archive.values import Query, Status
from ecgcart.formats.files import find_ecg_files
from ecgcart.formats.options import FileOptions
from ecgcart.language import tr

LOOK_AHEAD = 50  # room for ECGs that have come in above the place since the walk began


@dataclass(frozen=True)
class Walk:
    """`steps` are ids in the archive, or with no `query` files. `skipped` matches come before the first of them.

    `said` is what the user has said about all the files.
    """

    steps: tuple[str | Path, ...]
    place: int
    total: int
    query: Query | None = None
    skipped: int = 0
    said: FileOptions | None = None

    @classmethod
    def through_files(cls, paths: Iterable[Path], said: FileOptions | None = None) -> "Walk":
        files = tuple(paths)
        return cls(files, 0, len(files), said=said)

    @property
    def here(self) -> str | Path:
        return self.steps[self.place]

    @property
    def words(self) -> str:
        number = self.skipped + self.place + 1
        return tr("{number:,} of {total:,}", number=number, total=self.total) if self.total >= number else f"{number:,}"

    def unfolded(self) -> "Walk":
        """With a folder at this place replaced by its ECGs."""
        if isinstance(self.here, str):
            return self
        files = tuple(map(Path, find_ecg_files([self.here])))
        steps = (*self.steps[: self.place], *files, *self.steps[self.place + 1 :])
        return replace(self, steps=steps, total=len(steps))

    def stored_as(self, ecg_id: str) -> "Walk":
        """With the file at this place replaced by its copy in the archive."""
        return replace(self, steps=(*self.steps[: self.place], ecg_id, *self.steps[self.place + 1 :]))

    def back(self) -> "Walk | None":
        return replace(self, place=self.place - 1) if self.place else None

    def onward(self, archive: Archive, station: str, name: str) -> "Walk | None":
        """The next ECG is chosen only now: a critical one that has just come is next, and one that a colleague has
        confirmed, or is reading, is passed over."""
        if self.place + 1 < len(self.steps):
            return replace(self, place=self.place + 1)
        if self.query is None:
            return None
        found = archive.search(self.query, offset=self.skipped, limit=len(self.steps) + LOOK_AHEAD)
        passed = set(self.steps)
        ahead = [entry.id for entry in found if entry.id not in passed]
        in_queue = self.query.status is Status.UNCONFIRMED
        chosen = archive.readers.take_first_free(station, name, ahead) if in_queue else next(iter(ahead), None)
        if chosen is None:
            return None
        gone = len(passed) - (len(found) - len(ahead))
        return replace(self, steps=(*self.steps, chosen), place=self.place + 1, total=archive.count(self.query) + gone)
