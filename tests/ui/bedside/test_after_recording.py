from datetime import UTC, datetime

from PySide6.QtWidgets import QFileDialog
from sqlalchemy import event

from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Action, Status
from ecgcart.ui.cart.records import CUT_SHORT
from ecgcart.ui.cart.rhythm_journal import abandoned_recordings, journal_folder
from tests.ui.bedside.bench import A, file_earlier, stored_ecgs


def test_a_critical_value_must_be_acknowledged_and_that_is_audited(start_cart):
    technician = start_cart()
    attempt = technician.record("complete-block")
    window = technician.window
    assert "CRITICAL" in window.round.report.critical.text()
    technician.press("F2", "Esc", "F3", "F4", "F1")
    technician.type("T")
    assert window.showing is window.round.report
    technician.press("Ctrl+Q")
    technician.answer("Go back")
    technician.press("F5", "F2")
    assert window.showing is technician.live
    technician.settle()
    with open_archive() as archive:
        assert [each.action for each in archive.audit_trail(attempt.stored.id)] == [
            Action.ACKNOWLEDGED,
            Action.STORED,
        ]


def test_a_repeated_attempt_is_set_aside_and_the_next_is_of_new_signal(start_cart):
    technician = start_cart()
    first = technician.record("swapped-arms")
    assert "Arm leads look swapped" in technician.window.round.report.advice.text()
    technician.press("F3", "F2")
    assert technician.cart.wanted
    technician.feed.play(10.2)
    technician.wait(lambda: technician.window.round.report.attempt is not first)
    second = technician.report()
    technician.settle()
    assert [each.id for each in stored_ecgs()] == [second.stored.id]
    assert [each.id for each in stored_ecgs(status=Status.REJECTED)] == [first.stored.id]


def test_a_stray_f3_does_not_set_a_rhythm_recording_aside(start_cart):
    technician = start_cart()
    technician.feed.play(1)
    technician.press("F3")
    technician.feed.play(3)
    technician.press("F3")
    attempt = technician.report()
    technician.press("F3", "F3")
    technician.answer("Keep it")
    assert not attempt.rejected


def test_the_comparison_and_its_advice_are_shown_at_the_bedside(start_cart):
    file_earlier(A, "normal", datetime(2024, 5, 1, 9, tzinfo=UTC))
    technician = start_cart()
    technician.enter("TEST-001")
    comparison = technician.record("lbbb", noise_uv=60).report.comparison
    screen = technician.window.round.report
    assert comparison.significant_change
    assert screen.comparison.isVisible()
    assert comparison.statements[-1].text in screen.comparison.text()
    assert comparison.advice[-1] in screen.advice.text()


def test_an_ecg_too_recent_to_be_compared_with_is_named(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    taken_at = technician.record().ecg.recording.acquired_at
    screen = technician.window.round.report
    assert not screen.not_compared.isVisible()
    technician.press("F2")
    assert technician.record("lbbb").report.comparison is None
    assert screen.not_compared.isVisible()
    assert f"ECG of {taken_at:%H:%M}, which is under 30 min older" in screen.not_compared.text()


def test_a_disk_that_refuses_keeps_the_ecg_in_memory_and_another_place_takes_it(start_cart, tmp_path):
    (tmp_path / "blocked").write_text("a file where the archive's folder should be")
    technician = start_cart(archive=str(tmp_path / "blocked" / "archive.sqlite"))
    window = technician.window
    assert technician.message().title == "The archive does not open"
    technician.answer("OK")
    technician.enter("TEST-001")
    attempt = technician.record()
    assert "NOT STORED" in window.round.report.status.text()
    assert attempt.report.analysis.measurements.heart_rate_bpm
    technician.press("F4", "F3")
    assert window.header.loose_ends["unstored"].isVisible()
    window.close()
    assert window.isVisible()
    technician.answer("Store in another folder")
    dialog = window.findChild(QFileDialog)
    dialog.fileSelected.emit(str(tmp_path / "stick"))
    dialog.reject()
    technician.wait(lambda: not window.header.loose_ends["unstored"].isVisible())
    assert stored_ecgs(tmp_path / "stick")[0].report.ecg.patient.id == "TEST-001"


def test_a_full_disk_is_tried_again_with_everything_said_meanwhile(start_cart):
    technician = start_cart()
    window, most_pages = technician.window, [1]
    engine = window.records.archive().database._engine
    event.listen(engine, "checkout", lambda database, *_: database.execute(f"PRAGMA max_page_count={most_pages[0]}"))
    attempt = technician.record()
    assert "disk is full" in window.round.report.trouble.text()
    technician.press("F3")
    technician.settle()
    most_pages[0] = 1_000_000
    window.header.loose_ends["unstored"].click()
    technician.answer("Try again")
    technician.settle()
    assert [each.id for each in stored_ecgs(status=Status.REJECTED)] == [attempt.stored.id]
    assert not window.keeper.unstored


def test_a_rhythm_recording_in_progress_is_left_alone_and_its_journal_goes_once_it_is_stored(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.feed.play(1)
    technician.press("F3")
    technician.feed.play(25)
    technician.type("T")
    technician.press("F1", "F10", "F12")
    assert technician.window.showing is technician.live
    technician.wait(lambda: technician.cart.rhythm.journal.written_s > 24)
    assert abandoned_recordings() == []
    technician.press("F3")
    attempt = technician.report()
    assert stored_ecgs()[0].report.ecg.recording.duration_s == 25
    assert CUT_SHORT not in attempt.report.warnings
    assert list(journal_folder().iterdir()) == []
