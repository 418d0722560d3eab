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

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats

_HEADER = struct.Struct("<BIII")
_BITS, _LEVELS = 1, 2


def pack_samples(samples: Floats) -> bytes:
    """Pack a two-dimensional array."""
    values = _in_order(np.ascontiguousarray(samples, dtype="<f4").view("<i4").ravel())
    levels, places = np.unique(values, return_inverse=True)
    if levels.size <= values.size // 3:
        header, body = (_LEVELS, *samples.shape, levels.size), _planes(levels) + _planes(places.astype("<i4"))
    else:
        header, body = (_BITS, *samples.shape, 0), _planes(values)
    # Differences hold runs but no longer repeats; looking only for runs is both quicker and smaller.
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return _HEADER.pack(*header) + packer.compress(body) + packer.flush()


def unpack_samples(packed: bytes) -> Floats:
    """Raises ValueError if the bytes are damaged."""
    try:
        method, rows, columns, level_count = _HEADER.unpack_from(packed)
        body = zlib.decompress(packed[_HEADER.size :])
        if method not in (_BITS, _LEVELS):
            raise ValueError(f"unknown packing method {method}")
        values = _from_planes(body[4 * level_count :])
        if method == _LEVELS:
            values = _from_planes(body[: 4 * level_count])[values]
    except (struct.error, zlib.error, IndexError) as error:
        raise ValueError(str(error)) from error
    return _in_order(values).view("<f4").reshape(rows, columns)


def digest_of(samples: Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(samples, dtype="<f4").data).hexdigest()


def _in_order(bits: NDArray[np.int32]) -> NDArray[np.int32]:
    """Make the bits of floats sort as the floats do. It is its own inverse."""
    return (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype("<i4", copy=False)


def _planes(values: NDArray[np.int32]) -> bytes:
    steps = np.diff(values, prepend=np.int32(0))
    zigzag = ((steps << 1) ^ (steps >> 31)).astype("<i4", copy=False)
    return zigzag.view(np.uint8).reshape(-1, 4).T.tobytes()


def _from_planes(planes: bytes) -> NDArray[np.int32]:
    zigzag = np.ascontiguousarray(np.frombuffer(planes, np.uint8).reshape(4, -1).T).view("<u4").ravel()
    steps = (zigzag >> 1).astype(np.int32) ^ -(zigzag & 1).astype(np.int32)
    return np.cumsum(steps, dtype=np.int32)
