"""Events held out of the look-back. Each stays, with its own hook-up, until it is recorded or dismissed."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ecgcart.analysis.values import RATE_HZ
from ecgcart.placement import Placement

from .attempt import Kind
from .episodes import LiveEpisode, rank_of
from .hookups import HookUp
from .look_back import LookBack

MOST_ALERTS = 20  # each takes a megabyte, and a patient may have runs all day


@dataclass(eq=False)
class HeldEvent:
    """One with an `episode` is an alert: the cart held it by itself."""

    look_back: LookBack
    hook_up: HookUp
    kind: Kind
    placement: Placement
    episode: LiveEpisode | None = None

    @property
    def began_at(self) -> datetime | None:
        """When its episode began, or else its chosen ten seconds."""
        first = max(self.episode.start, self.look_back.start) if self.episode else self.look_back.chosen[0]
        start = self.look_back.recording.acquired_at
        return start and start + timedelta(seconds=(first - self.look_back.start) / RATE_HZ)


class HeldEvents:
    """`shown` is the one on the display, in place of the live traces."""

    def __init__(self) -> None:
        self.all: list[HeldEvent] = []
        self.shown: HeldEvent | None = None

    @property
    def waiting(self) -> list[HeldEvent]:
        return [event for event in self.all if event is not self.shown]

    @property
    def alerts(self) -> list[HeldEvent]:
        """The gravest first, and among equals the latest."""
        ranks = {event: rank_of(event.episode.finding) for event in reversed(self.all) if event.episode}
        return sorted(ranks, key=ranks.__getitem__)

    def add(self, event: HeldEvent) -> None:
        self.all.append(event)
        for spare in self.alerts[MOST_ALERTS:]:
            if spare is not self.shown:
                self.dismiss(spare)

    def show_next(self) -> None:
        place = self.all.index(self.shown) + 1 if self.shown else 0
        self.shown = self.all[place % len(self.all)] if self.all else None

    def put_by(self) -> None:
        """Back to the live traces, with the event kept."""
        self.shown = None

    def dismiss(self, *events: HeldEvent) -> None:
        self.all = [each for each in self.all if each not in events]
        if self.shown in events:
            self.shown = None

    def settle(self, hook_up: HookUp, first: int, last: int) -> None:
        """These samples have been recorded, which ends the alerts that they show."""
        own = (each for each in self.all if each.hook_up is hook_up)
        self.dismiss(*(each for each in own if each.episode and each.episode.is_in(first, last)))
