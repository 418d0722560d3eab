"""The Huffman codes of SCP-ECG: its default table, and tables of a file's own."""

import struct
from dataclasses import dataclass

from ...language import tr
from ..common.limits import DamagedFileError

DEFAULT_TABLE_MARK = 19999
_ENTRY = struct.Struct("<BBBhI")


@dataclass(frozen=True)
class Code:
    """A prefix stands for `value`, for the signed number in the next `value_bits`, or for a switch to table `value`."""

    value: int = 0
    value_bits: int = 0
    switches: bool = False


Table = dict[str, Code]

DEFAULT_TABLE: Table = {
    "0": Code(0),
    **{"1" * size + "00": Code(size) for size in range(1, 9)},
    **{"1" * size + "01": Code(-size) for size in range(1, 9)},
    "1" * 9 + "0": Code(value_bits=8),
    "1" * 10: Code(value_bits=16),
}


def parse_tables(section: bytes) -> list[Table]:
    (table_count,) = struct.unpack_from("<H", section)
    if table_count == DEFAULT_TABLE_MARK:
        return [DEFAULT_TABLE]
    tables, position = [], 2
    for _ in range(table_count):
        (entry_count,) = struct.unpack_from("<H", section, position)
        end = position + 2 + entry_count * _ENTRY.size
        table = {}
        for prefix_bits, total_bits, mode, value, prefix in _ENTRY.iter_unpack(section[position + 2 : end]):
            if not 0 < total_bits <= prefix_bits + 32 or prefix_bits > min(total_bits, 32):
                raise DamagedFileError(tr("a Huffman code is impossible"))
            table[f"{prefix:032b}"[::-1][:prefix_bits]] = Code(value, total_bits - prefix_bits, switches=mode == 0)
        tables.append(table)
        position = end
    return tables


def decode(data: bytes, tables: list[Table], count: int) -> list[int]:
    """Up to `count` values; fewer if the data ends first."""
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}" if data else ""
    all_lengths = [sorted({len(prefix) for prefix in table}) for table in tables]
    table, lengths = tables[0], all_lengths[0]
    values: list[int] = []
    position = 0
    while len(values) < count:
        for length in lengths:
            if code := table.get(bits[position : position + length]):
                break
        else:
            break
        start = position + length
        position = start + code.value_bits
        if position > len(bits):
            break
        if code.switches:
            if not length or not 0 < code.value <= len(tables):
                raise DamagedFileError(tr("a Huffman table is missing"))
            table, lengths = tables[code.value - 1], all_lengths[code.value - 1]
        elif code.value_bits:
            values.append(int(bits[start:position], 2) - (int(bits[start]) << code.value_bits))
        else:
            values.append(code.value)
    return values
