"""What is measured on the derived vectorcardiogram."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vectorcardiogram:
    qrs_t_angle_deg: int | None = None
