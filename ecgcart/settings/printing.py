"""How a report is laid out."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from ..errors import EcgError
from ..language import tr, tr_in

MOST_RHYTHM_LEADS = 3


class Layout(StrEnum):
    STANDARD = "standard"  # average beats and a rhythm strip
    CABRERA = "cabrera"  # the same, with the limb leads in Cabrera's order
    AMERICAN = "american"  # four consecutive columns of 2.4 s and a rhythm strip
    SIX_BY_TWO = "6x2"
    TWELVE_BY_ONE = "12x1"
    BOTH = "both"  # the average beats, and then the strips of 6x2
    RHYTHM = "rhythm"  # the rhythm leads from first sample to last, on as many pages as they need


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class Grid(StrEnum):
    COLOUR = "colour"
    GREY = "grey"
    NONE = "none"


@dataclass(frozen=True)
class PrintOptions:
    layout: Layout = Layout.STANDARD
    paper: Paper = Paper.A4
    grid: Grid = Grid.COLOUR
    speed_mm_per_s: Literal[25, 50] = 25
    gain_mm_per_mv: Literal[5, 10, 20] = 10
    half_gain_chest: bool = False
    cabrera_order: bool = False  # gives any layout Cabrera's order
    rhythm_leads: tuple[str, ...] = ("II",)
    ticks: bool = True  # wave limits on the average beats
    beat_marks: bool = False  # + under the beats that were averaged
    # The filters act on printed strips only, never on the measurements or the average beats.
    baseline_filter: bool = True
    mains_filter: bool = True
    low_pass_hz: Literal[25, 40, 100, 150] | None = None
    interpretation: bool = True  # without it, critical values and warnings are still printed
    reasons: bool = True
    minnesota: bool = False
    matrix_page: bool = False
    vector_page: bool = False
    rr_page: bool = False
    comparison_page: bool = False

    def __post_init__(self) -> None:
        if not 1 <= len(set(self.rhythm_leads)) == len(self.rhythm_leads) <= MOST_RHYTHM_LEADS:
            named = ", ".join(self.rhythm_leads) or tr_in("rhythm leads", "none")
            raise EcgError(
                tr(
                    "The rhythm leads are {named}; choose one to {most_rhythm_leads} different leads.",
                    named=named,
                    most_rhythm_leads=MOST_RHYTHM_LEADS,
                )
            )
