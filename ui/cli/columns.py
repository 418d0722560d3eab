"""Plain-text tables."""

from collections.abc import Sequence

import click


def echo_table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print aligned columns. None is blank, and no control character in a name reaches the terminal."""
    lines = [list(heads), *([_printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def _printable(cell: object) -> str:
    return "" if cell is None else "".join(letter if letter.isprintable() else " " for letter in str(cell))
