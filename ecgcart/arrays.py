"""Names for the array types that signals travel in."""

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
