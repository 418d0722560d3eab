"""Sees every ECG into the archive. One that the disk refuses stays in memory, and is tried again until it is in."""

import logging
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ecgcart.ecg import Ecg

from ..cart.attempt import Attempt
from ..cart.records import Records
from ..computer.memory import give_back_small_arrays
from ..widgets.background import in_background

log = logging.getLogger(__name__)
RETRY_MS = 15_000


class Keeper(QObject):
    changed = Signal(object)  # the attempt

    def __init__(self, records: Records, parent: QObject) -> None:
        super().__init__(parent)
        self._records = records
        self._working: list[Attempt] = []
        self._behind: list[Attempt] = []
        self._retrying = QTimer(self)
        self._retrying.timeout.connect(self.retry)
        self._retrying.start(RETRY_MS)

    @property
    def busy(self) -> bool:
        return bool(self._working)

    @property
    def is_setting_aside(self) -> bool:
        return any(attempt.rejected for attempt in self._working)

    @property
    def unstored(self) -> list[Attempt]:
        """Those that were refused, and exist only in memory."""
        return [attempt for attempt in self._behind if attempt.stored is None]

    def keep(self, attempt: Attempt, elsewhere: Path | None = None) -> None:
        if attempt.journal:  # the pieces that it was recorded in are freed, and its analysis needs their room
            give_back_small_arrays()
        self._working.append(attempt)
        finish = partial(self._finish, attempt, attempt.ecg)
        work = partial(self._records.keep, attempt, elsewhere)
        in_background(self, work, lambda _: finish(None), finish)

    def watch(self, attempt: Attempt) -> None:
        """Go on trying for as long as this attempt has a problem."""
        self._behind = [each for each in self._behind if each is not attempt] + [attempt] * bool(attempt.problem)
        self.changed.emit(attempt)

    def retry(self, elsewhere: Path | None = None) -> None:
        for attempt in self._behind:
            if elsewhere or attempt not in self._working:
                self.keep(attempt, elsewhere)

    def close(self) -> None:
        """A rhythm recording that is still not stored stays in its journal, for the next start."""
        self._retrying.stop()
        for attempt in self.unstored:
            if attempt.journal:
                attempt.journal.close()

    def _finish(self, attempt: Attempt, tried: Ecg, failure: str | None) -> None:
        if tried is attempt.ecg:
            attempt.tried = tried
        self._working.remove(attempt)
        attempt.problem = failure or attempt.problem
        if attempt.problem and attempt not in self._behind:
            log.warning("The archive refused an ECG or a change to it")
        self.watch(attempt)
