"""Spacing rows of traces so that none touches another, and breaking them into pages."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from ecgcart.arrays import Floats

from .layouts import WIDTH_MM

CLEARANCE_MM = 1.0
WIDEST_PITCH_MM = 50
LEAST_SPLIT_MM = 50  # with less room than this, traces start on the next page


@dataclass
class Outline:
    """How far a row's ink reaches above and below its baseline, in each millimetre of its width."""

    least_pitch_mm: float = 0.0
    above_mm: Floats = field(default_factory=lambda: np.zeros(WIDTH_MM + 1))
    below_mm: Floats = field(default_factory=lambda: np.zeros(WIDTH_MM + 1))

    def cover(self, left_mm: float, right_mm: float, low_mm: float, high_mm: float) -> None:
        span = slice(max(0, int(left_mm)), int(right_mm) + 1)
        self.above_mm[span] = np.maximum(self.above_mm[span], high_mm)
        self.below_mm[span] = np.maximum(self.below_mm[span], -low_mm)

    def cover_curve(self, x_mm: Floats, y_mm: Floats) -> None:
        bins = x_mm.astype(int)
        firsts = np.flatnonzero(np.diff(bins, prepend=-1))
        for reach_mm, height_mm in ((self.above_mm, y_mm), (self.below_mm, -y_mm)):
            reach_mm[bins[firsts]] = np.fmax(reach_mm[bins[firsts]], np.fmax.reduceat(height_mm, firsts))

    def pitch_to(self, lower: "Outline") -> float:
        """The least distance from this baseline to the next one down."""
        above_mm = np.pad(lower.above_mm, 1)
        widened_mm = np.maximum.reduce([above_mm[:-2], above_mm[1:-1], above_mm[2:]])
        return max(float((self.below_mm + widened_mm).max()) + CLEARANCE_MM, lower.least_pitch_mm)


def spaces_mm(rows: Sequence[Outline]) -> list[int]:
    """The least space above the first baseline, between each two, and below the last."""
    between = map(Outline.pitch_to, rows, rows[1:])
    return [math.ceil(space) for space in (rows[0].above_mm.max() + 0.5, *between, rows[-1].below_mm.max() + 0.5)]


def baselines_mm(rows: Sequence[Outline], height_mm: int) -> list[int]:
    """Baselines from the top, as evenly spread as the traces allow, and on the grid's heavy lines if there is room."""
    spaces = spaces_mm(rows)
    rounded = [5 * math.ceil(space / 5) for space in spaces]
    spaces, step = (rounded, 5) if sum(rounded) <= height_mm else (spaces, 1)
    shares = [0.6, *[1.0] * (len(rows) - 1), 0.5]
    while sum(spaces) + step <= height_mm:
        tightest = min(range(len(spaces)), key=lambda at: (spaces[at] + step) / shares[at])
        if (spaces[tightest] + step) / shares[tightest] > WIDEST_PITCH_MM:
            break
        spaces[tightest] += step
    return list(accumulate(spaces[:-1]))


def rows_on_each_page(blocks: Sequence[Sequence[Outline]], first_room_mm: int, room_mm: int) -> Iterator[int]:
    """How many rows go on each page. A block is halved only when it would be alone and still not fit."""
    page: list[Outline] = []
    free_mm = first_room_mm
    if free_mm < LEAST_SPLIT_MM or sum(spaces_mm(blocks[0][:1])) > free_mm:
        yield 0
        free_mm = room_mm
    waiting = deque(blocks)
    while waiting:
        block = waiting.popleft()
        if sum(spaces_mm([*page, *block])) <= free_mm or (len(block) == 1 and not page):
            page += block
        elif page:
            yield len(page)
            page, free_mm = [], room_mm
            waiting.appendleft(block)
        else:
            middle = (len(block) + 1) // 2
            waiting.extendleft((block[middle:], block[:middle]))
    yield len(page)
