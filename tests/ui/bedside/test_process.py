"""The cart as a process of its own: starting, being killed, and what it leaves behind."""

import os
import signal
import subprocess
import sys

import pytest

from ecgcart.ui.cart.records import CUT_SHORT
from ecgcart.ui.cart.rhythm_journal import journal_folder
from tests.ui.bedside.bench import stored_ecgs

ECGCART = [sys.executable, "-c", "from ecgcart.ui.cli.main import main; main()"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")

# It stores one ECG, starts a rhythm recording, and says when 20 s of that are on the disk.
RECORDING_CART = """
import time
from ecgcart.drivers.acquisition import Acquisition
from ecgcart.ecg import Visit
from ecgcart.patient import Patient
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings
from ecgcart.ui.cart.cart import Cart
from ecgcart.ui.cart.records import Records

with Acquisition(DeviceSettings(sample_rate_hz=500), speed=20) as acquisition:
    cart = Cart(acquisition, Settings())
    cart.admit(Patient("TEST-001", "Synthetic"), Visit())
    cart.request_ecg()
    while not cart.person.attempts:
        time.sleep(0.01)
        cart.poll()
    acquisition.emulator.speed = 1
    Records(None, Settings()).keep(cart.person.attempts[0])
    acquisition.emulator.speed = 20
    cart.start_rhythm()
    while True:
        time.sleep(0.01)
        cart.poll()
        if cart.rhythm.journal.written_s >= 20:
            print(cart.person.attempts[0].stored.id, flush=True)
"""


def test_a_kill_loses_no_stored_ecg_and_the_rhythm_recording_is_recovered(start_cart):
    with subprocess.Popen([sys.executable, "-c", RECORDING_CART], stdout=subprocess.PIPE, text=True) as cart:
        resting_id = cart.stdout.readline().strip()
        cart.kill()
    technician = start_cart()
    assert "Rhythm recording of Synthetic" in technician.message().text
    by_id = {each.id: each.report for each in stored_ecgs()}
    assert by_id.pop(resting_id).ecg.recording.duration_s == 10
    (recovered,) = by_id.values()
    assert recovered.ecg.recording.duration_s >= 20
    assert (recovered.ecg.patient.id, recovered.ecg.recording.gaps) == ("TEST-001", ())
    assert CUT_SHORT in recovered.warnings
    assert list(journal_folder().glob("*.journal")) == []


@on_linux
def test_with_no_display_it_names_the_command_that_needs_none():
    bare = {name: value for name, value in os.environ.items() if not name.endswith(("DISPLAY", "QT_QPA_PLATFORM"))}
    result = subprocess.run(ECGCART, env=bare, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert "`ecgcart record --pdf ecg.pdf`" in result.stderr


@on_linux
def test_it_starts_with_damaged_settings_and_closes_in_good_order_when_told_to(home, qtbot):
    (home / "settings.json").write_text("{ damaged")
    with subprocess.Popen(ECGCART, stderr=subprocess.PIPE, text=True) as cart:
        try:
            qtbot.waitUntil((home / "archive.sqlite").exists, timeout=90_000)
            cart.send_signal(signal.SIGTERM)
            _, errors = cart.communicate(timeout=90)
        finally:
            cart.kill()
    assert (cart.returncode, "Traceback" in errors) == (0, False)
    log = (home / "ecgcart.log").read_text()
    assert "with damaged settings" in log
    assert "The cart has closed" in log
    assert "ERROR" not in log
