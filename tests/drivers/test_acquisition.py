"""Each driver against its emulator, through a real port."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from ecgcart.drivers.acquisition import Acquisition, State, check_device
from ecgcart.drivers.devices import ads1298, cyton
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.stream import SETTLE_S
from ecgcart.drivers.synthetic import synthetic_recording, true_values
from ecgcart.errors import EcgError
from ecgcart.recording import SourceKind
from ecgcart.settings.device import DeviceSettings
from tests.drivers.bench import QUIET, error_uv, posix_only, run_on, streaming, terminal_to, wait_until

OTHER_ORDER = ("II", "V1", "V2", "I", "V6", "V5", "V4", "V3")


@pytest.mark.parametrize(
    ("driver", "choices", "low_pass_hz", "tolerance_uv"),
    [
        ("ads1298", {}, 150, 15),
        ("ads1298", {"sample_rate_hz": 1000, "channels": OTHER_ORDER}, 150, 15),
        ("ads1298", {"sample_rate_hz": 500}, 131, 1),
        ("cyton", {}, 65, 30),
        ("cyton", {"wiring": "B"}, 65, 30),
        ("text", {"sample_rate_hz": 1000, "channels": OTHER_ORDER, "uv_per_unit": 4.88}, None, 15),
    ],
)
def test_the_patients_signal_arrives(driver, choices, low_pass_hz, tolerance_uv):
    with streaming(driver, **choices) as acquisition:
        recording = acquisition.first_seconds(3)
    skipped_s = SETTLE_S + (0.001 if driver == "text" else 0)  # a first line may have lost its start
    assert error_uv(acquisition.buffer.read(0, 1500), skipped_s=skipped_s) < tolerance_uv
    assert (recording.sample_rate_hz, recording.duration_s) == (500, 3)
    assert (recording.gaps, recording.lead_off, recording.bandwidth.low_pass_hz) == ((), (), low_pass_hz)
    assert recording.emulated
    assert recording.acquired_at.tzinfo
    assert not (recording.samples_uv % 0.25).any()


def test_pacing_spikes_are_found_before_decimation():
    with streaming(subject="sequential-pacing") as acquisition:
        run_on(acquisition, 5)
        spikes = acquisition.cut(500, 2000).spikes
    true_s = [spike.time_s - SETTLE_S - 1 for spike in true_values("sequential-pacing").spikes]
    assert [spike.time_s for spike in spikes] == pytest.approx([t for t in true_s if 0 <= t < 3], abs=0.001)
    assert all(0.2 < spike.width_ms < 1.3 for spike in spikes)


def test_the_ads1298_is_given_the_registers_of_tis_board():
    with streaming() as acquisition:
        registers = acquisition.emulator.firmware.registers
    assert registers[1:0x11].hex() == "8310cc03" + "00" * 8 + "0602ff02"
    assert registers[0x17:0x1A].hex() == "020ae3"


def test_an_ads1298_left_streaming_in_json_mode_is_taken_over():
    def leave_running(emulator):
        emulator.firmware.obey(b"start\nrdatac\njsonlines\nhalf a comm")

    with streaming(prepare=leave_running) as acquisition:
        assert acquisition.emulator.firmware.rate_hz == 4000
        assert not acquisition.first_seconds(1).gaps


def test_a_cyton_left_streaming_with_a_daisy_is_taken_over():
    class WithDaisy(cyton.Firmware):
        daisy = streaming = True

        def _obey(self, command):
            if command == b"c":
                self.daisy = False
                return b"daisy removed$$$"
            return super()._obey(command).replace(b"LIS3DH", b"On Daisy ADS1299 Device ID: 0x3E\nLIS3DH")

    with streaming(
        "cyton", prepare=lambda emulator: setattr(emulator, "firmware", WithDaisy(DeviceSettings()))
    ) as cart:
        assert not cart.emulator.firmware.daisy


@posix_only
@pytest.mark.parametrize("driver", ["ads1298", "cyton"])
def test_a_serial_device_is_recorded_as_one_and_left_stopped_and_free(driver):
    with Emulator(DeviceSettings(driver=driver), QUIET, speed=4) as emulator, terminal_to(emulator) as port:
        threads = threading.enumerate()
        with Acquisition(DeviceSettings(port, driver)) as acquisition:
            recording = acquisition.first_seconds(2)
        assert set(threading.enumerate()) <= set(threads)
        wait_until(lambda: not emulator.firmware.streaming)
        assert f"on {port} works" in check_device(DeviceSettings(port, driver))
    assert (recording.source.kind, acquisition.emulator) == (SourceKind.DEVICE, None)
    assert error_uv(acquisition.buffer.read(0, 1000)) < 30


def test_closing_ends_every_thread_even_during_a_handshake():
    threads = threading.enumerate()
    acquisition = Acquisition(DeviceSettings())
    acquisition.emulator.stall()
    with acquisition:
        wait_until(lambda: "ecgcart-port" in [thread.name for thread in threading.enumerate()])
    assert set(threading.enumerate()) <= set(threads)
    assert acquisition.status.state is State.CLOSED


@posix_only
def test_a_thread_that_computes_for_two_seconds_loses_no_sample():
    with (
        Emulator(DeviceSettings(), QUIET) as emulator,
        terminal_to(emulator) as port,
        Acquisition(DeviceSettings(port)) as acquisition,
    ):
        blocked_at = run_on(acquisition, 0.2)
        until = time.monotonic() + 2
        while time.monotonic() < until:
            pass
        assert acquisition.buffer.end > blocked_at + 100
        run_on(acquisition, 0.5)
    assert acquisition.status.lost_s == 0
    assert error_uv(acquisition.buffer.read(0)) < 15


def test_signal_from_before_clearing_can_never_be_cut():
    with streaming(speed=1) as acquisition:
        before = run_on(acquisition, 0.3)
        acquisition.emulator.play(replace(QUIET, rhythm=lambda timing: iter(())))
        acquisition.buffer.clear()
        run_on(acquisition, 1.5)
    with pytest.raises(EcgError, match="record the ECG again"):
        acquisition.cut(before - 100, acquisition.buffer.end)
    assert np.ptp(acquisition.cut(acquisition.buffer.start, acquisition.buffer.end).samples_uv, axis=1).max() < 1


def test_the_check_names_electrodes_that_are_off():
    with Emulator(DeviceSettings(), speed=4) as emulator:
        emulator.lead_off("LL", "V4")
        assert check_device(DeviceSettings(emulator.port)).endswith("these electrodes are off: LL, V4.")


@pytest.mark.parametrize(
    "settings", [DeviceSettings("demo:nobody"), DeviceSettings(driver="none"), DeviceSettings("demo:a.b")]
)
def test_bad_settings_are_a_fault_and_not_a_crash(settings):
    with Acquisition(settings) as acquisition:
        assert acquisition.status.state is State.FAULT
        with pytest.raises(EcgError):
            acquisition.first_seconds(1)


def test_the_command_lines_choices_override_the_set_up():
    saved = DeviceSettings("COM3", sample_rate_hz=1000, channels=ads1298.USUAL_ORDER)
    assert saved.overridden(None, None) == saved.overridden(None, "ads1298") == saved
    assert saved.overridden("demo", None) == replace(saved, port="demo")
    assert saved.overridden(None, "text") == DeviceSettings("COM3", "text")


@posix_only
def test_brainflow_reads_the_cyton_emulator():
    shim = pytest.importorskip("brainflow.board_shim")
    shim.BoardShim.disable_board_logger()
    settings = DeviceSettings(driver="cyton", wiring="B")
    with Emulator(settings, QUIET, speed=4) as emulator, terminal_to(emulator) as port:
        parameters = shim.BrainFlowInputParams()
        parameters.serial_port = port
        board = shim.BoardShim(shim.BoardIds.CYTON_BOARD, parameters)
        board.prepare_session()
        try:
            assert "Success" in board.config_board("x2050101X")
            board.start_stream()
            wait_until(lambda: board.get_board_data_count() >= 500)
            rows = board.get_board_data()[:, :500]
        finally:
            board.release_session()
    i, ii, *chest = synthetic_recording(QUIET, 2, 250).samples_uv
    assert rows[0].tolist() == [number % 256 for number in range(500)]
    assert np.ptp(rows[1:9] - [i, ii, *(lead + (i + ii) / 3 for lead in chest)], axis=1).max() < 0.1
