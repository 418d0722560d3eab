"""The front panel's display and patient questions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BedsideSettings:
    pass
