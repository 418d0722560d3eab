"""TI's ADS1298 behind an Arduino Due with the HackEEG firmware 0.3, in its text mode.

A sample is a line of 48 base64 characters: a microsecond clock and a sample number, both 32-bit little-endian,
then the chip's 3 status bytes and 8 channels. There is no checksum. Registers are as in TI's data sheet SBAS459.
"""

import binascii
import json
import re

import numpy as np

from ecgcart.arrays import Flags, Floats, Ints
from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.leads import INDEPENDENT
from ecgcart.settings.device import DeviceSettings

from ..electrodes import ELECTRODES, spoiled_leads
from ..interface import (
    CHANNELS,
    FULL_SCALE_COUNTS,
    BaseDriver,
    BaseFirmware,
    Frames,
    Inputs,
    channel_order,
    inner_signal_uv,
    pack_counts,
    saturated,
    sorting_matrix,
    unpack_counts,
)
from ..link import Link
from ..ports import usb_id
from . import cyton

USUAL_ORDER = ("V6", "I", "II", "V2", "V3", "V4", "V5", "V1")  # TI's ECG front-end board
RATE_CODES = {500: 0x86, 1000: 0x85, 2000: 0x84, 4000: 0x83}
ID, CONFIG1, CONFIG2, CONFIG3, LOFF, CH1SET = range(6)
RLD_SENSP, RLD_SENSN, LOFF_SENSP, LOFF_SENSN = range(0x0D, 0x11)
CONFIG4, WCT1, WCT2 = range(0x17, 0x1A)
_CHIP_IDS = (0x92, 0xD2)
_GAINS = (6, 1, 2, 3, 4, 8, 12, 6)
_INPUT_CODES = {Inputs.ELECTRODES: 0, Inputs.SHORTED: 1, Inputs.TEST_SIGNAL: 5}
_TEST_SIGNAL_SHARE = 1 / 2400  # of the reference
_UV_PER_COUNT = 2.4e6 / 6 / FULL_SCALE_COUNTS
_BANDWIDTH_PER_RATE = 0.262
_CLOCK_TOLERANCE = 0.03  # between the chip's oscillator and the Arduino's
_LONGEST_LINE = 64

# With its padding a record is nine 32-bit words. Plain rows are several times quicker than a structured array.
_WORD, _WORDS = np.dtype("<u4"), 9
_CLOCK, _NUMBER = 0, 1
_STATUS_BYTES, _COUNT_BYTES = slice(8, 11), slice(11, 35)
_ALL_ON = (0xC0, 0x00, 0x00)
_LINE = re.compile(rb"^([A-Za-z0-9+/]{47})=\r?$", re.MULTILINE)
_TO_TEXT_MODE = b'{"COMMAND":"sdatac"}\n{"COMMAND":"text"}\n'
_VERSION_REPLY = rb"200 v\d[^\n]*\n"


class Driver(BaseDriver):
    title = "ADS1298"
    choices = ("sample_rate_hz", "channels")
    stop_command = b"sdatac\nstop\n"
    test_signal_uv = 2.4e6 * _TEST_SIGNAL_SHARE

    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self.rate_hz = settings.sample_rate_hz or max(RATE_CODES)
        if self.rate_hz not in RATE_CODES:
            raise EcgError(
                tr("The ADS1298 cannot take {rate_hz} samples/s; choose 500, 1000, 2000 or 4000.", rate_hz=self.rate_hz)
            )
        self.low_pass_hz = round(_BANDWIDTH_PER_RATE * self.rate_hz)
        order = channel_order(settings.channels, USUAL_ORDER)
        self.leads_from_channels = sorting_matrix(order)
        self._channel_of = [order.index(name) for name in INDEPENDENT]
        self._partial_line = b""
        self._last_seen: Ints = np.zeros((0, _WORDS), _WORD)
        self._last_seen_was_given = False
        self._last_given: Ints = np.zeros((0, _WORDS), _WORD)

    def start(self, link: Link) -> None:
        self._rule_out_cyton(link)
        self._ask(link, _TO_TEXT_MODE + self.stop_command + b"base64\n")
        chip = self._read_registers(link, [ID])
        if not chip or chip[0] not in _CHIP_IDS:
            raise EcgError(
                tr(
                    "The board on {name} finds no ADS1298 chip; check the chip's type, power and wiring.",
                    name=link.name,
                )
            )
        registers = self._registers()
        self._ask(link, b"".join(b"wreg %02X %02X\n" % pair for pair in registers.items()))
        # These set the rate and the scale. The lowest bit of CONFIG3 is a status.
        vital = [CONFIG3, CONFIG1, *range(CH1SET, CH1SET + CHANNELS)]
        reference, *others = self._read_registers(link, vital) or [0]
        if [reference & 0xFE, *others] != [registers[address] for address in vital]:
            raise EcgError(
                tr("The ADS1298 on {name} does not keep its settings; check its power and wiring.", name=link.name)
            )
        link.send(b"start\nrdatac\n")

    def decode(self, data: bytes) -> Frames:
        lines, _, partial = (self._partial_line + data).rpartition(b"\n")
        self._partial_line = partial[-_LONGEST_LINE:]
        found = np.frombuffer(binascii.a2b_base64(b"A".join([*_LINE.findall(lines), b""])), _WORD).reshape(-1, _WORDS)
        records = self._corroborated(found[found.view(np.uint8)[:, _STATUS_BYTES.start] >> 4 == 0xC])
        status, counts = (
            records.view(np.uint8)[:, _STATUS_BYTES],
            unpack_counts(records.view(np.uint8)[:, _COUNT_BYTES]),
        )
        return Frames(self._steps(records), counts * _UV_PER_COUNT, self._electrodes_off(status, counts))

    def _rule_out_cyton(self, link: Link) -> None:
        """A Cyton takes most letters as commands. D only asks for its defaults, and is unknown to HackEEG.

        V would not do, since firmware before 3.1 does not answer it.
        """
        if usb_id(link.name) != cyton.DONGLE_USB_ID:
            link.send(b"\nD\n")
            heard = link.expect(rb"\$\$\$|406 |STATUS_CODE", timeout_s=1) or link.unread
            if not cyton.recognises(heard):
                return
        raise EcgError(
            tr("The device on {name} seems to be an OpenBCI Cyton; choose the cyton driver.", name=link.name)
        )

    def _ask(self, link: Link, commands: bytes) -> bytes:
        """All the replies to `commands`; the reply to `version` marks their end."""
        link.send(commands + b"version\n")
        if (replies := link.expect(_VERSION_REPLY)) is not None:
            return replies
        if link.unread:
            raise self.wrong_device(link)
        raise EcgError(
            tr(
                "The board on {name} is silent. If the Arduino's LED blinks once a second, its firmware has found "
                "no ADS1298; check the chip's power and wiring, and reset it. If not, check the port and the driver.",
                name=link.name,
            )
        )

    def _read_registers(self, link: Link, addresses: list[int]) -> list[int]:
        replies = self._ask(link, b"".join(b"rreg %02X\n" % address for address in addresses))
        return [int(value, 16) for value in re.findall(rb"^([0-9A-Fa-f]{2})\s*$", replies, re.MULTILINE)]

    def _registers(self) -> dict[int, int]:
        lead_i, lead_ii = self._channel_of[:2]
        # The chip can form the Wilson terminal from its first four channels only.
        wilson = max(lead_i, lead_ii) < 4
        return {
            CONFIG1: RATE_CODES[self.rate_hz],
            CONFIG2: 0x10,
            CONFIG3: 0xCC,  # the 2.4 V reference, where the firmware chose 4 V, and the right-leg drive
            LOFF: 0x03,
            **{CH1SET + channel: _INPUT_CODES[self.inputs] for channel in range(CHANNELS)},
            RLD_SENSP: 1 << lead_i | 1 << lead_ii,
            RLD_SENSN: 1 << lead_i,
            LOFF_SENSP: 0xFF * (self.inputs is Inputs.ELECTRODES),
            LOFF_SENSN: (self.inputs is Inputs.ELECTRODES) << lead_i,
            CONFIG4: 0x02,
            WCT1: 0x08 | 2 * lead_i if wilson else 0,
            WCT2: 0xC0 | 2 * lead_ii << 3 | 2 * lead_i + 1 if wilson else 0,
        }

    def _corroborated(self, fresh: Ints) -> Ints:
        """The records whose number and clock fit a neighbour's, since either may be corrupt."""
        if not len(fresh):
            return fresh
        records = np.concatenate([self._last_seen, fresh])
        changes = records[1:] - records[:-1]
        follows = (changes[:, _NUMBER] == 1) & (changes[:, _CLOCK] < 4e6 / self.rate_hz)
        trusted = np.zeros(len(records), bool)
        trusted[1:] = follows
        trusted[:-1] |= follows
        trusted[0] &= not self._last_seen_was_given
        self._last_seen, self._last_seen_was_given = records[-1:], bool(trusted[-1])
        return records[trusted]

    def _steps(self, records: Ints) -> Ints:
        """A line lost on the way shows in the number; a conversion that the firmware missed, only in the clock."""
        before = self._last_given if len(self._last_given) else records[:1]
        series = np.concatenate([before, records])
        self._last_given = series[-1:]
        changes = (series[1:] - series[:-1]).astype(np.int64)
        numbered = np.maximum(changes[:, _NUMBER], 1)
        clocked = changes[:, _CLOCK] * (self.rate_hz / 1e6)
        missed = clocked - numbered > 0.7 + _CLOCK_TOLERANCE * numbered
        return np.where(missed, np.rint(clocked).astype(np.int64), numbered)

    def _electrodes_off(self, status: Ints, counts: Ints) -> Flags:
        if (status == _ALL_ON).all() and not saturated(counts).any():
            return np.zeros((len(ELECTRODES), len(status)), bool)
        bits = np.unpackbits(status.astype(np.uint8), axis=1).T.astype(bool)
        positive_off, negative_off = bits[11:3:-1][self._channel_of], bits[19:11:-1][self._channel_of]
        off = np.concatenate([negative_off[:1], positive_off])
        # A saturated lead that no bit explains: RA if both I and II are, and a limb electrode before a chest one.
        unexplained = saturated(counts)[self._channel_of] & ~spoiled_leads(off)
        both = unexplained[0] & unexplained[1]
        off[:3] |= np.array([both, unexplained[0] & ~both, unexplained[1] & ~both])
        off[3:] |= unexplained[2:] & ~off[:3].any(axis=0)
        return off


class Firmware(BaseFirmware):
    def __init__(self, settings: DeviceSettings) -> None:
        super().__init__(settings)
        self._lead_on = [INDEPENDENT.index(name) for name in channel_order(settings.channels, USUAL_ORDER)]
        self.registers = bytearray(256)
        self.registers[: CONFIG3 + 1] = _CHIP_IDS[0], 0x06, 0x40, 0xE0
        self.rate_hz = 250
        self.json_mode = False
        self.number = 0
        self.clock_us = 2**32 - 5_000_000  # it wraps soon, as it will every 72 minutes
        self._typed = b""
        self._converting = self._reading = False

    def obey(self, data: bytes) -> bytes:
        *lines, self._typed = (self._typed + data).split(b"\n")
        commands = [line.decode("latin-1").strip() for line in lines if line.strip()]
        replies = [self._obey_json(line) if self.json_mode else self._obey(*line.lower().split()) for line in commands]
        return "".join(f"{reply}\r\n" for reply in replies).encode()

    def _obey_json(self, line: str) -> str:
        command = re.search(r'"COMMAND"\s*:\s*"(\w+)"', line)
        reply = self._obey(command[1]) if command else "400 Bad Request"
        return json.dumps({"STATUS_CODE": int(reply[:3]), "STATUS_TEXT": reply[4:]}) if self.json_mode else reply

    def _obey(self, command: str, *arguments: str) -> str:
        if command in ("rreg", "wreg"):
            return self._use_register(command, arguments)
        if command == "version":
            return "200 v0.3.0"
        if command in ("start", "stop"):
            self._converting, self.number = command == "start", 0
        elif command in ("rdatac", "sdatac"):
            self._reading = command == "rdatac"
        elif command in ("text", "jsonlines"):
            self.json_mode = command == "jsonlines"
        elif command not in ("nop", "base64"):
            return "406 Error: Unrecognized command.\r\n"
        self.streaming = self._converting and self._reading
        return "200 Ok"

    def _use_register(self, command: str, arguments: tuple[str, ...]) -> str:
        if not re.fullmatch(r"rreg [0-9a-f]{2}|wreg [0-9a-f]{2} [0-9a-f]{2}", " ".join((command, *arguments))):
            return "402 Error: expected hexadecimal digits.\r\n"
        address, *value = (int(argument, 16) for argument in arguments)
        if not value:
            return f"200 Ok (Read Register {address:02X}) \r\n{self.registers[address]:02X}\r\n"
        if not self._reading:  # the chip ignores commands while it streams
            self.registers[address] = value[0]
        config = self.registers[CONFIG1]
        self.rate_hz = (32000 if config & 0x80 else 16000) >> (config & 7)
        return f"200 Ok (Write Register {address:02X} {value[0]:02X}) \r\n"

    def encode(self, leads_uv: Floats, electrodes_off: Flags) -> bytes:
        count = leads_uv.shape[1]
        reference_uv = 4e6 if self.registers[CONFIG3] & 0x20 else 2.4e6
        gains = np.array([[_GAINS[value >> 4 & 7]] for value in self.registers[CH1SET : CH1SET + CHANNELS]])
        records = np.zeros((count, _WORDS), _WORD)
        records[:, _NUMBER] = (self.number + np.arange(count)) % 2**32
        records[:, _CLOCK] = (self.clock_us + np.arange(count) * 1_000_000 // self.rate_hz) % 2**32
        records.view(np.uint8)[:, _STATUS_BYTES] = self._status(electrodes_off) if electrodes_off.any() else _ALL_ON
        channels_uv = leads_uv[self._lead_on]
        inputs = next(inputs for inputs, code in _INPUT_CODES.items() if code == self.registers[CH1SET] & 5)
        if inputs is not Inputs.ELECTRODES:
            times_s = (self.number + np.arange(count)) / self.rate_hz
            channels_uv = inner_signal_uv(inputs, reference_uv * _TEST_SIGNAL_SHARE, times_s)
        counts = channels_uv * (gains * FULL_SCALE_COUNTS / reference_uv)
        records.view(np.uint8)[:, _COUNT_BYTES] = pack_counts(counts)
        self.number += count
        self.clock_us += count * 1_000_000 // self.rate_hz
        lines = np.empty((count, 50), np.uint8)
        lines[:, :48] = np.frombuffer(binascii.b2a_base64(records.tobytes(), newline=False), np.uint8).reshape(-1, 48)
        lines[:, 47:] = tuple(b"=\r\n")
        return lines.tobytes()

    def _status(self, electrodes_off: Flags) -> Ints:
        bit_of_channel = 1 << np.arange(CHANNELS)
        positive = bit_of_channel @ electrodes_off[1:][self._lead_on] & self.registers[LOFF_SENSP]
        right_arm_inputs = bit_of_channel @ (np.array(self._lead_on) < 2)
        negative = right_arm_inputs * electrodes_off[0] & self.registers[LOFF_SENSN]
        word = 0xC00000 | (positive << 12 | negative << 4) * bool(self.registers[CONFIG4] & 0x02)
        return np.stack([word >> 16, word >> 8 & 0xFF, word & 0xFF], axis=1)
