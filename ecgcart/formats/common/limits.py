"""The largest and strangest files that are read, so that any file takes bounded time and memory."""

import math
import stat
from pathlib import Path

from ...errors import EcgError

HEAD_BYTES = 65_536  # enough to recognise any format
SIGNAL_SUFFIXES = (".dat", ".mat")  # bare samples, which a WFDB header describes
MOST_BYTES = 100_000_000
MOST_VALUES = 25_000_000
MOST_CHANNELS = 512
LONGEST_S = 3600
LOWEST_RATE_HZ = 50
HIGHEST_RATE_HZ = 32_000


class DamagedFileError(EcgError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The file is damaged or cut short ({cause}); copy or export it again.")


def bytes_of(path: Path, most: int | None = None) -> bytes:
    """The first `most` bytes of a file, or all of one that is within the limit."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise EcgError(f"{path.name} is not an ordinary file; give the ECG's own file.")
    if most is None and status.st_size > MOST_BYTES:
        raise EcgError(
            f"The file holds {status.st_size / 1e6:.0f} MB, over the limit of {MOST_BYTES / 1e6:.0f} MB; "
            "export a shorter part of the recording."
        )
    with path.open("rb") as file:
        return file.read(most)


def is_ecg_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ


def check_duration(sample_count: int, rate_hz: float) -> None:
    if sample_count > LONGEST_S * rate_hz:
        raise EcgError(
            f"The recording lasts {math.ceil(sample_count / rate_hz / 60)} minutes, over the limit of "
            f"{LONGEST_S // 60}; export a shorter part of it."
        )


def check_size(channel_count: int, sample_count: int) -> None:
    """Refuse what is past the limits. Readers call it before they decode."""
    if channel_count > MOST_CHANNELS or channel_count * sample_count > MOST_VALUES:
        raise EcgError(
            f"The file holds {channel_count} channels of {sample_count} samples, over the limit of {MOST_CHANNELS} "
            f"channels or {MOST_VALUES // 10**6} million values; export a smaller part of it."
        )
