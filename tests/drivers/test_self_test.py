"""The board check, and boards that are older or lack their chip."""

import socket

import numpy as np
import pytest
from click.testing import CliRunner

from ecgcart.drivers.acquisition import Acquisition
from ecgcart.drivers.devices import ads1298, cyton
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.self_test import self_test
from ecgcart.errors import EcgError
from ecgcart.settings.device import DeviceSettings
from ecgcart.ui.cli.main import cli

SLOW_ADS = DeviceSettings(driver="ads1298", sample_rate_hz=500)


@pytest.mark.parametrize("driver", ["ads1298", "cyton"])
def test_a_sound_board_has_its_rate_and_gain_and_the_command_says_that_it_was_emulated(driver):
    lines = CliRunner().invoke(cli, ["check-board", "--port", "demo", "--driver", driver]).stdout.splitlines()
    assert "emulator" in lines[1] and "Lost: 0.00 %" in lines[2]
    assert lines[3:] == [f"Channel {number}: gain 100.0 %, upright, noise 0.0 µV rms" for number in range(1, 9)]


def test_each_fault_is_found_on_its_own_channel(monkeypatch):
    sound, chance = ads1298.inner_signal_uv, np.random.default_rng(0)

    def faulty(*arguments):
        channels_uv = sound(*arguments) * np.array([[1], [-1], [0.5], [0], [1], [1], [1], [1]])
        channels_uv[4] += chance.normal(0, 30, channels_uv.shape[1])
        return channels_uv

    monkeypatch.setattr(ads1298, "inner_signal_uv", faulty)
    with Emulator(SLOW_ADS) as board:
        board.lose(0.02)
        result = self_test(SLOW_ADS.overridden(board.port, None))
    assert [channel.passed for channel in result.channels] == [True, False, False, False, False, True, True, True]
    assert (result.channels[1].upright, result.channels[2].gain) == (False, pytest.approx(0.5, abs=0.01))
    assert (result.channels[4].noise_uv, result.counted_hz) == pytest.approx((30, 500), rel=0.15)
    assert result.lost_share > 0.01 and not result.passed


def test_a_firmware_that_hangs_for_want_of_its_chip_is_told_by_its_blinking():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(EcgError, match="LED blinks"):
        self_test(SLOW_ADS.overridden(f"socket://127.0.0.1:{silent.getsockname()[1]}", None))


class SecondFirmware(cyton.Firmware):
    heard = b""

    def _obey(self, command):
        self.heard += command
        return super()._obey(command).replace(b"v3.1.2", b"v2.0.0").replace(b"Success: ", b"")


def test_a_cyton_with_firmware_2_is_never_told_its_rate():
    settings = DeviceSettings(driver="cyton")
    with Emulator(settings, speed=10) as board:
        board.firmware = SecondFirmware(settings)
        with Acquisition(settings.overridden(board.port, None)) as acquisition:
            assert np.ptp(acquisition.first_seconds(2).lead("V4")) > 500
    assert b"x8" in board.firmware.heard and b"~" not in board.firmware.heard
