"""An open port, emptied by a thread that does nothing else, so that the system's small buffer never overflows."""

import contextlib
import re
import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

from ecgcart.errors import EcgError
from ecgcart.language import tr

from .ports import close_port, open_port

POLL_S = 0.05
REPLY_TIMEOUT_S = 3.0
_LAST_WORDS_S = 0.02
_MOST_WAITING_BYTES = 1 << 22  # 20 s of the fastest stream


class Link:
    """`while_waiting` is called before every wait, and may raise to end it."""

    def __init__(self, name: str, baud: int, while_waiting: Callable[[], None]) -> None:
        self.name = name
        self.unread = b""  # heard while waiting for a reply, and not part of it
        self._while_waiting = while_waiting
        self._port = open_port(name, baud)
        self._arrived: SimpleQueue[bytes] = SimpleQueue()
        self._closing = False
        self._bytes_put = self._bytes_taken = 0
        self._reader = threading.Thread(target=self._empty_port, name="ecgcart-port", daemon=True)
        self._reader.start()

    def send(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._disconnected() from error

    def receive(self) -> bytes:
        """Everything that has arrived, after a short wait if nothing has."""
        self._while_waiting()
        pieces = []
        with contextlib.suppress(Empty):
            pieces.append(self._arrived.get(timeout=POLL_S))
            pieces.extend(self._arrived.get_nowait() for _ in range(self._arrived.qsize()))
        if not pieces and not self._reader.is_alive():
            raise self._disconnected()
        self._bytes_taken += sum(map(len, pieces))
        data, self.unread = self.unread + b"".join(pieces), b""
        return data

    def expect(self, pattern: bytes, timeout_s: float = REPLY_TIMEOUT_S) -> bytes | None:
        """Everything up to the end of a reply that matches the regular expression, or None if none comes."""
        deadline = time.monotonic() + timeout_s
        while True:
            late = time.monotonic() > deadline
            heard = self.receive()
            match = re.search(pattern, heard, re.DOTALL)
            self.unread = heard[match.end() if match else 0 :]
            if match or late:
                return heard[: match.end()] if match else None

    def close(self, last_words: bytes = b"") -> None:
        with contextlib.suppress(OSError):
            self._port.write(last_words)
            time.sleep(_LAST_WORDS_S)
        self._closing = True
        self._reader.join()
        close_port(self._port)

    def _empty_port(self) -> None:
        with contextlib.suppress(OSError):  # the thread's end tells `receive`
            while not self._closing:
                if self._bytes_put - self._bytes_taken > _MOST_WAITING_BYTES:
                    time.sleep(POLL_S)
                elif data := self._port.read(1 << 18):
                    self._bytes_put += len(data)
                    self._arrived.put(data)

    def _disconnected(self) -> EcgError:
        return EcgError(tr("The ECG module on {name} has been disconnected; plug it in again.", name=self.name))
