"""The link to a central archive. It never holds a password."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CentralSettings:
    pass
