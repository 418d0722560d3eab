"""The panel's alert for cardiac arrest and ventricular rhythms."""

import pytest

from ecgcart.settings.device import DeviceSettings
from tests.ui.bedside.bench import stored_ecgs


def watched(technician, seconds, name):
    """Play the signal a second at a time, and let the running analysis see each."""
    for _ in range(seconds):
        technician.feed.play(1, name)
        technician.settle()


@pytest.mark.parametrize("name", ["ventricular-fibrillation", "ventricular-tachycardia", "asystole"])
def test_the_alert_comes_within_five_seconds(start_cart, name):
    technician = start_cart()
    watched(technician, 10, "normal")
    assert technician.window.alert.isHidden()
    watched(technician, 5, name)
    assert technician.window.alert.isVisible()
    assert "NOW" in technician.window.alert.text() and "no monitor" in technician.window.alert.text()


@pytest.mark.parametrize("name", ["ventricular-fibrillation", "torsades", "standstill", "asystole"])
def test_a_heart_that_has_no_beats_has_no_rate_and_no_beat_marks(start_cart, name):
    technician = start_cart()
    technician.feed.play(1)
    watched(technician, 14, name)
    assert technician.live.sidebar.rate.text() == "–"
    assert technician.cart.monitor.beats.between(4 * 500, 14 * 500) == []


def after_a_passing_tachycardia(start_cart):
    technician = start_cart()
    technician.feed.play(12)
    watched(technician, 6, "ventricular-tachycardia")
    watched(technician, 3, "normal")
    technician.feed.play(20)
    watched(technician, 1, "normal")
    assert "not recorded" in technician.window.alert.text()
    return technician


def test_the_alert_stays_until_the_episode_is_recorded(start_cart):
    technician = after_a_passing_tachycardia(start_cart)
    technician.press("F4", "F2")
    assert technician.report().report.interpretation.critical == ("Dangerous rhythm",)
    technician.wait(technician.window.alert.isHidden)


def test_dismissing_the_alert_is_asked_about(start_cart):
    technician = after_a_passing_tachycardia(start_cart)
    technician.touch(technician.window.alert)
    technician.press("F4")
    technician.answer("Dismiss")
    technician.wait(technician.window.alert.isHidden)
    assert not stored_ecgs()


@pytest.mark.parametrize("record", ["cudb_cu06_0234", "vfdb_611_1506", "vfdb_427_1613"])
def test_a_real_arrest_through_the_port_alerts_on_the_panel_and_on_the_report(start_cart, real_set, record):
    technician = start_cart(device=DeviceSettings(f"demo:{real_set('strips') / record}.hea"), speed=6)
    technician.wait(technician.window.alert.isVisible)
    technician.press("F2")
    assert "Dangerous rhythm" in technician.report().report.interpretation.critical
    assert "CRITICAL VALUE" in technician.printed_text()
