"""The review station's choices."""

from dataclasses import dataclass

from .printing import Layout, PrintOptions


@dataclass(frozen=True)
class ReviewSettings:
    reviewer: str = ""  # the name that is offered; it is still asked for once in each sitting
    display: PrintOptions = PrintOptions(layout=Layout.AMERICAN)  # the viewer's layout, speed, gain and filters
