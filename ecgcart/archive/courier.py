"""The background thread that empties an outbox."""

import logging
import threading
from collections.abc import Callable

log = logging.getLogger(__name__)

STOP_WAIT_S = 2.0


class Courier:
    """Calls `make_round` at the start, whenever it is woken, and otherwise every `pause_s`."""

    def __init__(self, name: str, make_round: Callable[[], object], pause_s: float) -> None:
        self._make_round = make_round
        self._pause_s = pause_s
        self._woken = threading.Event()
        self._stopping = threading.Event()
        # A server that has gone silent must not keep the program open; the outbox holds whatever was not sent.
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    @property
    def stopping(self) -> bool:
        """A round should ask this between ECGs."""
        return self._stopping.is_set()

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._stopping.set()
        self._woken.set()
        if self._thread.is_alive():
            self._thread.join(STOP_WAIT_S)

    def _run(self) -> None:
        while not self.stopping:
            try:
                self._make_round()
            except Exception:
                log.exception("A round of %s failed", self._thread.name)
            self._woken.wait(self._pause_s)
            self._woken.clear()
