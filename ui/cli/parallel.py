"""Running one job over many files on every core, in order and in level memory."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

BATCH = 16
FEWEST_WORTH_A_POOL = 48


def in_order(job: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    cores = _cores()
    if cores == 1 or len(items) < FEWEST_WORTH_A_POOL:
        yield from map(job, items)
        return
    # Doing the first here loads the libraries once, and forked workers inherit them.
    yield job(items[0])
    pool = ProcessPoolExecutor(cores, initializer=_follow_parent)
    running: deque[Future[list[Result]]] = deque()
    try:
        for start in range(1, len(items), BATCH):
            running.append(pool.submit(_run_batch, job, items[start : start + BATCH]))
            if len(running) > 3 * cores:
                yield from running.popleft().result()
        while running:
            yield from running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Ctrl+C is the parent's to handle. If that is killed, a worker left behind would hold its output open for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def end_with_parent() -> None:
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _run_batch(job: Callable[[Item], Result], batch: Sequence[Item]) -> list[Result]:
    return [job(item) for item in batch]


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    # Windows cannot wait on more than 61 processes.
    return len(allowed(0)) if allowed else min(os.cpu_count() or 1, 61)
