"""Packing float32 samples so that every bit comes back, the NaN of a gap included.

    header   method (1 byte), rows, columns and number of levels (4 bytes each), little-endian
    body     zlib of the levels (if any), then the samples

Both parts of the body are 32-bit integers, stored as zigzag differences with their four bytes in separate planes.
Method 1 stores each sample's own bits. Method 2 lists the distinct levels and stores each sample's place in that
list, which is far smaller for a signal that was once whole counts times a gain.
"""

import hashlib
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

_HEADER = struct.Struct("<BIII")
_BITS, _LEVELS = 1, 2
_BLOCK = 1 << 16  # values at a time, in place: half an hour of signal is too large to copy at every step


def pack_samples(samples: Floats) -> bytes:
    """Pack a two-dimensional array."""
    values = np.array(samples, dtype="<f4", order="C").view("<i4").ravel()
    _put_in_order(values)
    levels = _distinct(values)
    if levels.size <= values.size // 3:
        for block in _blocks(values):
            block[:] = np.searchsorted(levels, block)
        header, parts = (_LEVELS, *samples.shape, levels.size), [levels, values]
    else:
        header, parts = (_BITS, *samples.shape, 0), [values]
    # Differences hold runs but no longer repeats; looking only for runs is both quicker and smaller.
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    body = [packer.compress(plane) for part in parts for plane in _into_planes(part)]
    return b"".join([_HEADER.pack(*header), *body, packer.flush()])


def unpack_samples(packed: bytes) -> Floats:
    """Raises ValueError if the bytes are damaged."""
    try:
        method, rows, columns, level_count = _HEADER.unpack_from(packed)
        body = memoryview(zlib.decompress(memoryview(packed)[_HEADER.size :]))
        if method not in (_BITS, _LEVELS):
            raise ValueError(f"unknown packing method {method}")
        values = _from_planes(body[4 * level_count :])
        if method == _LEVELS:
            levels = _from_planes(body[: 4 * level_count])
            for block in _blocks(values):
                block[:] = levels[block]
    except (struct.error, zlib.error, IndexError) as error:
        raise ValueError(str(error)) from error
    _put_in_order(values)
    return values.view("<f4").reshape(rows, columns)


def digest_of(samples: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(samples, dtype="<f4").data).hexdigest()


def _blocks(values: NDArray[np.int32]) -> Iterator[NDArray[np.int32]]:
    return (values[first : first + _BLOCK] for first in range(0, values.size, _BLOCK))


def _distinct(values: NDArray[np.int32]) -> NDArray[np.int32]:
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def _put_in_order(bits: NDArray[np.int32]) -> None:
    """Make the bits of floats sort as the floats do. It is its own inverse."""
    for block in _blocks(bits):
        block ^= (block >> 31) & 0x7FFFFFFF


def _into_planes(values: NDArray[np.int32]) -> Iterator[bytes]:
    """It overwrites `values`."""
    before = np.int32(0)
    for block in _blocks(values):
        steps, before = np.diff(block, prepend=before), block[-1]
        block[:] = (steps << 1) ^ (steps >> 31)
    return (plane.tobytes() for plane in values.astype("<i4", copy=False).view(np.uint8).reshape(-1, 4).T)


def _from_planes(planes: memoryview) -> NDArray[np.int32]:
    values = np.frombuffer(planes, np.uint8).reshape(4, -1).T.copy().view("<i4").ravel()
    for block in _blocks(values):
        block[:] = ((block >> 1) & 0x7FFFFFFF) ^ -(block & 1)
    return np.cumsum(values, dtype=np.int32, out=values)
