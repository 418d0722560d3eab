"""Other lead positions, touch, the raw strips, marked events, printing by itself, and a second start."""

from datetime import UTC, datetime

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from ecgcart.placement import Placement
from ecgcart.settings.bedside import AutoPrint
from ecgcart.ui.computer.only_one import OnlyOne
from ecgcart.ui.computer.power import Power
from ecgcart.ui.computer.sound import Sound
from ecgcart.ui.widgets.screen_keyboard import ScreenKeyboard
from tests.ui.bedside.bench import A, B, bedside, file_earlier, stored_ecgs


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080)])
def test_a_round_of_five_by_touch_alone(start_cart, size):
    technician = start_cart(bedside(screen_keyboard=True))
    window = technician.window
    window.resize(*size)
    technician.touch(technician.live.keys["patient"])
    for number in range(5):
        technician.spell(f"T-{number}\nSynthetic")
        assert window.size().toTuple() == size
        technician.touch(window.round.entry.keys["done"])
        technician.wait(lambda: window.showing is technician.live)
        technician.feed.play(10.2)
        technician.touch(technician.live.keys["record"])
        technician.report()
        technician.feed.unhook(12)
        technician.touch(window.round.report.keys["next"])
    patients = [each.report.ecg.patient for each in stored_ecgs()]
    assert [(each.id, each.family_name) for each in patients] == [(f"T-{number}", "Synthetic") for number in range(5)]


def is_in_sight(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def test_the_box_being_typed_in_stays_in_sight_above_the_keyboard(start_cart):
    technician = start_cart(bedside(screen_keyboard=True))
    technician.touch(technician.live.keys["patient"])
    boxes = technician.window.round.entry.form.boxes
    technician.touch(technician.window.findChild(ScreenKeyboard).keys["Hide"])
    technician.wait(lambda: is_in_sight(boxes["comment"]))
    technician.touch(boxes["comment"])
    technician.wait(lambda: is_in_sight(boxes["comment"]) and not is_in_sight(boxes["age"]))
    boxes["age"].setText("212")
    technician.touch(technician.window.round.entry.keys["done"])
    assert is_in_sight(boxes["age"])


def test_a_finger_drags_the_zoomed_report(start_cart):
    technician = start_cart()
    technician.record()
    preview = technician.window.round.report.preview
    technician.press("F6")
    for action, at in ((QTest.mousePress, QPoint(400, 300)), (QTest.mouseRelease, QPoint(250, 200))):
        QTest.mouseMove(preview.viewport(), at)
        action(preview.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert (preview.horizontalScrollBar().value(), preview.verticalScrollBar().value()) == (150, 100)


def test_a_message_with_the_keyboard_is_in_the_middle_can_be_read_and_keeps_still_under_a_finger(start_cart):
    technician = start_cart(bedside(screen_keyboard=True))
    technician.feed.play(2)
    technician.press("F3", "F9")
    message = technician.message()
    technician.wait(lambda: (keyboard := message.findChild(ScreenKeyboard)) and keyboard.isVisible())
    keys = message.findChild(ScreenKeyboard).keys
    technician.wait(lambda: all(key.width() >= key.sizeHint().width() for key in keys.values()))
    assert (message.geometry().center() - technician.window.geometry().center()).manhattanLength() < 10
    at = message.buttons["OK"].geometry().center()
    QTest.mousePress(message.windowHandle(), Qt.MouseButton.LeftButton, pos=at)
    QApplication.processEvents()
    QTest.mouseRelease(message.windowHandle(), Qt.MouseButton.LeftButton, pos=at)
    assert QApplication.activeModalWidget() is None


def test_the_layout_dialog_leaves_the_alert_in_sight(start_cart):
    technician = start_cart()
    technician.record()
    technician.press("F8")
    technician.feed.play(10, "ventricular-fibrillation")
    alert, dialog = technician.window.alert, QApplication.activeModalWidget()
    technician.wait(lambda: alert.isVisible() and dialog.y() > alert.mapToGlobal(alert.rect().bottomLeft()).y())
    technician.press("Esc")


def test_an_inferior_infarct_offers_the_right_sided_leads_and_the_choice_ends_with_the_patient(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.record("inferior-infarction")
    assert technician.window.round.report.offer.isVisible()
    technician.press("F5", "F12")
    technician.sees(technician.live.status, "Right-sided leads")
    assert technician.record().ecg.recording.leads[-4:] == ("V3R", "V4R", "V5R", "V6R")
    assert "V4R" in technician.printed_text()
    assert stored_ecgs()[-1].report.ecg.recording.placement is Placement.RIGHT
    technician.cart.admit(B, technician.cart.next_visit())
    assert technician.cart.placement is Placement.STANDARD


def test_one_key_chooses_the_positions_and_earlier_signal_is_not_relabelled(start_cart):
    technician = start_cart()
    technician.feed.play(12)
    technician.press("F12")
    technician.answer("Posterior")
    assert technician.cart.collected_s == 0
    assert "V9" in technician.record().ecg.recording.leads


def test_the_report_opens_on_the_raw_strips_when_it_warns(start_cart):
    technician = start_cart()
    technician.record(noise_uv=90)
    assert "Consecutive columns" in technician.printed_text()
    technician.press("F11")
    technician.wait(lambda: "Average of" in technician.printed_text())


def test_the_raw_strips_of_tall_complexes_under_a_critical_value_stay_on_one_page(start_cart):
    technician = start_cart()
    technician.record("ventricular-tachycardia", noise_uv=90)
    screen = technician.window.round.report
    assert "Consecutive columns" in technician.printed_text()
    assert screen.preview.page_count == 1
    assert screen.quality.isHidden()


def test_the_optional_questions_are_stored_and_printed(start_cart):
    technician = start_cart()
    technician.press("F1")
    form = technician.window.round.entry.form
    form.lines["indication"].setText("Chest pain")
    form.choices["urgent"].set_value(True)
    form.choices["pacemaker"].set_value(True)
    technician.enter("TEST-001")
    technician.record()
    assert all(words in technician.printed_text() for words in ("Chest pain", "URGENT", "Pacemaker: yes"))
    assert len(stored_ecgs(text="chest pain")) == 1


def test_a_rhythm_recording_goes_on_through_a_12_lead_ecg_and_a_marked_event(start_cart):
    technician = start_cart()
    technician.feed.play(2)
    technician.press("F3")
    technician.feed.play(11)
    technician.press("F9")
    technician.message().findChild(QLineEdit).setText("Adenosine 6 mg")
    technician.answer("OK")
    technician.press("F2")
    technician.report()
    technician.feed.play(9)
    technician.press("F2", "F3")
    recording = technician.report().ecg.recording
    assert recording.duration_s == pytest.approx(20, abs=0.2)
    assert [(round(note.time_s), note.text) for note in recording.notes] == [(11, "Adenosine 6 mg")]
    assert "Adenosine 6 mg" in technician.printed_text()
    assert len(stored_ecgs()) == 2


def test_only_an_abnormal_ecg_prints_by_itself(start_cart):
    technician = start_cart(bedside(auto_print=AutoPrint.ABNORMAL))
    technician.record()
    technician.settle()
    assert not technician.window.round.report.output.text()
    technician.press("F2")
    technician.record("lbbb")
    assert technician.message().title == "The report was not printed"  # the tests have no printer


def test_the_patient_stays_in_sight_behind_the_form(start_cart):
    technician = start_cart()
    technician.feed.play(8)
    technician.press("F1")
    glance = technician.window.header.glance
    technician.wait(glance.isVisible)
    assert glance.rate_bpm == pytest.approx(72, abs=2)


def test_the_mains_is_warned_of_only_with_a_real_patient(start_cart):
    header = start_cart().window.header
    header.show_power(Power(True, 80), emulated=False)
    assert (header.power.text(), header.power.property("tone")) == ("ON MAINS: unplug", "alarm")
    header.show_power(Power(False, 15), emulated=False)
    assert (header.power.text(), header.power.property("tone")) == ("Battery 15 %", "caution")


def test_a_critical_value_sounds_once_through_the_systems_player(start_cart, tmp_path, monkeypatch):
    player = tmp_path / "afplay"
    player.write_text(f'#!/bin/sh\necho "$1" >> "{tmp_path}/played"\n')
    player.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    technician = start_cart(bedside(critical_sound=True))
    technician.record("inferior-infarction")
    technician.wait(lambda: (tmp_path / "played").exists() and (tmp_path / "played").read_text())
    technician.window.refresh()
    assert (tmp_path / "played").read_text().count("critical.wav") == 1


def test_with_no_player_the_cart_is_silent_and_works(start_cart, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    technician = start_cart(bedside(beat_sound=True, critical_sound=True))
    technician.window.sounds.play(Sound.BEAT)
    assert technician.record("inferior-infarction").stored


def test_the_archive_opens_on_this_patients_ecgs(start_cart):
    for patient in (A, B):
        file_earlier(patient, "normal" if patient is A else "rbbb", datetime(2024, 5, 1, tzinfo=UTC))
    technician = start_cart()
    technician.enter("TEST-002")
    technician.press("F10")
    technician.wait(lambda: technician.window.review)
    technician.settle()
    technician.wait(lambda: technician.window.review.listing.entries.rowCount() == 1)


def test_a_second_start_calls_the_first(qtbot):
    first = OnlyOne("demo")
    assert first.claim()
    with qtbot.waitSignal(first.called):
        assert not OnlyOne("demo").claim()
    first.release()
