"""Running slow work off the GUI thread."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from ecgcart.errors import EcgError
from ecgcart.language import tr

from ..logs import describe_fault
from .messages import tell

Result = TypeVar("Result")
log = logging.getLogger(__name__)
THREADS = 8  # several may be waiting on a network, and storing an ECG must not queue behind them


class _Runner(QObject):
    finished = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.pool = ThreadPoolExecutor(THREADS, thread_name_prefix="background")
        # Kept here, not on the worker, so that the last reference to a widget always dies on the GUI thread.
        self.waiting: dict[Future[Any], Callable[[], None]] = {}
        self.finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, future: Future[Any]) -> None:
        if deliver := self.waiting.pop(future, None):
            deliver()


@cache
def _runner() -> _Runner:
    return _Runner()


def in_background(
    owner: QObject,
    work: Callable[[], Result],
    done: Callable[[Result], object] | None = None,
    failed: Callable[[str], object] | None = None,
) -> None:
    """Run `work` on another thread, then `done(result)` or `failed(sentence)` on this one, if `owner` still exists.

    Without `failed`, the sentence appears in a message box. `work` must not touch widgets.
    """
    runner = _runner()
    future = runner.pool.submit(work)

    def deliver() -> None:
        error = future.exception()
        if error is not None and not isinstance(error, EcgError):
            log.error("Background work failed", exc_info=error)
        if not isValid(owner):
            return
        if error is None:
            if done:
                done(future.result())
        elif failed:
            failed(describe_fault(error))
        else:
            tell(owner if isinstance(owner, QWidget) else None, tr("That did not work"), describe_fault(error))

    runner.waiting[future] = deliver
    future.add_done_callback(runner.finished.emit)


def is_idle() -> bool:
    return not _runner().waiting


def finish_background_work() -> None:
    """Wait for the work in hand, drop its results and end the threads."""
    runner = _runner()
    runner.pool.shutdown()
    runner.waiting.clear()
    runner.pool = ThreadPoolExecutor(THREADS, thread_name_prefix="background")
