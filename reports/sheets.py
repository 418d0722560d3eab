"""The pages of one report: each has the same head and foot, and its number."""

from dataclasses import dataclass
from itertools import accumulate

from reportlab.pdfgen.canvas import Canvas

from ecgcart.language import tr
from ecgcart.settings.printing import Paper

from .columns import Column, Line, Words, draw_column, height_of
from .layouts import WIDTH_MM
from .pen import HEADING, SILVER, STRONG, Pen

PAPER_MM = {Paper.A4: (297.0, 210.0), Paper.LETTER: (279.4, 215.9)}
MARGIN_MM = 7.0
GAP_MM = 1.5
PAGE_NUMBER_MM = 30  # kept free at the right of the foot


@dataclass(frozen=True)
class Frame:
    head: Column
    foot: Column
    first_foot: Column  # the first page's foot also has the disclaimer


class Sheets:
    """Hands out the room between head and foot from the top down; `top_mm` is the first free height."""

    def __init__(self, canvas: Canvas, paper: Paper, frame: Frame) -> None:
        width_mm, self._height_mm = PAPER_MM[paper]
        self._canvas = canvas
        self._frame = frame
        self._numbers: list[str] = []
        self.pen = Pen(canvas, self._height_mm)
        self.left_mm = round((width_mm - WIDTH_MM) / 2, 1)
        self._start_page()

    @property
    def room_mm(self) -> float:
        return self._bottom_mm - self.top_mm

    @property
    def full_room_mm(self) -> float:
        """The room on a fresh page."""
        return self._height_mm - 2 * MARGIN_MM - 3 * GAP_MM - height_of(self._frame.head + self._frame.foot)

    def new_page(self, title: str = "", frame: Frame | None = None) -> None:
        """`frame` serves from now on, for pages drawn at another speed."""
        self._canvas.showPage()
        self._frame = frame or self._frame
        self._start_page()
        if title:
            self.write([Line((Words(0, title, HEADING),), space_mm=1)])

    def write(self, *columns: Column) -> None:
        """Set columns side by side, carrying what does not fit on to further pages."""
        while True:
            counts = [self._fitting(column) for column in columns]
            for column, count in zip(columns, counts, strict=True):
                draw_column(self.pen, column[:count], self.left_mm, self.top_mm)
            self.top_mm += max(height_of(column[:count]) for column, count in zip(columns, counts, strict=True))
            columns = tuple(column[count:] for column, count in zip(columns, counts, strict=True))
            if not any(line.words for column in columns for line in column):
                return
            self.new_page()

    def finish(self) -> None:
        """End the last page, and fill in the page numbers now that their count is known."""
        self._canvas.showPage()
        for number, form in enumerate(self._numbers, 1):
            self._canvas.beginForm(form)
            right_mm, baseline_mm = self.left_mm + WIDTH_MM, self._height_mm - MARGIN_MM - 0.9
            words = tr("Page {number} of {total}", number=number, total=len(self._numbers))
            self.pen.text(right_mm, baseline_mm, words, STRONG, "right")
            self._canvas.endForm()

    def _fitting(self, column: Column) -> int:
        return sum(bottom_mm <= self.room_mm for bottom_mm in accumulate(line.height_mm for line in column))

    def _start_page(self) -> None:
        foot = self._frame.foot if self._numbers else self._frame.first_foot
        foot_mm = self._height_mm - MARGIN_MM - height_of(foot)
        rule_mm = MARGIN_MM + height_of(self._frame.head) + GAP_MM / 2
        draw_column(self.pen, self._frame.head, self.left_mm, MARGIN_MM)
        self.pen.segments([self.left_mm, rule_mm, self.left_mm + WIDTH_MM, rule_mm], 0.2, SILVER)
        draw_column(self.pen, foot, self.left_mm, foot_mm)
        self._numbers.append(f"number{self._canvas.getPageNumber()}")
        self._canvas.doForm(self._numbers[-1])
        self.top_mm = rule_mm + 1.5 * GAP_MM
        self._bottom_mm = foot_mm - GAP_MM
