"""Ways in which an ECG could get another's name, or be lost, with keys and a scanner."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from ecgcart.archive.store import open_archive
from ecgcart.interpretation.values import BeatKind
from ecgcart.patient import Patient, Sex
from ecgcart.settings.bedside import BandField, ScannerSettings
from ecgcart.workflow.filing import Filing
from tests.ecgcart.comparison.test_resemblance import stranger
from tests.ui.bedside.bench import A, bedside, file_earlier, stored_ecgs

KNOWN = replace(A, age_years=None, birth_date=date(1960, 4, 3))
LAST_YEAR = datetime(2024, 5, 1, 9, tzinfo=UTC)
ID_AND_NAME = ScannerSettings(fields=(BandField.ID, BandField.FAMILY_NAME))


def stored_ids():
    return [each.report.ecg.patient.id for each in stored_ecgs()]


def in_the_form(technician):
    return technician.window.round.entry.form.read()[0]


def asked_who_is_connected(start_cart, settings=None):
    technician = start_cart(settings)
    technician.enter("TEST-001")
    technician.feed.play(2)
    technician.feed.unhook(31)
    technician.feed.play(1)
    assert technician.message().title == "Is this still the same person?"
    return technician


def test_a_known_patient_takes_a_scan_and_three_keys(start_cart):
    file_earlier(KNOWN, "normal", LAST_YEAR)
    technician = start_cart()
    technician.scan("TEST-001\n")
    technician.sees(technician.window.round.entry.status, "Known")
    technician.press("Return")
    technician.wait(lambda: technician.window.showing is technician.live)
    assert technician.record().ecg.patient == KNOWN
    technician.press("F2")
    assert technician.window.showing is technician.live


def test_naming_an_ecg_afterwards_does_not_pass_the_name_to_the_next_body(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.record()
    technician.press("F4")
    technician.enter("")
    technician.record()
    technician.scan("TEST-001\n")
    technician.press("F2")
    technician.answer("Yes")
    technician.report()
    technician.press("F2")
    technician.feed.unhook(40)
    technician.feed.play(11, "inferior-infarction")
    assert technician.message().title == "Is this still the same person?"
    technician.press("F2")
    technician.answer("Emergency")
    technician.feed.play(10.2, "inferior-infarction")
    technician.wait(lambda: len(stored_ecgs()) == 3)
    assert stored_ids() == ["TEST-001", "TEST-001", None]


@pytest.mark.parametrize(("code", "name"), [("MRN7777\tDE WIT\n", "DE WIT"), ("MRN7777\n", None)])
def test_a_scan_answers_no_question_and_is_not_dropped(start_cart, code, name):
    technician = asked_who_is_connected(start_cart, bedside(scanner=ID_AND_NAME))
    technician.scan(code)
    assert technician.cart.hook_ups.in_doubt
    assert in_the_form(technician) == Patient("MRN7777", name)
    technician.enter("")
    assert technician.record().ecg.patient == Patient("MRN7777", name)


def test_a_second_scan_replaces_the_first(start_cart):
    technician = start_cart()
    technician.scan("TEST-001\n")
    technician.scan("TEST-002\n")
    assert in_the_form(technician) == Patient("TEST-002")


@pytest.mark.parametrize(
    ("code", "typed"), [("TEST-001\n", "Synthetic\nPatient A"), ("TEST-001\tSynthetic\n", "Patient A")]
)
def test_what_is_typed_after_a_scan_goes_into_the_first_empty_box(start_cart, code, typed):
    technician = start_cart(bedside(scanner=ID_AND_NAME))
    technician.scan(code)
    technician.type(typed)
    assert in_the_form(technician) == Patient("TEST-001", "Synthetic", "Patient A")


@pytest.mark.parametrize(("answer", "ids"), [("Only this", ["TEST-001", "TEST-002"]), ("Yes", ["TEST-002"] * 2)])
def test_correcting_one_ecg_lists_the_others_and_can_leave_them(start_cart, answer, ids):
    technician = start_cart()
    technician.enter("TEST-001")
    first = technician.record()
    technician.press("F2")
    second = technician.record()
    technician.press("F1")
    technician.scan("TEST-002\n")
    technician.press("F2")
    assert all(attempt.stored.id in technician.message().text for attempt in (first, second))
    technician.answer(answer)
    technician.settle()
    assert stored_ids() == ids


def test_enter_never_closes_a_form_that_is_being_filled_in(start_cart):
    technician = start_cart()
    technician.type("TEST-001\nSynthetic\nPatient A\nm\n3 april 1960\n" + "\n" * 25 + "m")
    technician.settle()
    assert technician.window.showing is technician.window.round.entry
    assert in_the_form(technician).id == "TEST-001"


def test_screening_asks_before_it_drops_the_patient_and_the_look_back(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.feed.play(5)
    technician.press("F12")
    technician.answer("Screening")
    assert "TEST-001" in technician.message().text
    technician.press("F12", "Esc")
    assert (technician.cart.screening, technician.cart.person.patient.id) == (False, "TEST-001")
    assert technician.cart.collected_s == pytest.approx(5, abs=0.1)


def test_a_frozen_event_outlasts_its_hook_up_and_keeps_its_own_patient(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.feed.play(11, "bigeminy")
    technician.press("F4")
    technician.feed.unhook(32)
    technician.scan("TEST-002\n")
    technician.enter("")
    technician.feed.play(11)
    badge = technician.window.header.loose_ends["events"]
    technician.wait(badge.isVisible)
    badge.click()
    technician.press("F4")
    technician.answer("Go back")
    technician.press("F2")
    attempt = technician.report()
    assert BeatKind.VENTRICULAR in attempt.report.interpretation.beat_kinds
    assert (stored_ids(), technician.cart.person.patient.id) == (["TEST-001"], "TEST-002")
    assert technician.window.header.glance.isHidden()  # it would be TEST-002's trace beside TEST-001's name


def test_a_critical_value_is_raised_again_after_a_crash(start_cart):
    first = start_cart()
    attempt = first.record("complete-block")
    first.window.close_regardless()
    first.wait(first.window.isHidden)
    technician = start_cart()
    assert technician.message().title == "A critical value is not acknowledged"
    technician.answer("Show it")
    technician.press("F5")
    technician.settle()
    with open_archive() as archive:
        assert not archive.unacknowledged(attempt.stored.id)


def test_an_emergency_ecg_is_printed_with_its_number_and_counted_until_it_is_named(start_cart):
    technician = start_cart()
    attempt = technician.record()
    assert attempt.stored.id in technician.printed_text()
    badge = technician.window.header.loose_ends["unnamed"]
    technician.wait(lambda: badge.isVisible() and badge.text().endswith("1"))
    technician.scan("TEST-001\n")
    technician.press("F2")
    technician.answer("Yes")
    technician.wait(badge.isHidden)


def test_a_conflict_that_is_kept_shows_on_screen_and_on_paper(start_cart):
    file_earlier(KNOWN, "normal", LAST_YEAR)
    technician = start_cart()
    technician.type("TEST-001\tOther")
    technician.press("F2")
    assert technician.message().buttons["Go back"].text().startswith("Esc")
    technician.answer("Keep what I typed")
    assert technician.window.header.conflict.isVisible()
    technician.record()
    assert "also stored with another name" in technician.window.round.report.identity.text()
    assert "another name" in technician.printed_text()


def test_saying_that_the_new_patient_is_connected_records_without_another_key(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    first = technician.record()
    technician.enter("TEST-002")
    technician.feed.play(10.2)
    technician.press("F2")
    technician.answer("Yes, the new patient")
    technician.feed.play(10.2)
    technician.wait(lambda: technician.window.round.report.attempt is not first)
    assert technician.report().ecg.patient.id == "TEST-002"


def test_an_ecg_unlike_the_earlier_ones_asks_for_the_name_to_be_checked(start_cart):
    with open_archive() as archive:
        Filing(archive).file(replace(stranger().ecg, patient=KNOWN))
    technician = start_cart()
    technician.enter("TEST-001")
    comparison = technician.record().report.comparison
    screen = technician.window.round.report
    assert comparison.unlike_earlier
    assert comparison.advice[0] in screen.identity.text()
    assert screen.keys["patient"].value == "check the name"
    assert screen.may_leave


def test_a_wristband_is_tried_in_the_set_up_and_then_split_as_set(start_cart):
    technician = start_cart()
    technician.press("F11")
    setup = technician.window.setup
    setup.menu.setCurrentRow(list(setup.pages).index("Scanner"))
    setup.scanner.editors["bedside.scanner.separator"].set_value("|")
    order = (BandField.NAME, BandField.SKIPPED, BandField.ID, BandField.BIRTH_DATE, BandField.SEX)
    for choice, field in zip(setup.scanner.fields, order, strict=False):
        choice.set_value(field)
    code = "Synthetic^Patient A|W7|TEST-001|19600403|M\n"
    technician.scan(code)
    assert "Patient ID: TEST-001" in setup.scanner.outcome.text()
    technician.press("F2")
    technician.scan("TEST-002|W7\n")
    assert "has 2 of the 5 fields" in technician.window.header.details.text()
    technician.scan(code)
    assert in_the_form(technician) == Patient("TEST-001", "Synthetic", "Patient A", date(1960, 4, 3), sex=Sex.MALE)
