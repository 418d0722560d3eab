"""The largest and strangest files that are read, so that any file takes bounded time and memory."""

import math
import stat
from pathlib import Path

from ...errors import EcgError
from ...language import tr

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
        super().__init__(tr("The file is damaged or cut short ({cause}); copy or export it again.", cause=cause))


def bytes_of(path: Path, most: int | None = None) -> bytes:
    """The first `most` bytes of a file, or all of one that is within the limit."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise EcgError(tr("{name} is not an ordinary file; give the ECG's own file.", name=path.name))
    if most is None and status.st_size > MOST_BYTES:
        raise EcgError(
            tr(
                "The file holds {st_size:.0f} MB, over the limit of {most_bytes:.0f} MB; "
                "export a shorter part of the recording.",
                st_size=status.st_size / 1000000.0,
                most_bytes=MOST_BYTES / 1000000.0,
            )
        )
    with path.open("rb") as file:
        return file.read(most)


def is_ecg_rate(rate_hz: float) -> bool:
    return LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ


def check_duration(sample_count: int, rate_hz: float) -> None:
    if sample_count > LONGEST_S * rate_hz:
        raise EcgError(
            tr(
                "The recording lasts {sample_count} minutes, over the limit of {longest_s}; "
                "export a shorter part of it.",
                sample_count=math.ceil(sample_count / rate_hz / 60),
                longest_s=LONGEST_S // 60,
            )
        )


def check_size(channel_count: int, sample_count: int) -> None:
    """Refuse what is past the limits. Readers call it before they decode."""
    if channel_count > MOST_CHANNELS or channel_count * sample_count > MOST_VALUES:
        raise EcgError(
            tr(
                "The file holds {channel_count} channels of {sample_count} samples, over the limit of "
                "{most_channels} channels or {most_values} million values; export a smaller part of it.",
                channel_count=channel_count,
                sample_count=sample_count,
                most_channels=MOST_CHANNELS,
                most_values=MOST_VALUES // 10**6,
            )
        )
