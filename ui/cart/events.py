"""Events held out of the look-back. Each stays, with its own hook-up, until it is recorded or dismissed."""

from dataclasses import dataclass

from .attempt import Kind
from .hookups import HookUp
from .look_back import LookBack


@dataclass(eq=False)
class HeldEvent:
    """`finding` is why the cart held it by itself; the technician's own have none."""

    look_back: LookBack
    hook_up: HookUp
    kind: Kind
    finding: str | None = None


class HeldEvents:
    """`shown` is the one on the display, in place of the live traces."""

    def __init__(self) -> None:
        self.all: list[HeldEvent] = []
        self.shown: HeldEvent | None = None

    @property
    def waiting(self) -> list[HeldEvent]:
        return [event for event in self.all if event is not self.shown]

    def show_next(self) -> None:
        place = self.all.index(self.shown) + 1 if self.shown else 0
        self.shown = self.all[place % len(self.all)] if self.all else None

    def put_by(self) -> None:
        """Back to the live traces, with the event kept."""
        self.shown = None

    def dismiss(self, event: HeldEvent) -> None:
        self.all = [each for each in self.all if each is not event]
        if event is self.shown:
            self.shown = None
