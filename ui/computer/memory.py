"""Making glibc hand freed memory back to the system. Elsewhere these do nothing."""

import ctypes
import sys

# M_MMAP_THRESHOLD and M_TRIM_THRESHOLD, in bytes. Left to itself glibc raises both with the largest array seen, and
# each thread then keeps what a long recording took.
MALLOC_LIMITS = {-3: 2 << 20, -1: 8 << 20}


def give_back_large_arrays() -> None:
    """From now on, as soon as they are freed."""
    for parameter, value in MALLOC_LIMITS.items():
        _call("mallopt", parameter, value)


def give_back_small_arrays() -> None:
    """Those freed so far, which leave holes that no large array can use."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
