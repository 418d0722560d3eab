"""Where the computer's power comes from. A patient may be connected only while it runs on its battery."""

from dataclasses import dataclass

LOW_PERCENT = 20


@dataclass(frozen=True)
class Power:
    on_mains: bool
    percent: int | None = None  # None without a battery

    @property
    def is_low(self) -> bool:
        return not self.on_mains and self.percent is not None and self.percent <= LOW_PERCENT


def read_power() -> Power | None:
    """None if the system knows of no battery, which may also be a power bank that it cannot see."""
    import psutil

    try:
        battery = psutil.sensors_battery()
    except (AttributeError, OSError, RuntimeError, ValueError):
        return None
    return Power(bool(battery.power_plugged), round(battery.percent)) if battery else None
