"""Which front end is connected, and where."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DeviceSettings:
    pass
