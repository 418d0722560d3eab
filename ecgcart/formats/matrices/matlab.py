"""The numbers and texts in a MAT file of version 4 to 7. scipy's reader can crash the process on a damaged one."""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...arrays import Floats
from ...errors import EcgError
from ...language import tr
from ..common.limits import MOST_VALUES, DamagedFileError, check_size

Variables = dict[str, Floats | str]

_HEADER_BYTES = 128
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # characters
_OLD_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHARACTERS, _FIRST_NUMERIC = 1, 2, 4, 6
_MOST_PARTS, _DEEPEST = 200, 3
_OLD_HEAD = struct.Struct("<5i")


def is_matlab(head: bytes, suffix: str) -> bool:
    if head.startswith(b"MATLAB 5.0"):
        return True
    kind, rows, columns, imaginary, name = _OLD_HEAD.unpack(head[: _OLD_HEAD.size].ljust(_OLD_HEAD.size, b"\0"))
    return suffix == ".mat" and kind in range(0, 60, 10) and min(rows, columns) > 0 == imaginary and 0 < name < 64


def variables_in(content: bytes) -> Variables:
    """By name; the fields of a structure are `name.field`."""
    if not content.startswith(b"MATLAB"):
        return dict(islice(_old_variables(content), _MOST_PARTS))
    order, found, room = "<" if content[126:128] == b"IM" else ">", Variables(), 8 * MOST_VALUES
    for kind, body in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(unpacked)) <= 0:
                raise EcgError(tr("The file unpacks to more than an hour's ECG; save a smaller part of it."))
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _MATRIX:
            found |= _variables(body, order, None, 0)
    return found


def _old_variables(content: bytes) -> Iterator[tuple[str, Floats]]:
    at = 0
    while at + _OLD_HEAD.size <= len(content):
        kind, rows, columns, _, length = _OLD_HEAD.unpack_from(content, at)
        start = at + _OLD_HEAD.size + length
        check_size(1, rows * columns)
        values = np.frombuffer(content, "<" + _OLD_TYPES[kind // 10], rows * columns, start)
        yield content[at + _OLD_HEAD.size : start - 1].decode("latin-1"), values.reshape(columns, rows).T.astype(float)
        at = start + values.nbytes


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    for _ in range(_MOST_PARTS):
        if at + 8 > len(content):
            return
        kind, length = struct.unpack_from(order + "II", content, at)
        if kind >> 16:  # four bytes or fewer share the tag
            yield kind & 0xFFFF, content[at + 4 : at + 4 + (kind >> 16)]
            at += 8
            continue
        if at + 8 + length > len(content):
            raise DamagedFileError(tr("its last {count} bytes are missing", count=at + 8 + length - len(content)))
        yield kind, content[at + 8 : at + 8 + length]
        at += 8 + length + (-length % 8 if kind != _COMPRESSED else 0)


def _variables(body: memoryview, order: str, name: str | None, depth: int) -> Variables:
    if not body or depth > _DEEPEST:
        return {}
    (_, flags), (_, sizes), (_, own_name), *parts = _elements(body, order)
    kind, name = struct.unpack_from(order + "I", flags)[0] & 0xFF, name or bytes(own_name).decode("latin-1")
    if kind in (_CELL, _STRUCT):
        fields = [""]
        if kind == _STRUCT:
            (_, width), (_, names), *parts = parts
            fields = [
                field.decode("latin-1") for field in np.frombuffer(names, f"S{struct.unpack(order + 'i', width)[0]}")
            ]
        found = Variables()
        for at, (_, part) in enumerate(parts):
            found |= _variables(part, order, f"{name}{at // len(fields) or ''}.{fields[at % len(fields)]}", depth + 1)
        return found
    if not parts or parts[0][0] not in _TYPES or _CHARACTERS != kind < _FIRST_NUMERIC:
        return {}
    values, shape = np.frombuffer(parts[0][1], order + _TYPES[parts[0][0]]), np.frombuffer(sizes, order + "i4").tolist()
    if kind == _CHARACTERS:
        return {name: "".join(map(chr, values[:100].tolist()))}
    check_size(1, math.prod(shape))
    return {name: values.astype(float).reshape(shape, order="F")}
