"""What a serial comparison says."""

from dataclasses import dataclass
from datetime import datetime

from ..interpretation.values import Statement


@dataclass(frozen=True)
class Comparison:
    significant_change: bool
    statements: tuple[Statement, ...] = ()
    compared_with: tuple[datetime | None, ...] = ()  # when each earlier ECG was taken, oldest first
    advice: tuple[str, ...] = ()  # for the technician, while the patient is still connected
