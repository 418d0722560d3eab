"""Faults on the wire and at the electrodes, each injected by the emulator."""

import os
import sys

import numpy as np
import pytest
import serial

from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.drivers import ports
from ecgcart.drivers.acquisition import Acquisition, State, check_device
from ecgcart.drivers.devices import NAMES, ads1298, cyton
from ecgcart.drivers.electrodes import ELECTRODES
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.stream import SETTLE_S
from ecgcart.errors import EcgError
from ecgcart.leads import CHEST
from ecgcart.settings.device import DeviceSettings
from tests.drivers.bench import error_uv, posix_only, problem_of, run_on, streaming, terminal_to, wait_until

each_device = pytest.mark.parametrize("driver", NAMES)
RANDOM_BYTES = np.random.default_rng(0).bytes(3000)


def everything(acquisition):
    return acquisition.cut(0, acquisition.buffer.end)


def is_on_time(acquisition, driver):
    """One sample out of place would leave several times this difference on a QRS."""
    return error_uv(acquisition.buffer.read(0), skipped_s=SETTLE_S + (0.002 if driver == "text" else 0)) < 30


def missed_s(acquisition):
    return acquisition.status.lost_s + acquisition.status.bridged_s


def until_it_streams(acquisition):
    wait_until(lambda: acquisition.status.state is State.STREAMING)
    return run_on(acquisition, 1)


@each_device
def test_starting_in_the_middle_of_a_frame(driver):
    with streaming(driver, prepare=lambda emulator: emulator.damage(lambda frames: frames[13:])) as acquisition:
        recording = acquisition.first_seconds(2)
    assert not recording.gaps
    assert np.ptp(recording.lead("II")) == pytest.approx(1330, abs=30)


@each_device
def test_garbage_and_corrupt_bytes_leave_gaps_and_the_rest_on_time(driver):
    damages = [
        lambda frames: frames[:70] + RANDOM_BYTES + frames[70:],
        lambda frames: frames[:20] + frames[31:],
        lambda frames: bytes(byte ^ 0x80 for byte in frames),
    ]
    with streaming(driver, speed=3) as acquisition:
        run_on(acquisition, 0.3)
        for damage in damages:
            lost_s = missed_s(acquisition)
            acquisition.emulator.damage(damage)
            wait_until(lambda: missed_s(acquisition) > lost_s)  # noqa: B023
            run_on(acquisition, 0.5)
        run_on(acquisition, 1)
    assert 1 <= len(everything(acquisition).gaps) <= len(damages)
    assert is_on_time(acquisition, driver)


def test_a_corrupt_value_that_still_decodes_is_bridged_and_not_a_spike():
    with streaming() as acquisition:
        acquisition.emulator.damage(lambda frames: frames[:19] + b"Q" + frames[20:])
        wait_until(lambda: acquisition.status.bridged_s)
        run_on(acquisition, 1)
    assert (everything(acquisition).gaps, everything(acquisition).spikes) == ((), ())
    assert is_on_time(acquisition, "ads1298")


@pytest.mark.parametrize(
    ("driver", "seconds", "speed"), [("ads1298", 1.5, 8), ("cyton", 0.4, 8), ("cyton", 1.3, 1), ("text", 0.8, 1)]
)
def test_dropped_frames_are_counted_and_kept_as_a_gap_of_their_length(driver, seconds, speed):
    with streaming(driver, speed=speed) as acquisition:
        acquisition.emulator.drop(seconds)
        wait_until(lambda: acquisition.status.lost_s)
        run_on(acquisition, 0.9)
    recording = everything(acquisition)
    (gap,) = recording.gaps
    assert seconds - 0.005 <= gap.end_s - gap.start_s <= seconds + 0.11
    assert acquisition.status.lost_s == pytest.approx(gap.end_s - gap.start_s)
    assert np.isnan(recording.samples_uv[:, round(500 * gap.start_s) : round(500 * gap.end_s)]).all()
    assert is_on_time(acquisition, driver)


def test_text_without_a_counter_shows_a_long_loss_by_the_wall_clock():
    with streaming("text", speed=1, prepare=lambda emulator: setattr(emulator.firmware, "with_counter", False)) as cart:
        cart.emulator.drop(1)
        wait_until(lambda: cart.status.lost_s)
    assert 0.7 < cart.status.lost_s < 1.6


@pytest.mark.parametrize(
    ("driver", "fault", "cure", "words"),
    [
        ("ads1298", "stall", "resume", "stopped sending"),
        *((driver, "unplug", "replug", "plug it in again") for driver in NAMES),
    ],
)
def test_it_says_what_is_wrong_keeps_time_and_reconnects(driver, fault, cure, words):
    with streaming(driver) as acquisition:
        getattr(acquisition.emulator, fault)()
        assert words in problem_of(acquisition)
        end = run_on(acquisition, 0.3)
        assert acquisition.buffer.read(end - 150, end).lost.all()
        getattr(acquisition.emulator, cure)()
        end = until_it_streams(acquisition)
        assert acquisition.status.problem is None
    assert len(everything(acquisition).gaps) == 1
    assert np.ptp(acquisition.cut(end - 500, end).lead("II")) == pytest.approx(1330, abs=30)


@posix_only
def test_a_serial_device_is_awaited_and_never_replaced_by_the_emulator(tmp_path):
    path = tmp_path / "ttyACM0"
    with Acquisition(DeviceSettings(str(path))) as acquisition:
        for _ in range(2):
            wait_until(lambda: "does not exist" in str(acquisition.status.problem))
            with Emulator(DeviceSettings(), speed=4) as emulator, terminal_to(emulator, path):
                until_it_streams(acquisition)
    assert not everything(acquisition).emulated
    assert everything(acquisition).gaps


@pytest.mark.parametrize(
    ("expected", "present", "words"),
    [
        ("ads1298", "text", "does not answer the ADS1298 driver"),
        ("cyton", "ads1298", "does not answer the OpenBCI Cyton driver"),
        ("text", "cyton", "no lines of eight numbers"),
    ],
)
def test_the_wrong_device(expected, present, words):
    with Emulator(DeviceSettings(driver=present)) as emulator, pytest.raises(EcgError, match=words):
        check_device(DeviceSettings(emulator.port, expected))


@pytest.mark.parametrize("already_streaming", [False, True])
def test_a_cyton_hears_no_text_from_the_ads1298_driver(already_streaming):
    heard = bytearray()

    class Listening(cyton.Firmware):
        streaming = already_streaming

        def obey(self, data):
            heard.extend(data)
            return super().obey(data.replace(b"V", b""))  # as firmware before 3.1, which does not know V

    emulator = Emulator(DeviceSettings(driver="cyton"))
    emulator.firmware = Listening(DeviceSettings())
    with emulator, pytest.raises(EcgError, match="choose the cyton driver"):
        check_device(DeviceSettings(emulator.port))
    assert set(heard) == set(b"D\n")


def test_a_cyton_that_is_switched_off_behind_its_dongle():
    emulator = Emulator(DeviceSettings(driver="cyton"))
    emulator.firmware.obey = lambda data: b"Failure: Communications timeout - Device failed to poll Host$$$"
    with emulator, pytest.raises(EcgError, match="switch the board"):
        check_device(DeviceSettings(emulator.port, "cyton"))


def test_another_chip_behind_the_same_firmware():
    with Emulator(DeviceSettings()) as emulator, pytest.raises(EcgError, match="no ADS1298 chip"):
        emulator.firmware.registers[ads1298.ID] = 0x3E
        check_device(DeviceSettings(emulator.port))


def test_a_chip_that_ignores_its_reference_setting_is_refused():
    emulator = Emulator(DeviceSettings())
    obey = emulator.firmware.obey
    emulator.firmware.obey = lambda data: obey(data.replace(b"wreg 03 CC", b"nop"))
    with emulator, pytest.raises(EcgError, match="does not keep its settings"):
        check_device(DeviceSettings(emulator.port))


def test_a_text_board_at_another_rate_than_the_set_ups_is_refused():
    with (
        Emulator(DeviceSettings(driver="text", sample_rate_hz=250)) as emulator,
        pytest.raises(EcgError, match=r"about 2[45]\d lines a second, not 500"),
    ):
        check_device(DeviceSettings(emulator.port, "text"))


@posix_only
def test_a_busy_port():
    with (
        Emulator(DeviceSettings()) as emulator,
        terminal_to(emulator) as port,
        serial.Serial(port, exclusive=True),
        pytest.raises(EcgError, match="in use by another program"),
    ):
        check_device(DeviceSettings(port))


@pytest.mark.skipif(sys.platform != "linux", reason="the advice is for Linux")
def test_no_permission_says_how_to_get_it():
    pytest.importorskip("grp")  # the other user may not be allowed to read Python's own files
    master, slave = os.openpty()
    port, user = os.ttyname(slave), os.geteuid()
    os.fchmod(slave, 0)
    os.seteuid(user or 65534)  # permissions do not bind root
    try:
        with pytest.raises(EcgError, match=r"no permission.*usermod -aG \w+ \$USER"):
            ports.open_port(port, 115200)
    finally:
        os.seteuid(user)
        os.close(master)
        os.close(slave)


@pytest.mark.parametrize(
    ("cause", "words"), [("PermissionError(13, 'x')", "in use"), ("FileNotFoundError(2)", "exist")]
)
def test_the_errors_of_windows_are_understood(cause, words):
    assert words in ports._why_not("COM7", serial.SerialException(f"could not open port 'COM7': {cause}"))


def test_a_file_is_not_a_port_and_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("kept")
    with pytest.raises(EcgError, match="port"):
        check_device(DeviceSettings(str(tmp_path / "notes")))
    assert (tmp_path / "notes").read_text() == "kept"


@pytest.mark.parametrize("driver", ["ads1298", "cyton"])
@pytest.mark.parametrize("fault", ["lead_off", "saturate"])
def test_a_bad_electrode_is_named_and_marks_the_leads_that_it_spoils(driver, fault):
    spoils = {"V3": {"V3"}, "LA": {"I", *CHEST}, "LL": {"II", *CHEST}, "RA": {"I", "II", *CHEST}}
    with streaming(driver) as acquisition:
        for electrode, leads in spoils.items():
            start = acquisition.buffer.end
            getattr(acquisition.emulator, fault)(electrode)
            wait_until(lambda: acquisition.buffer.read(acquisition.buffer.end - 1).electrodes_off.any())
            getattr(acquisition.emulator, fault)()
            wait_until(lambda: not acquisition.buffer.read(acquisition.buffer.end - 1).electrodes_off.any())
            block = acquisition.buffer.read(start)
            assert [ELECTRODES[row] for row in np.flatnonzero(block.electrodes_off.any(axis=1))] == [electrode]
            assert {span.lead for span in acquisition.recording_of(block).lead_off} == leads
    whole = acquisition.buffer.read(0)
    assert np.abs(whole.samples_uv[~whole.leads_off]).max() < 10_000
    assert not everything(acquisition).spikes


def test_a_text_board_has_no_lead_off_bits_so_the_analysis_finds_the_flat_lead():
    with streaming("text", speed=20, prepare=lambda emulator: emulator.lead_off("V3")) as acquisition:
        quality = condition(acquisition.first_seconds(10)).quality
    assert [name for name, state in quality.items() if not state.usable] == ["V3"]
