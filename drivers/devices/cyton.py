"""The OpenBCI Cyton, with every electrode measured against the right arm and the Wilson terminal computed.

A packet is 33 bytes: A0, a one-byte counter, 8 channels, 6 auxiliary bytes, and C0 to CF. There is no checksum.
"""

import re
from itertools import pairwise

import numpy as np

from ecgcart.arrays import Flags, Floats
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.settings.device import DeviceSettings

from ..electrodes import LEADS_FROM_ELECTRODES
from ..interface import (
    CHANNELS,
    FULL_SCALE_COUNTS,
    BaseDriver,
    BaseFirmware,
    Frames,
    Inputs,
    inner_signal_uv,
    pack_counts,
    saturated,
    unpack_counts,
)
from ..link import Link

DONGLE_USB_ID = (0x0403, 0x6015)
RATE_HZ = 250
_GAINS = (1, 2, 4, 6, 8, 12, 24)
_GAIN = 12  # half the default, to leave ±375 mV for electrode offsets
_REFERENCE_UV = 4.5e6
_PACKET_BYTES = 33
_HEADER, _FOOTER = 0xA0, 0xC0
_LONGEST_STUMBLE = 3  # a step of the counter; the packets between two brief losses are kept
_PACKETS_TO_LOCK = 3
_COUNTER_PERIOD = 256
_BANNER = b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nLIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
_INPUT_COMMANDS = {Inputs.SHORTED: b"0", Inputs.TEST_SIGNAL: b"-"}
_TEST_SIGNAL_UV = _REFERENCE_UV / 2400
_COMMAND = re.compile(rb"x.{8}|z.{4}|~.|[^xz~]", re.DOTALL)


def _leads_from_channels(settings: DeviceSettings) -> Floats:
    """Wiring A puts the right arm on the positive inputs, so its channels read upside down."""
    sign = -1 if (settings.wiring == "A") != settings.inverted else 1
    return np.asarray(sign * LEADS_FROM_ELECTRODES[:, 1:])


def recognises(heard: bytes) -> bool:
    """Whether these bytes hold a Cyton's reply or its stream."""
    return b"$$$" in heard or len(Driver(DeviceSettings()).decode(heard).steps) > 0


def _in_order(counters: list[int], longest_step: int) -> bool:
    return all(0 < (second - first) % _COUNTER_PERIOD <= longest_step for first, second in pairwise(counters))


class Driver(BaseDriver):
    title = "OpenBCI Cyton"
    choices = ("wiring", "inverted")
    stop_command = b"s"
    rate_hz = RATE_HZ
    low_pass_hz = 65  # our estimate, from the ADS1298's decimation filter
    counter_period = _COUNTER_PERIOD
    test_signal_uv = _TEST_SIGNAL_UV

    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self.leads_from_channels = _leads_from_channels(settings)
        self._undecoded = b""
        self._counter: int | None = None
        self._locked = False

    def start(self, link: Link) -> None:
        link.send(self.stop_command)
        link.expect(rb"\$\$\$", timeout_s=0.1)  # lets a running stream end
        banner = self._ask(link, b"v", rb"OpenBCI.*?\$\$\$")
        firmware = re.search(rb"Firmware: v(\d+)", banner)
        if firmware is None:
            raise EcgError(tr("The Cyton on {name} has firmware 1; update it to 2.0 or later.", name=link.name))
        if int(firmware[1]) > 2:  # before that the rate is fixed, and the 6 would switch channel 6 off
            self._ask(link, b"~6", rb"250Hz\$\$\$")
        if b"Daisy" in banner:
            self._ask(link, b"c", rb"removed\$\$\$")
        on_patient = self.inputs is Inputs.ELECTRODES
        reference = (b"10" if self.settings.wiring == "A" else b"01") if on_patient else b"00"
        for channel in range(1, CHANNELS + 1):
            drives_bias = on_patient and channel <= 2  # limbs only, so a loose chest electrode cannot disturb the rest
            command = b"x%d0%d0%d%sX" % (channel, _GAINS.index(_GAIN), drives_bias, reference)
            self._ask(link, command, rb"Channel set for %d\$\$\$" % channel)
        if not on_patient:
            self._ask(link, _INPUT_COMMANDS[self.inputs], rb"\$\$\$")
        link.send(b"b")

    def _ask(self, link: Link, command: bytes, reply: bytes) -> bytes:
        link.send(command)
        if heard := link.expect(reply):
            return heard
        if b"Communications timeout" in link.unread:
            raise EcgError(
                tr(
                    "The dongle on {name} cannot reach the Cyton; switch the board to PC and check its battery.",
                    name=link.name,
                )
            )
        raise self.wrong_device(link)

    def decode(self, data: bytes) -> Frames:
        data = self._undecoded + data
        position, steps, packets = 0, [], []
        while True:
            wanted = 1 if self._locked else _PACKETS_TO_LOCK
            if len(data) <= position + wanted * _PACKET_BYTES:
                break
            if self._packets_at(data, position, wanted):
                counter = data[position + 1]
                steps.append(1 if self._counter is None else (counter - self._counter - 1) % _COUNTER_PERIOD + 1)
                packets.append(data[position + 2 : position + 26])
                position, self._counter, self._locked = position + _PACKET_BYTES, counter, True
            elif self._locked:
                self._locked = False
            else:
                found = data.find(_HEADER, position + 1)
                position = found if found >= 0 else len(data)
        self._undecoded = data[position:]
        return self._frames(steps, b"".join(packets))

    def _packets_at(self, data: bytes, position: int, wanted: int) -> bool:
        """Whether packets whose counters can be believed lie here. The next header shows that the last one is whole."""
        starts = range(position, position + wanted * _PACKET_BYTES, _PACKET_BYTES)
        if not all(
            data[start] == data[start + _PACKET_BYTES] == _HEADER and data[start + _PACKET_BYTES - 1] & 0xF0 == _FOOTER
            for start in starts
        ):
            return False
        counters = [data[start + 1] for start in starts]
        if self._counter is None:
            return _in_order(counters, 1)
        if self._locked:
            return _in_order([self._counter, *counters], 1)
        return _in_order(counters, 1) or _in_order([self._counter, *counters], _LONGEST_STUMBLE)

    def _frames(self, steps: list[int], channels: bytes) -> Frames:
        counts = unpack_counts(np.frombuffer(channels, np.uint8))
        railed = saturated(counts)
        right_arm = railed.all(axis=0, keepdims=True)
        electrodes_off = np.concatenate([right_arm, railed & ~right_arm])
        return Frames(np.array(steps, np.int64), counts * (_REFERENCE_UV / _GAIN / FULL_SCALE_COUNTS), electrodes_off)


class Firmware(BaseFirmware):
    rate_hz = RATE_HZ

    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self._channels_from_leads = np.linalg.inv(_leads_from_channels(settings))
        self._gains = np.full((CHANNELS, 1), _GAINS[-1])
        self._counter = 0
        self._typed = b""
        self._inputs = Inputs.ELECTRODES

    def obey(self, data: bytes) -> bytes:
        self._typed += data
        replies = b""
        while command := _COMMAND.match(self._typed):
            self._typed = self._typed[command.end() :]
            reply = self._obey(command[0])
            replies += b"" if self.streaming else reply
        return replies

    def _obey(self, command: bytes) -> bytes:
        if command in (b"b", b"s", b"v"):
            self.streaming, self._counter = command == b"b", 0
        if command in (b"v", b"d", b"~6"):
            self._gains[:], self._inputs = _GAINS[-1], Inputs.ELECTRODES
        for inputs in (inputs for inputs, own in _INPUT_COMMANDS.items() if own == command):
            self._inputs = inputs
            return b"Success: Configured internal test signal.$$$"
        if setting := re.fullmatch(rb"x([1-8])[01]([0-6])[0-7][01]{3}X", command):
            self._gains[int(setting[1]) - 1] = _GAINS[int(setting[2])]
            self._counter = 0
            return b"Success: Channel set for %s$$$" % setting[1]
        return {
            b"v": _BANNER,
            b"V": b"v3.1.2$$$",
            b"d": b"updating channel settings to default$$$",
            b"D": b"060110$$$",
            b"~": b"Success: Sample rate is 250Hz$$$",
            b"x": b"Failure: Err: 9th char not X$$$",
        }.get(command[:1], b"")

    def encode(self, leads_uv: Floats, electrodes_off: Flags) -> bytes:
        count = leads_uv.shape[1]
        packets = np.zeros((count, _PACKET_BYTES), np.uint8)
        packets[:, 0], packets[:, -1] = _HEADER, _FOOTER
        packets[:, 1] = (self._counter + np.arange(count)) % _COUNTER_PERIOD
        channels_uv = self._channels_from_leads @ leads_uv
        if self._inputs is not Inputs.ELECTRODES:
            channels_uv = inner_signal_uv(self._inputs, _TEST_SIGNAL_UV, (self._counter + np.arange(count)) / RATE_HZ)
        packets[:, 2:26] = pack_counts(channels_uv * self._gains * (FULL_SCALE_COUNTS / _REFERENCE_UV))
        self._counter += count
        return packets.tobytes()
