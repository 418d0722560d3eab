"""A rhythm recording while it is being made."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ecgcart.analysis.values import RATE_HZ
from ecgcart.drivers.acquisition import Acquisition
from ecgcart.ecg import Ecg
from ecgcart.recording import Note, Recording

from .rhythm_journal import Journal
from .splicing import joined

SHORTEST_S = 2


@dataclass
class RhythmRecording:
    """It holds the samples from `start` up to `end`, and stops growing at `limit`. `named` gives them their patient."""

    start: int
    end: int
    limit: int
    named: Callable[[Recording], Ecg]
    journal: Journal = field(default_factory=Journal)
    pieces: list[Recording] = field(default_factory=list)
    notes: dict[int, str] = field(default_factory=dict)  # by sample

    @property
    def duration_s(self) -> float:
        return (self.end - self.start) / RATE_HZ

    def extend(self, acquisition: Acquisition, end: int) -> None:
        block = acquisition.buffer.read(self.end, min(end, self.limit))
        if block.start == self.end < block.end:
            self.pieces.append(self._noted(acquisition.recording_of(block)))
            self.end = block.end
            self.journal.append(self.named(self.pieces[-1]))

    def finish(self, warnings: tuple[str, ...]) -> Ecg | None:
        """None if the key was only pressed twice."""
        if self.duration_s < SHORTEST_S:
            self.journal.discard()
            return None
        return replace(self.named(self._noted(joined(self.pieces))), warnings=warnings)

    def _noted(self, recording: Recording) -> Recording:
        notes = (Note((sample - self.start) / RATE_HZ, text) for sample, text in self.notes.items())
        return replace(recording, notes=tuple(notes))
