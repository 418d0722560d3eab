"""What the drivers' tests share."""

import contextlib
import os
import select
import socket
import threading
import time

import numpy as np
import pytest

from ecgcart.drivers.acquisition import Acquisition, State
from ecgcart.drivers.buffer import RATE_HZ
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.stream import SETTLE_S
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from ecgcart.settings.device import DeviceSettings

QUIET = SyntheticPatient(noise_uv=0)
PATIENCE_S = 60
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def run_on(acquisition, seconds):
    """Let this much more signal arrive, and give the index at which it ends."""
    end = acquisition.buffer.end + round(seconds * RATE_HZ)
    assert acquisition.buffer.wait_for(end, PATIENCE_S), acquisition.status
    return end


def problem_of(acquisition):
    wait_until(lambda: acquisition.status.state is State.FAULT)
    return acquisition.status.problem


@contextlib.contextmanager
def streaming(driver="ads1298", subject=QUIET, speed=8, prepare=None, **choices):
    """An acquisition from the built-in emulator, which `prepare` may change before it is switched on."""
    acquisition = Acquisition(DeviceSettings(driver=driver, **choices), speed)
    acquisition.emulator.play(subject)
    if prepare:
        prepare(acquisition.emulator)
    with acquisition:
        run_on(acquisition, 0.1)
        yield acquisition


def error_uv(block, patient=QUIET, skipped_s=SETTLE_S):
    """The largest difference from the patient's true signal, apart from gaps, bridges and each lead's offset."""
    first = round(1000 * skipped_s) + 2 * block.start
    truth = synthetic_recording(patient, skipped_s + block.end / RATE_HZ, 1000).samples_uv[:, first::2]
    difference = block.samples_uv - truth
    difference[:, np.abs(block.bridged) > 0.01] = np.nan
    return np.nanmax(np.abs(difference - np.nanmedian(difference, axis=1, keepdims=True)))


@contextlib.contextmanager
def terminal_to(emulator: Emulator, path=None):
    """A pseudo-terminal wired to the emulator, which the system treats as any serial port."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    done = threading.Event()

    def carry(device):
        waiting = b""
        while not done.is_set():
            readable, writable, _ = select.select([master, device], [master] if waiting else [], [], 0.05)
            if master in readable:
                device.sendall(os.read(master, 4096))
            if device in readable:
                waiting += device.recv(1 << 16)
            if writable:
                with contextlib.suppress(BlockingIOError):
                    waiting = waiting[os.write(master, waiting) :]

    with socket.create_connection(("127.0.0.1", int(emulator.port.rpartition(":")[2]))) as device:
        carrier = threading.Thread(target=carry, args=(device,))
        carrier.start()
        if path:
            path.symlink_to(os.ttyname(slave))
        try:
            yield str(path or os.ttyname(slave))
        finally:
            done.set()
            carrier.join()
            if path:
                path.unlink()
            os.close(master)
            os.close(slave)
