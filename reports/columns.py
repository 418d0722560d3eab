"""Text set in columns of lines, which can be measured first and broken between pages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from .pen import Align, Colour, Pen, Style


@dataclass(frozen=True)
class Words:
    x_mm: float  # from the left of the printed area
    text: str
    style: Style
    align: Align = "left"


@dataclass(frozen=True)
class Shade:
    left_mm: float
    width_mm: float
    colour: Colour


@dataclass(frozen=True)
class Line:
    words: tuple[Words, ...] = ()
    space_mm: float = 0.0  # below it
    shade: Shade | None = None

    @property
    def height_mm(self) -> float:
        return max((words.style.leading_mm for words in self.words), default=0.0) + self.space_mm

    def draw(self, pen: Pen, left_mm: float, top_mm: float) -> None:
        if self.shade:
            pen.box(left_mm + self.shade.left_mm, top_mm, self.shade.width_mm, self.height_mm + 0.03, self.shade.colour)
        baseline_mm = top_mm + max((words.style.ascent_mm for words in self.words), default=0.0)
        for words in self.words:
            pen.text(left_mm + words.x_mm, baseline_mm, words.text, words.style, words.align)


Column = list[Line]


def paragraph(text: str, style: Style, x_mm: float, width_mm: float, align: Align = "left") -> Column:
    """`text` wrapped to `width_mm`. For right alignment `x_mm` is its right edge."""
    return [Line((Words(x_mm, line, style, align),)) for line in style.wrapped(text, width_mm)]


def beside(*columns: Column) -> Column:
    """Columns joined line by line, so that they share their baselines."""
    return [
        Line(tuple(words for line in lines for words in line.words))
        for lines in zip_longest(*columns, fillvalue=Line())
    ]


def shaded(column: Column, shade: Shade, padding_mm: float = 0.0) -> Column:
    padding = [Line(space_mm=padding_mm)] if padding_mm else []
    return [replace(line, shade=shade) for line in (*padding, *column, *padding)]


def height_of(column: Sequence[Line]) -> float:
    return sum(line.height_mm for line in column)


def draw_column(pen: Pen, column: Sequence[Line], left_mm: float, top_mm: float) -> None:
    for line in column:
        line.draw(pen, left_mm, top_mm)
        top_mm += line.height_mm
