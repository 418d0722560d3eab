"""The arrays that signals travel in: their types, and what every layer does with them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]


def frozen_samples(samples: ArrayLike) -> Floats:
    """A read-only float32 copy, which resolves 0.03 µV even on a 300 mV electrode offset."""
    copy = np.array(samples, dtype=np.float32, order="C")
    copy.flags.writeable = False
    return copy


def runs(flags: Flags, shortest: float = 1) -> list[tuple[int, int]]:
    """The first index, and the one after the last, of each unbroken run of at least `shortest` true flags."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    edges = (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)
    long = edges if shortest <= 1 else edges[edges[:, 1] - edges[:, 0] >= shortest]
    return [(start, end) for start, end in long.tolist()]
