"""Background work of which only the newest request matters, such as a search while the user types."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject

from .background import in_background

Result = TypeVar("Result")


class Latest(QObject):
    """Runs one piece of work at a time. A newer request replaces a waiting one, and silences a running one."""

    def __init__(self, owner: QObject) -> None:
        super().__init__(owner)
        self._running = False
        self._wanted = False
        self._next: Callable[[], None] | None = None

    @property
    def busy(self) -> bool:
        return self._wanted or self._next is not None

    def run(
        self, work: Callable[[], Result], done: Callable[[Result], object], failed: Callable[[str], object]
    ) -> None:
        self._wanted = False
        self._next = lambda: in_background(self, work, partial(self._finish, done), partial(self._finish, failed))
        self._start()

    def cancel(self) -> None:
        self._wanted, self._next = False, None

    def _start(self) -> None:
        if self._next and not self._running:
            start, self._next = self._next, None
            self._running = self._wanted = True
            start()

    def _finish(self, deliver: Callable[[Result], object], result: Result) -> None:
        wanted, self._running, self._wanted = self._wanted, False, False
        self._start()
        if wanted:
            deliver(result)
