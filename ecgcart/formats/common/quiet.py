"""Keeping libraries' warnings from users."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_warnings_lock = threading.RLock()


@contextmanager
def without_library_warnings() -> Iterator[None]:
    """Libraries warn of each odd field, and may quote a patient's name as they do."""
    with _warnings_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
