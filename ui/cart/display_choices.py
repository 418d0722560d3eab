"""What the display keys have chosen. Set-up gives the starting values; none of them touches a stored ECG."""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

from ecgcart import leads
from ecgcart.analysis.cleaning.display_filters import MUSCLE_HZ, DisplayFilters
from ecgcart.language import later, tr
from ecgcart.placement import Placement
from ecgcart.settings.store import Settings

from .trace_layout import TraceView

Value = TypeVar("Value")
LEAD_COUNTS = (12, 6, 3)
SPEEDS = (25, 50)
GAINS = (5, 10, 20)
# Baseline, mains and muscle filter, in the order of the Filter key.
_FILTER_STEPS = {
    (True, True, False): later("Base, mains"),
    (True, True, True): later("All, {muscle} Hz"),
    (False, True, False): later("Mains"),
    (False, False, False): later("None", "filter"),
}


def _after(value: Value, values: tuple[Value, ...]) -> Value:
    return values[(values.index(value) + 1) % len(values)] if value in values else values[0]


@dataclass(frozen=True)
class DisplayChoices:
    lead_count: int
    cabrera: bool
    speed_mm_per_s: int
    gain_mm_per_mv: int
    pixels_per_mm: float | None
    filters: DisplayFilters
    group: int = 0

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        usual = settings.bedside
        low_pass_hz = MUSCLE_HZ if usual.muscle_filter else None
        filters = DisplayFilters(usual.baseline_filter, usual.mains_filter, settings.analysis.mains_hz, low_pass_hz)
        scales = (usual.speed_mm_per_s, usual.gain_mm_per_mv, usual.pixels_per_mm)
        return cls(usual.lead_count, usual.cabrera_order, *scales, filters)

    def view(self, placement: Placement, *, screening: bool) -> TraceView:
        order = leads.CABRERA if self.cabrera else leads.STANDARD
        groups = [order[first : first + self.lead_count] for first in range(0, len(order), self.lead_count)]
        if self.lead_count == 3:
            groups.insert(0, ("II", "V1", "V5"))
        shown = ("I",) if screening else groups[self.group % len(groups)]
        return TraceView(shown, self.speed_mm_per_s, self.gain_mm_per_mv, self.pixels_per_mm, placement)

    def next_lead_count(self) -> Self:
        return replace(self, lead_count=_after(self.lead_count, LEAD_COUNTS), group=0)

    def other_order(self) -> Self:
        return replace(self, cabrera=not self.cabrera)

    def next_group(self) -> Self:
        return replace(self, group=self.group + 1)

    def previous_group(self) -> Self:
        return replace(self, group=self.group - 1)

    def next_speed(self) -> Self:
        return replace(self, speed_mm_per_s=_after(self.speed_mm_per_s, SPEEDS))

    def next_gain(self) -> Self:
        return replace(self, gain_mm_per_mv=_after(self.gain_mm_per_mv, GAINS))

    def next_filters(self) -> Self:
        baseline, mains, muscle = _after(self._switches, tuple(_FILTER_STEPS))
        low_pass_hz = MUSCLE_HZ if muscle else None
        return replace(self, filters=replace(self.filters, baseline=baseline, mains=mains, low_pass_hz=low_pass_hz))

    @property
    def filters_in_brief(self) -> str:
        return tr(_FILTER_STEPS.get(self._switches, later("As set up")), muscle=MUSCLE_HZ)

    @property
    def filters_in_words(self) -> str:
        mains = tr("mains {frequency} Hz", frequency=self.filters.mains_hz) if self.filters.mains_hz else tr("mains")
        offered = (tr("baseline"), mains, f"{MUSCLE_HZ} Hz")
        names = ", ".join(name for name, on in zip(offered, self._switches, strict=True) if on)
        return tr("Display filters: {names}", names=names) if names else tr("Display filters: none")

    @property
    def _switches(self) -> tuple[bool, bool, bool]:
        return self.filters.baseline, self.filters.mains, self.filters.low_pass_hz is not None
