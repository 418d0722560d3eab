import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from ecgcart import leads
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.interpretation.values import BeatKind
from ecgcart.ui.bedside.sweep import SweepDisplay
from ecgcart.ui.cart.beats import Mark
from ecgcart.ui.cart.look_back import LookBack
from ecgcart.ui.cart.trace_layout import TraceView
from tests.ui.bedside.bench import signal_of


def new_display(qtbot, view):
    display = SweepDisplay()
    qtbot.addWidget(display)
    display.resize(1000, 560)
    display.show()
    display.set_view(view)
    return display


def trace_pixels(display):
    """Where the trace's green is."""
    image = display.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    red, green = np.array(image.constBits(), dtype=int).reshape(image.height(), image.width(), 4).transpose(2, 0, 1)[:2]
    return green - red > 55


@pytest.mark.parametrize(("speed", "gain"), [(25, 10), (50, 5), (25, 20)])
def test_a_calibrated_display_draws_a_second_and_a_millivolt_to_scale(qtbot, speed, gain):
    display = new_display(qtbot, TraceView(("I",), speed, gain, pixels_per_mm=4.3))
    pulse_uv = np.zeros((8, 1500))
    pulse_uv[0, 500:1000] = 1000
    display.sweep(pulse_uv)
    rows, columns = np.nonzero(trace_pixels(display))
    assert np.ptp(rows) == pytest.approx(gain * 4.3, abs=1.6)
    assert np.ptp(columns[rows < rows.mean() - 5]) == pytest.approx(speed * 4.3, abs=2)


def test_the_sweep_frame_by_frame_leaves_the_picture_that_one_redraw_would(qtbot):
    view, samples_uv = TraceView(leads.CABRERA), signal_of("bigeminy")[:, :5200]
    swept, whole = new_display(qtbot, view), new_display(qtbot, view)
    for block in np.array_split(samples_uv, 137, axis=1):
        swept.sweep(block)
    whole.sweep(samples_uv)
    expected = trace_pixels(whole)
    assert (trace_pixels(swept) != expected).sum() < 0.02 * expected.sum()


def test_a_gap_keeps_its_length_and_is_not_drawn_over(qtbot):
    display = new_display(qtbot, TraceView(("I",), pixels_per_mm=4))
    samples_uv = np.zeros((8, 1500))
    samples_uv[:, 500:750] = np.nan
    display.sweep(samples_uv)
    drawn = np.flatnonzero(trace_pixels(display).any(axis=0))
    assert np.diff(drawn).max() == pytest.approx(0.5 * 25 * 4, abs=2)


def test_the_display_keys_change_the_view_and_work_by_touch(start_cart, qtbot):
    technician = start_cart()
    live = technician.live
    technician.press("F5", "Shift+F5", "F6", "F7", "F8")
    view = live.display.places.view
    assert (view.leads, view.speed_mm_per_s, view.gain_mm_per_mv) == (leads.CABRERA[:6], 50, 20)
    technician.sees(live.source, "baseline, mains, 40 Hz")
    qtbot.mouseClick(live.display, Qt.MouseButton.LeftButton)
    assert live.display.places.view.leads == leads.CHEST
    qtbot.mouseClick(live.keys["leads"], Qt.MouseButton.LeftButton)
    assert live.display.places.view.leads == ("II", "V1", "V5")


@pytest.mark.parametrize(("rhythm", "kind"), [("bigeminy", BeatKind.VENTRICULAR), ("normal", BeatKind.DOMINANT)])
def test_the_running_analysis_names_the_beats_and_forgets_them_with_the_patient(start_cart, rhythm, kind):
    technician = start_cart()
    technician.feed.play(11, rhythm)
    technician.wait(lambda: technician.live.sidebar.intervals.values["QRS"].text().isdigit())
    kinds = {mark.kind for mark in technician.cart.monitor.beats.between(0, 5500)}
    assert kinds - {None} == {BeatKind.DOMINANT, kind}
    technician.enter("TEST-002")
    technician.wait(lambda: technician.live.sidebar.intervals.values["QRS"].text() == "–")
    assert not trace_pixels(technician.live.display).any()


def test_the_cart_is_not_ready_until_a_mended_fault_has_left_the_last_ten_seconds(start_cart):
    technician = start_cart()
    technician.feed.play(12, off=("V3",))
    technician.feed.play(4)
    technician.sees(technician.live.status, "Wait 6 s")
    technician.feed.play(6)
    technician.sees(technician.live.status, "Ready")


def test_swapped_arms_are_said_before_the_ecg_is_taken(start_cart):
    technician = start_cart()
    technician.feed.play(6, "swapped-arms")
    technician.sees(technician.live.status, "Arm leads look swapped. Check R (red, right arm) and L (yellow, left arm)")


def test_the_technician_scrolls_back_to_an_event_and_records_it(start_cart):
    technician = start_cart()
    technician.feed.play(5)
    technician.feed.play(10, "ventricular-extrasystoles")
    technician.wait(lambda: technician.live.running.covers_ten_seconds)
    technician.feed.play(30)
    technician.press("F4", "Home")
    assert technician.cart.frozen.chosen == (0, 5000)
    assert "LIVE" in technician.live.sidebar.rate_caption.text()
    technician.press("End", "F9", "PgUp", "Left", "End", "F10")
    assert trace_pixels(technician.live.display).any()
    technician.press("F2")
    assert BeatKind.VENTRICULAR in technician.report().report.interpretation.beat_kinds


def test_a_run_of_ectopic_beats_is_one_event():
    marks = [Mark(300 * place, BeatKind.VENTRICULAR if beat == "V" else None) for place, beat in enumerate(".VVV.V.")]
    assert LookBack(synthetic_recording(), 0, marks, 0).events() == [300, 1500]
