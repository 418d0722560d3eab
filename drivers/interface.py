"""What a device's module must supply, and the pieces that such modules share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from ecgcart.arrays import Flags, Floats, Ints
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.leads import INDEPENDENT
from ecgcart.settings.device import DeviceSettings

from .link import Link

CHANNELS = len(INDEPENDENT)
FULL_SCALE_COUNTS = 2**23 - 1
TEST_SIGNAL_HZ = 2.048e6 / 2**21  # the square wave of TI's ADS129x


class Inputs(Enum):
    ELECTRODES = auto()
    SHORTED = auto()
    TEST_SIGNAL = auto()


@dataclass(frozen=True, eq=False)
class Frames:
    """Decoded samples, one to a column. `steps` counts the sample periods since the one before: 1 if none was lost."""

    steps: Ints
    channels_uv: Floats
    electrodes_off: Flags


class BaseDriver(ABC):
    """The host's side of one connection. Making one raises `EcgError` if the settings do not suit the device."""

    title: ClassVar[str]
    choices: ClassVar[tuple[str, ...]]  # the fields of DeviceSettings that apply
    stop_command: ClassVar[bytes] = b""
    senses_leads_off: ClassVar[bool] = True
    test_signal_uv: ClassVar[float | None] = None  # its amplitude, if the chip has one

    inputs = Inputs.ELECTRODES  # what `start` connects the channels to
    baud = 115200
    rate_hz: int
    low_pass_hz: float | None = None
    leads_from_channels: Floats  # the matrix that gives I, II and V1 to V6
    # A loss of a multiple of this many samples does not show in `steps`. None if every loss shows.
    counter_period: int | None = None

    def __init__(self, settings: DeviceSettings) -> None:
        self.settings = settings

    @abstractmethod
    def start(self, link: Link) -> None:
        """Make sure that this is the right device, set it up, and start its stream."""

    @abstractmethod
    def decode(self, data: bytes) -> Frames:
        """The frames that these bytes complete. They may be any bytes, in any pieces."""

    def wrong_device(self, link: Link) -> EcgError:
        return EcgError(
            tr(
                "The device on {name} does not answer the {title} driver; "
                "check that it is switched on, and check the port and the driver in the set-up.",
                name=link.name,
                title=self.title,
            )
        )


class BaseFirmware(ABC):
    """The device's side, from the moment it is switched on. `settings` say how its board is wired."""

    rate_hz: int
    streaming = False

    def __init__(self, settings: DeviceSettings) -> None:
        self.settings = settings

    @abstractmethod
    def obey(self, data: bytes) -> bytes:
        """Take bytes from the host, and give the reply."""

    @abstractmethod
    def encode(self, leads_uv: Floats, electrodes_off: Flags) -> bytes:
        """The bytes for these samples of I, II and V1 to V6."""


def inner_signal_uv(inputs: Inputs, amplitude_uv: float, times_s: Floats) -> Floats:
    """What an emulated chip measures when its channels are not on the electrodes."""
    square_uv = np.where(times_s * TEST_SIGNAL_HZ % 1 < 0.5, amplitude_uv, -amplitude_uv)
    return np.tile(square_uv * (inputs is Inputs.TEST_SIGNAL), (CHANNELS, 1))


def channel_order(chosen: Sequence[str] | None, usual: tuple[str, ...]) -> tuple[str, ...]:
    """The lead on each channel."""
    order = tuple(name.strip().upper() for name in chosen) if chosen else usual
    if sorted(order) != sorted(INDEPENDENT):
        raise EcgError(
            tr(
                "The channel order {order} is impossible; name each of {independent} once.",
                order=", ".join(order),
                independent=", ".join(INDEPENDENT),
            )
        )
    return order


def sorting_matrix(order: Sequence[str]) -> Floats:
    """The matrix that puts channels of this order into the order of the independent leads."""
    return np.eye(CHANNELS)[[order.index(name) for name in INDEPENDENT]]


def unpack_counts(frames: Ints) -> Ints:
    """Rows of 24 bytes, three to a channel in two's complement, as one column of counts each."""
    parts = frames.reshape(-1, CHANNELS, 3).astype(np.int32)
    counts: Ints = (parts[..., 0] << 24 | parts[..., 1] << 16 | parts[..., 2] << 8).T >> 8
    return counts


def pack_counts(counts: Floats) -> Ints:
    """The reverse of `unpack_counts`, clipping as a converter does."""
    clipped = np.clip(np.rint(counts.T), -FULL_SCALE_COUNTS - 1, FULL_SCALE_COUNTS).astype(">i4", order="C")
    return clipped.view(np.uint8).reshape(-1, CHANNELS, 4)[..., 1:].reshape(-1, 3 * CHANNELS)


def saturated(counts: Ints) -> Flags:
    return np.abs(counts) > 0.98 * FULL_SCALE_COUNTS
