"""What a signature covers, and whose it is."""

import threading
from dataclasses import replace

import numpy as np
import pdfplumber
import psycopg
import pytest

from ecgcart.archive.errors import LoginError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import UNCONFIRMED_QUEUE, Action, Query, Status
from ecgcart.central.signing import open_for_review
from ecgcart.ecg import Visit
from ecgcart.formats import files
from ecgcart.patient import Patient
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings import users
from ecgcart.settings.printing import PrintOptions
from ecgcart.ui.review.dialogs import run_job
from ecgcart.ui.review.reading.suggestions import meaning
from ecgcart.ui.review.walk import Walk
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.conftest import LOGIN_PASSWORD, central_url, server  # noqa: F401
from tests.ui.review.office import NAME, file_all, ids_of, report_of
from tools.postgres import OWNER

PASSWORD = "throw-away-password"


@pytest.fixture
def on_paper(tmp_path):
    def text_of(report):
        (tmp_path / "page.pdf").write_bytes(render_pdf([report], PrintOptions()))
        with pdfplumber.open(tmp_path / "page.pdf") as pdf:
            return " ".join(" ".join(page.extract_text() for page in pdf.pages).split())

    return text_of


def newest(archive):
    return archive.load(archive.search()[0].id)


def test_an_alert_that_a_number_defines_outlasts_a_corrected_rhythm():
    report = report_of("svt")
    assert "Extreme tachycardia" in report.interpretation.critical
    edited = overreading.add(report, *meaning("flutter", "european"))
    assert "atrial-flutter" in ids_of(edited) and "Extreme tachycardia" in edited.interpretation.critical


def test_a_struck_statement_does_not_come_back_in_the_comparison(archive):
    _, second = file_all(archive, report_of("lvh"), report_of("lvh", hours=30))
    filing, report = Filing(archive), archive.load(second).report
    (lvh,) = (one for one in report.interpretation.statements if one.id == "lvh")
    assert any("remains" in one.text for one in report.comparison.statements)
    edited = filing.compared(overreading.remove(report, lvh), second)
    assert not [one.text for one in edited.comparison.statements if "hypertrophy: remains" in one.text]


def test_a_comparison_with_an_ecg_that_is_gone_is_void_and_the_report_is_queued_again(start, on_paper):
    physician = start(report_of(), report_of("rbbb", hours=30))
    archive, filing = physician.archive, Filing(physician.archive)
    later, earlier = (entry.id for entry in archive.search())
    signed = archive.confirm(later, archive.load(later).report, based_on=archive.load(later).version, by=NAME).report
    filing.delete(earlier, by=NAME)
    now = archive.load(later).report
    assert (now.comparison.statements, now.comparison_is_void) == (signed.comparison.statements, True)
    assert "void" in on_paper(now).lower()
    assert [entry.id for entry in archive.search(UNCONFIRMED_QUEUE)] == [later]


@pytest.fixture
def amending(start):
    """A signed report is on screen, and then the earlier ECG that it was compared with goes to another patient."""

    def open_signed(*typed):
        physician = start(report_of(), report_of("rbbb", hours=30))
        archive, later = physician.archive, newest(physician.archive)
        archive.confirm(later.id, later.report, based_on=later.version, by=NAME)
        physician.press("F2", "Home", "Return")
        for words in typed:
            physician.enter(words)
        assert physician.report.comparison
        Filing(archive).correct(archive.search()[1].id, Patient("TEST-009"), based_on=1)
        return physician

    return open_signed


def test_a_comparison_that_becomes_void_on_screen_is_not_signed_again(amending):
    physician = amending("lvh")
    physician.confirm()
    assert "comparison has changed" in physician.dialog.text
    assert newest(physician.archive).report.comparison_is_void
    physician.press("Esc")
    physician.confirm()
    signed = newest(physician.archive).report
    assert (signed.comparison, signed.confirmation.reviewer, "lvh" in ids_of(signed)) == (None, NAME, True)


def test_a_comparison_that_becomes_void_on_screen_is_not_printed_unmarked(amending):
    physician = amending()
    physician.press("F9")
    assert "comparison has changed" in physician.dialog.text
    physician.press("Esc", "Ctrl+R")
    assert "COMPARISON VOID" in physician.reading.header.warning.text()


def test_an_open_identity_conflict_is_asked_about_and_marked_on_the_page(read, on_paper):
    physician = read(report_of(), report_of("rbbb", hours=30, given_name="Another"))
    ecg_id = physician.reading.desk.opened.id
    physician.wait(physician.reading.confirm_key.isEnabled)
    physician.press("F12")
    assert physician.archive.entry(ecg_id).status is Status.UNCONFIRMED
    physician.answer("Confirm all the same")
    physician.sign()
    stored = physician.archive.load(ecg_id)
    assert stored.status is Status.CONFIRMED and "CHECK THE PATIENT" in on_paper(stored.report)


def test_adding_my_changes_to_theirs_names_what_it_takes_away(read):
    physician = read(report_of())
    physician.enter("af")
    stored = newest(physician.archive)
    theirs = overreading.add(stored.report, *meaning("flutter", "european"))
    physician.archive.confirm(stored.id, theirs, based_on=stored.version, by="Reviewer Two")
    physician.confirm()
    physician.answer("Add my changes to theirs")
    assert "take away: Atrial flutter" in physician.dialog.text
    assert "atrial-flutter" in ids_of(newest(physician.archive).report)


def test_unsaved_edits_are_there_after_a_crash(read, home):
    crashed = read(report_of())
    crashed.enter("lvh")
    crashed.wait(lambda: list(home.glob("unsaved-edits/*-*")))
    crashed.settle()
    again = read()
    assert "Left ventricular hypertrophy" in again.standing and "put back" in again.dialog.text


def test_the_time_of_recording_can_be_corrected(read):
    physician = read(report_of())
    physician.from_menu("Correct the time of recording…")
    physician.dialog.clock.setText("07:45")
    physician.answer("Save")
    assert f"{newest(physician.archive).report.ecg.recording.acquired_at:%d %H:%M}" == "10 07:45"


def test_a_typed_name_is_printed_as_unverified(read, on_paper):
    physician = read(report_of())
    physician.confirm()
    assert "unverified" in on_paper(newest(physician.archive).report)


def test_named_users_sign_in_and_idleness_locks_the_station(start, on_paper, home):
    owner = users.save_user(NAME, users.UserRole.ADMINISTRATOR, PASSWORD, by=None)
    users.save_user("Technician One", users.UserRole.TECHNICIAN, PASSWORD, by=owner)
    assert PASSWORD not in users.users_path().read_text()
    physician = start(report_of())
    screen = physician.screen
    physician.sign_in(NAME, "a wrong password")
    assert screen.currentWidget() is screen.lock
    screen.lock.form.begin()
    physician.sign_in("Technician One", PASSWORD)
    physician.press("Return")
    physician.confirm()
    assert "may not confirm" in physician.dialog.text
    screen.station.sitting.idle.timeout.emit()
    assert (screen.currentWidget(), physician.dialog) == (screen.lock, None)
    physician.sign_in(NAME, PASSWORD)
    physician.confirm()
    page = on_paper(newest(physician.archive).report)
    assert NAME in page and "unverified" not in page


def test_on_the_central_archive_the_login_signs_and_its_password_is_not_kept(start, central_url, home):  # noqa: F811
    with open_archive(central_url("cart")) as station:
        physician = start(report_of(), on=station)
        physician.sign_in("reviewer", LOGIN_PASSWORD)
        physician.press("Return")
        physician.confirm()
        stored = newest(station)
        assert (stored.report.confirmation.reviewer, stored.report.confirmation.account) == (NAME, "reviewer")
        assert (Action.OPENED, "reviewer") in [
            (event.action, event.account) for event in station.audit_trail(stored.id)
        ]
        physician.press("Ctrl+L")
        assert physician.screen.currentWidget() is physician.screen.lock
    assert not [path for path in home.rglob("*") if path.is_file() and LOGIN_PASSWORD.encode() in path.read_bytes()]


def test_a_station_with_no_login_of_its_own_has_only_that_of_whoever_is_signed_in(start, central_url, tmp_path):  # noqa: F811
    def logins():
        here = owner.execute("SELECT usename FROM pg_stat_activity WHERE datname = current_database()")
        return {name for (name,) in here} - {OWNER, None}

    with open_archive(central_url("cart")) as cart:
        first, _ = file_all(cart, report_of(), report_of(number=2))
    files.write(report_of(number=3).ecg, tmp_path / "third.scp")
    address = central_url("reviewer").replace(f":{LOGIN_PASSWORD}", "")
    with psycopg.connect(central_url(), autocommit=True) as owner, open_for_review(address) as station:
        physician = start(on=station)
        physician.screen.begin(Walk((first, tmp_path / "third.scp"), 0, 2))
        physician.sign_in("reviewer", "a wrong password")
        assert "is wrong" in physician.screen.lock.form.problem.text()
        physician.enter(LOGIN_PASSWORD)
        assert physician.patient_on_screen == "TEST-001"
        physician.press("Ctrl+L")
        physician.wait(lambda: not logins())
        with pytest.raises(LoginError):
            station.count()

        physician.sign_in("administrator", LOGIN_PASSWORD)
        physician.enter("lvh")
        physician.confirm()
        physician.press("Esc")
        assert (physician.listed, logins()) == (["TEST-002"], {"administrator"})
        assert station.entry(first).confirmation.reviewer == "Reviewer Two"
        physician.press("Ctrl+L")


@pytest.fixture
def guarded(start):
    users.save_user(NAME, users.UserRole.ADMINISTRATOR, PASSWORD, by=None)
    physician = start(report_of())
    physician.sign_in(NAME, PASSWORD)
    return physician


def test_the_next_reviewer_is_told_of_edits_left_on_screen_and_is_audited_as_a_reader(guarded):
    users.save_user("Reviewer Two", users.UserRole.REVIEWER, PASSWORD, by=users.verify(NAME, PASSWORD))
    guarded.press("Return")
    guarded.enter("lvh")
    guarded.press("Ctrl+L")
    guarded.sign_in(NAME, PASSWORD)
    assert guarded.dialog is None
    guarded.press("Ctrl+L")
    guarded.sign_in("Reviewer Two", PASSWORD)
    assert f"{NAME} left unsaved changes" in guarded.dialog.text
    readers = [event.author for event in guarded.archive.audit_trail() if event.action is Action.OPENED]
    assert readers == ["Reviewer Two", NAME]


def go_idle(physician):
    physician.screen.station.sitting.idle.timeout.emit()
    physician.settle()
    return physician.screen.currentWidget() is physician.screen.lock


def test_the_lock_takes_an_open_menu_away(guarded):
    guarded.press("F10")
    assert guarded.listing.menu.isVisible()
    assert go_idle(guarded) and not guarded.listing.menu.isVisible()


def test_the_lock_leaves_no_question_of_an_import_on_screen(guarded, tmp_path):
    for name in ("a.csv", "b.csv"):
        np.savetxt(tmp_path / name, report_of().ecg.recording.samples_uv.T, fmt="%d", delimiter=",")
    guarded.listing.import_files([tmp_path / "a.csv", tmp_path / "b.csv"])
    guarded.settle()
    assert guarded.dialog
    assert go_idle(guarded) and guarded.dialog is None
    assert "2 failed" in guarded.listing.status.text()


def test_idleness_does_not_cancel_a_long_job(guarded):
    may_end = threading.Event()
    job = run_job(guarded.listing, "Backing up", lambda _: may_end.wait(), lambda _: None)
    guarded.screen.station.sitting.idle.timeout.emit()
    cancelled = job.progress.stop.is_set()
    may_end.set()
    guarded.settle()
    assert not cancelled and guarded.screen.station.reviewer == NAME
    assert go_idle(guarded)


def test_the_next_ecg_passes_over_one_that_a_colleague_is_reading(read):
    physician = read(report_of(number=1), report_of(number=2), report_of(number=3))
    second = physician.archive.search(UNCONFIRMED_QUEUE)[1]
    physician.archive.readers.hold("another station", "Reviewer Two", second.id)
    physician.confirm()
    assert physician.patient_on_screen == "TEST-003"


def test_the_queue_is_filtered_by_location(start):
    reports = [report_of(number=number) for number in (1, 2)]
    physician = start(
        *(replace(one, ecg=replace(one.ecg, visit=Visit(location=one.ecg.patient.id))) for one in reports)
    )
    location = physician.listing.search.location
    physician.wait(lambda: location.count() == 3)
    location.setCurrentIndex(2)
    physician.wait(lambda: physician.listed == ["TEST-002"])


def test_who_was_told_is_printed_and_takes_the_ecg_off_the_list_of_the_untold(read, on_paper):
    physician = read(report_of("svt"))
    assert physician.archive.count(Query(untold=True)) == 1
    physician.from_menu("Who was told…")
    physician.enter("Nurse One")
    assert physician.archive.count(Query(untold=True)) == 0
    page = on_paper(newest(physician.archive).report)
    assert "Nurse One" in page and NAME in page
