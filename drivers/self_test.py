"""Checking a board against its chip's own test signal, and its noise with the inputs shorted."""

import contextlib
import time
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecgcart.arrays import Flags, Floats, Ints
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.device import DeviceSettings

from .devices import device
from .emulation.body import is_demo
from .emulation.emulator import Emulator
from .interface import TEST_SIGNAL_HZ, BaseDriver, Inputs
from .link import REPLY_TIMEOUT_S, Link

TEST_S, SHORTED_S, SETTLE_S = 4.0, 1.0, 0.25
MOST_RATE_ERROR, MOST_GAIN_ERROR = 0.03, 0.05
MOST_NOISE_UV = 10.0  # rms; the data sheets give under 3
MOST_LOST = 0.001


@dataclass(frozen=True)
class ChannelResult:
    """`gain` is 1 when the size is right. `upright` is against the other channels."""

    gain: float
    upright: bool
    noise_uv: float

    @property
    def passed(self) -> bool:
        return abs(self.gain - 1) <= MOST_GAIN_ERROR and self.upright and self.noise_uv <= MOST_NOISE_UV


@dataclass(frozen=True)
class BoardResult:
    """The rate is timed twice: by the computer's clock, and in samples to a period of the test signal."""

    wanted_hz: int
    clocked_hz: float
    counted_hz: float
    lost_share: float
    channels: tuple[ChannelResult, ...]
    emulated: bool

    @property
    def passed(self) -> bool:
        in_time = all(abs(hz / self.wanted_hz - 1) <= MOST_RATE_ERROR for hz in (self.clocked_hz, self.counted_hz))
        return in_time and self.lost_share <= MOST_LOST and all(channel.passed for channel in self.channels)

    def lines(self) -> list[str]:
        rate = tr(
            "Rate: {clocked:.0f} samples/s by the clock and {counted:.0f} by the test signal; {wanted} is set. "
            "Lost: {lost:.2f} %.",
            clocked=self.clocked_hz,
            counted=self.counted_hz,
            wanted=self.wanted_hz,
            lost=100 * self.lost_share,
        )
        channels = [
            tr(
                "Channel {number}: gain {gain:.1f} %, {polarity}, noise {noise:.1f} µV rms",
                number=number,
                gain=100 * channel.gain,
                polarity=tr("upright") if channel.upright else tr("INVERTED"),
                noise=channel.noise_uv,
            )
            + ("" if channel.passed else "  ✗")
            for number, channel in enumerate(self.channels, start=1)
        ]
        verdict = tr("The board passes.") if self.passed else tr("The board FAILS; check its power and wiring.")
        emulated = [tr("This was the emulator, not a board.")] * self.emulated
        return [verdict, *emulated, rate, *channels]


def self_test(settings: DeviceSettings) -> BoardResult:
    """It takes several seconds, and needs the port to itself."""
    driver = device(settings.driver).Driver(settings)
    if driver.test_signal_uv is None:
        raise EcgError(tr("This driver knows of no test signal; check the board with an ECG simulator."))
    with contextlib.ExitStack() as stack:
        emulated = is_demo(settings.port)
        port = stack.enter_context(Emulator(settings)).port if emulated else str(settings.port)
        places, square_uv, clocked_hz = _take(settings, port, Inputs.TEST_SIGNAL, TEST_S)
        _, shorted_uv, _ = _take(settings, port, Inputs.SHORTED, SHORTED_S)
    high = _common_phase(square_uv)
    swings_uv = [np.median(row[high]) - np.median(row[~high]) if high.any() else 0.0 for row in square_uv]
    channels = tuple(
        ChannelResult(float(abs(swing_uv) / (2 * driver.test_signal_uv)), bool(swing_uv >= 0), float(noise.std()))
        for swing_uv, noise in zip(swings_uv, shorted_uv, strict=True)
    )
    halves = [later - earlier for earlier, later in pairwise(places[1:][np.diff(high)])]
    counted_hz = 2 * float(np.median(halves)) * TEST_SIGNAL_HZ if halves else 0.0
    lost_share = 1 - len(places) / int(np.ptp(places) + 1)
    return BoardResult(driver.rate_hz, clocked_hz, counted_hz, lost_share, channels, emulated)


def _common_phase(square_uv: Floats) -> Flags:
    """When most of the channels are in the upper half of their wave."""
    low, top = np.percentile(square_uv, [10, 90], axis=1, keepdims=True)
    high: Flags = (square_uv > (low + top) / 2).mean(axis=0) > 0.5
    return high


def _take(settings: DeviceSettings, port: str, inputs: Inputs, seconds: float) -> tuple[Ints, Floats, float]:
    """Each sample's number, the channels, and the samples to a second of the computer's clock."""
    driver: BaseDriver = device(settings.driver).Driver(settings)
    driver.inputs = inputs
    link, stop_command = Link(port, driver.baud, lambda: None), b""
    steps, parts, arrivals = [], [], [(time.monotonic(), 0)]
    try:
        driver.start(link)
        stop_command, arrivals = driver.stop_command, [(time.monotonic(), 0)]
        while arrivals[-1][1] < (SETTLE_S + seconds) * driver.rate_hz:
            frames = driver.decode(link.receive())
            if len(frames.steps):
                steps.append(frames.steps)
                parts.append(frames.channels_uv)
                arrivals.append((time.monotonic(), arrivals[-1][1] + int(frames.steps.sum())))
            elif time.monotonic() - arrivals[-1][0] > REPLY_TIMEOUT_S:
                raise EcgError(tr("The board on {name} answers but sends no samples; check its wiring.", name=port))
    finally:
        link.close(stop_command)
    places = np.concatenate(steps).cumsum()
    settled = places > SETTLE_S * driver.rate_hz
    times_s, counts = np.array(arrivals[1:]).T
    clocked_hz = float(np.polyfit(times_s - times_s[0], counts, 1)[0]) if len(counts) > 2 else 0.0
    return places[settled], np.hstack(parts)[:, settled], clocked_hz
