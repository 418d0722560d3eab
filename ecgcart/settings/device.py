"""Which front end is connected, and where."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class DeviceSettings:
    """With no port, the built-in emulator plays. A rate or channel order of None is the driver's usual one."""

    port: str | None = None
    driver: str = "ads1298"
    sample_rate_hz: int | None = None
    channels: tuple[str, ...] | None = None  # the lead on each of the eight channels
    baud: int = 460800
    uv_per_unit: float = 1.0
    wiring: Literal["A", "B"] = "A"
    inverted: bool = False

    def overridden(self, port: str | None, driver: str | None) -> "DeviceSettings":
        """These settings with the command line's choices. One driver's choices never carry over to another."""
        if driver and driver != self.driver:
            return DeviceSettings(port or self.port, driver)
        return replace(self, port=port or self.port)
