"""How much memory this process holds."""

from pathlib import Path


def resident_mb(*, peak: bool = False) -> float:
    """NaN on a system other than Linux."""
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    field = "VmHWM" if peak else "VmRSS"
    return next(int(line.split()[1]) for line in status.read_text().splitlines() if line.startswith(field)) / 1024
