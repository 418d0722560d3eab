"""How a report is laid out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PrintOptions:
    pass
