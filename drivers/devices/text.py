"""A home-built board that prints eight numbers on a line for each sample, optionally after a counter."""

import math
import re
import time

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.errors import EcgError
from ecgcart.language import later, tr
from ecgcart.leads import INDEPENDENT
from ecgcart.settings.device import DeviceSettings

from ..electrodes import ELECTRODES
from ..interface import CHANNELS, BaseDriver, BaseFirmware, Frames, channel_order, sorting_matrix
from ..link import REPLY_TIMEOUT_S, Link

USUAL_RATE_HZ = 500
_SLOWEST_HZ, _FASTEST_HZ = 100, 4000
_RATE_TOLERANCE = 0.02
_SHORTEST_TIMING_S, _LONGEST_TIMING_S = 1.2, 4.0
_TIMING_STEP_S = 0.02
_SLOWEST_BAUD = 9600
_COUNTER_PERIOD = 256
_LINES_TO_LOCK = 5
_LONGEST_LINE = 400
_RANGE_UV = 400_000  # of the emulated board
_NUMBER = re.compile(rb"[-+]?(?:\d{1,10}(?:\.\d*)?|\.\d+)(?:[eE][-+]?0?\d)?")


def _numbers_in(line: bytes) -> list[float]:
    """The numbers on a line, or none if it holds anything else."""
    fields = line.replace(b",", b" ").replace(b";", b" ").split()
    readable = len(line) < _LONGEST_LINE and all(map(_NUMBER.fullmatch, fields))
    return [float(field) for field in fields] if readable else []


class Driver(BaseDriver):
    title = later("Text lines")
    senses_leads_off = False
    choices = ("sample_rate_hz", "channels", "uv_per_unit", "baud")

    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self.baud = settings.baud
        self.rate_hz = settings.sample_rate_hz or USUAL_RATE_HZ
        if not _SLOWEST_HZ <= self.rate_hz <= _FASTEST_HZ:
            raise EcgError(
                tr(
                    "{rate_hz} samples/s will not do; give a rate from {slowest_hz} to {fastest_hz}.",
                    rate_hz=self.rate_hz,
                    slowest_hz=_SLOWEST_HZ,
                    fastest_hz=_FASTEST_HZ,
                )
            )
        if not 1e-6 <= abs(settings.uv_per_unit) <= 1e6:
            raise EcgError(
                tr(
                    "A scale of {uv_per_unit:g} µV is impossible; give the µV that 1 stands for.",
                    uv_per_unit=settings.uv_per_unit,
                )
            )
        if self.baud < _SLOWEST_BAUD:
            raise EcgError(
                tr("{baud} baud is too slow; give the speed that the board uses, such as 115200.", baud=self.baud)
            )
        self.leads_from_channels = sorting_matrix(channel_order(settings.channels, INDEPENDENT))
        self._partial_line = b""
        self._columns: int | None = None
        self._first_lines: list[bytes] = []
        self._line_bytes = 1
        self._unreadable = 0
        self._last_seen: list[float] | None = None
        self._last_given: list[float] | None = None

    def start(self, link: Link) -> None:
        """Time the lines, since a wrong rate in the set-up would falsify every interval."""
        trial, heard, samples = Driver(self.settings), [], 0
        arrivals: list[tuple[float, int]] = []
        began_s, rate_hz = time.monotonic(), None
        while True:
            heard.append(link.receive())
            now_s = time.monotonic()
            samples += (fresh := int(trial.decode(heard[-1]).steps.sum()))
            if fresh and (not arrivals or now_s - arrivals[-1][0] > _TIMING_STEP_S):
                arrivals.append((now_s, samples))
                rate_hz = _rate_of(arrivals)
            timed_s = now_s - (arrivals[0][0] if arrivals else began_s)
            if rate_hz and timed_s > _SHORTEST_TIMING_S and abs(rate_hz / self.rate_hz - 1) < _RATE_TOLERANCE:
                link.unread = b"".join(heard)
                return
            if timed_s > (_LONGEST_TIMING_S if rate_hz else REPLY_TIMEOUT_S):
                break
        if rate_hz:
            raise EcgError(
                tr(
                    "The board on {name} sends about {rate_hz:.0f} lines a second, not {other_rate_hz}; "
                    "correct the rate in the set-up.",
                    name=link.name,
                    rate_hz=rate_hz,
                    other_rate_hz=self.rate_hz,
                )
            )
        raise EcgError(
            tr(
                "The device on {name} sends no lines of eight numbers; "
                "check the port, the baud rate and the driver in the set-up.",
                name=link.name,
            )
        )

    def decode(self, data: bytes) -> Frames:
        *lines, partial = (self._partial_line + data).split(b"\n")
        self._partial_line = partial[-_LONGEST_LINE:]
        samples = [sample for line in self._once_locked(lines) for sample in self._samples_from(line[-_LONGEST_LINE:])]
        steps = np.array([step for step, _ in samples], np.int64)
        values = np.array([numbers[-CHANNELS:] for _, numbers in samples]).reshape(-1, CHANNELS).T
        return Frames(steps, values * self.settings.uv_per_unit, np.zeros((len(ELECTRODES), len(steps)), bool))

    def _once_locked(self, lines: list[bytes]) -> list[bytes]:
        """Several lines in a row show whether there is a counter. The first of them may have lost its start."""
        for index, line in enumerate(lines):
            if self._columns is not None:
                return lines
            if line.strip():
                self._first_lines = [*self._first_lines[1 - _LINES_TO_LOCK :], line]
            columns = [len(_numbers_in(first)) for first in self._first_lines]
            if columns in ([CHANNELS] * _LINES_TO_LOCK, [CHANNELS + 1] * _LINES_TO_LOCK):
                self._columns = columns[0]
                self.counter_period = _COUNTER_PERIOD if self._columns > CHANNELS else 1
                return self._first_lines[1:] + lines[index + 1 :]
        return []

    def _samples_from(self, line: bytes) -> list[tuple[int, list[float]]]:
        """The samples that this line gives or confirms, each with its step."""
        numbers = _numbers_in(line)
        if len(numbers) != self._columns:
            # Without a counter, the length of the wreckage is the only sign of how many lines it was.
            self._unreadable += max(1, round(len(line) / self._line_bytes)) if line.strip() else 0
            return []
        if self._columns == CHANNELS:
            step, self._unreadable, self._line_bytes = 1 + self._unreadable, 0, len(line)
            return [(step, numbers)]
        before, self._last_seen = self._last_seen, numbers
        # A counter is believed when the next one follows it, and wraps at no less than it has been seen to hold.
        if before is None or _step(before, numbers, _COUNTER_PERIOD) != 1:
            return []
        largest = int(min(before[0], numbers[0], 2**31))
        self.counter_period = period = max(self.counter_period or 0, 1 << max(largest, 0).bit_length())
        given, self._last_given = self._last_given, numbers
        if given is before:
            return [(1, numbers)]
        return [(_step(given, before, period) if given else 1, before), (1, numbers)]


def _step(before: list[float], after: list[float], period: int) -> int:
    return math.floor(after[0] - before[0] - 1) % period + 1


def _rate_of(arrivals: list[tuple[float, int]]) -> float | None:
    """Samples a second, as the median over all pairs of arrivals that lie well apart, since any may be late."""
    times_s, samples = np.array(arrivals).reshape(-1, 2).T
    apart_s, between = np.subtract.outer(times_s, times_s), np.subtract.outer(samples, samples)
    far = apart_s > _SHORTEST_TIMING_S / 2
    return float(np.median(between[far] / apart_s[far])) if far.any() else None


class Firmware(BaseFirmware):
    streaming = True

    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self.rate_hz = settings.sample_rate_hz or USUAL_RATE_HZ
        self.with_counter = True
        self._channels_from_leads = sorting_matrix(channel_order(settings.channels, INDEPENDENT)).T
        self._counter = 0

    def obey(self, data: bytes) -> bytes:
        return b""

    def encode(self, leads_uv: Floats, electrodes_off: Flags) -> bytes:
        count = leads_uv.shape[1]
        values = np.clip(self._channels_from_leads @ leads_uv, -_RANGE_UV, _RANGE_UV) / self.settings.uv_per_unit
        counters = (self._counter + np.arange(count)) % _COUNTER_PERIOD
        self._counter += count
        rows = np.vstack([counters, values]) if self.with_counter else values
        lines: bytes = (b",".join([b"%.6g"] * len(rows)) + b"\r\n") * count
        return lines % tuple(rows.T.ravel().tolist())
