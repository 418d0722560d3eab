"""Bare arrays from research: MATLAB's .mat with no WFDB header, and numpy's .npy."""

from ..common.contents import Contents
from ..common.format import Format, Opened
from .matlab import is_matlab

NUMPY = b"\x93NUMPY"


def _begins(head: bytes, suffix: str) -> bool:
    return head.startswith(NUMPY) or is_matlab(head, suffix)


def _read(file: Opened) -> Contents:
    from .reading import read_matlab, read_numpy

    return (read_numpy if file.content.startswith(NUMPY) else read_matlab)(file.content)


# Nothing says that an array is an ECG, so one in a folder is not taken for one.
FORMAT = Format(_begins, _read, lambda head, suffix: False)
