"""Who an ECG is stored under."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Action
from ecgcart.patient import Patient, Sex
from ecgcart.settings.bedside import Question
from tests.ui.bedside.bench import A, bedside, file_earlier, stored_ecgs

KNOWN = replace(A, age_years=None, birth_date=date(1960, 4, 3))
LAST_YEAR = datetime(2024, 5, 1, 9, tzinfo=UTC)


def test_an_emergency_needs_no_data_and_they_are_added_afterwards(start_cart):
    technician = start_cart(bedside(required=(Question.ID, Question.SEX)))
    attempt = technician.record()
    assert stored_ecgs()[0].report.ecg.patient == Patient()
    technician.press("F1")
    technician.type("TEST-001\nSynthetic\nPatient A\n")
    technician.press("F2")
    technician.sees(technician.window.round.entry.status, "Sex is required")
    technician.type("m\t\t60\n")
    technician.press("F2")
    assert "Unidentified patient" in technician.message().text
    technician.answer("Yes")
    technician.report()
    (stored,) = stored_ecgs()
    assert (stored.id, stored.version, stored.report.ecg.patient) == (attempt.stored.id, 2, A)


def test_the_header_does_not_offer_f1_while_a_critical_value_holds_it(start_cart):
    technician = start_cart()
    technician.record("anterior-infarction")
    technician.window.refresh()
    assert "F1" not in technician.window.header.details.text()
    technician.press("F5")
    technician.sees(technician.window.header.details, "F1")


def test_the_next_patient_typed_over_an_emergency_does_not_get_its_ecg(start_cart):
    technician = start_cart()
    technician.record()
    technician.press("F1")
    technician.type("TEST-002")
    technician.press("F2")
    technician.answer("No")
    technician.enter("")
    assert (technician.cart.person.patient, technician.cart.person.attempts) == (Patient("TEST-002"), [])
    assert stored_ecgs()[0].report.ecg.patient == Patient()


@pytest.mark.parametrize(("answer", "named"), [("Yes", Patient("TEST-001")), ("No", Patient())])
def test_an_id_scanned_after_an_emergency_names_its_ecg_only_if_the_technician_says_so(start_cart, answer, named):
    technician = start_cart()
    technician.record()
    technician.type("TEST-001")
    technician.press("F2")
    technician.answer(answer)
    technician.settle()
    assert (technician.cart.person.patient.id, stored_ecgs()[0].report.ecg.patient) == ("TEST-001", named)


def test_the_cart_says_that_the_last_patient_is_still_connected(start_cart):
    technician = start_cart()
    technician.feed.unhook(2)
    technician.enter("TEST-001")
    technician.record()
    technician.enter("TEST-002")
    technician.feed.play(10.2)
    technician.sees(technician.live.status, "not been off since they were on ID TEST-001")
    technician.press("F2")
    assert technician.message().buttons["Not yet"].text().startswith("Esc")
    technician.press("Esc")
    assert not technician.cart.wanted
    technician.press("F2")
    technician.answer("Yes")
    assert technician.cart.collected_s == 0
    technician.feed.play(10.2)
    assert technician.report().ecg.patient.id == "TEST-002"


def test_an_emergency_goes_from_the_question_straight_to_an_unnamed_ecg(start_cart):
    technician = start_cart()
    technician.enter("TEST-001")
    technician.feed.play(2)
    technician.feed.unhook(31)
    technician.feed.play(1)
    technician.answer("Emergency")
    technician.feed.play(10.2)
    assert technician.report().ecg.patient == Patient()


def test_correcting_the_age_reads_the_ecg_again_and_keeps_the_first_version(start_cart):
    technician = start_cart()
    technician.enter("TEST-001\t\t\t\t\t60")
    attempt = technician.record()
    technician.press("F1")
    technician.type("\t\t\tf\t\t3 months\n")
    technician.press("F2")
    technician.report()
    with open_archive() as archive:
        assert [version.action for version in archive.versions(attempt.stored.id)] == [Action.STORED, Action.CORRECTED]
        first, second = (archive.load(attempt.stored.id, version).report for version in (1, 2))
    assert (first.ecg.age_years, second.ecg.age_years, second.ecg.patient.sex) == (60, 0.25, Sex.FEMALE)
    assert first.interpretation.summary != second.interpretation.summary
    assert second.interpretation.statements[0].text in technician.window.round.report.statements.text()


def test_a_known_id_fills_in_the_rest_and_another_id_takes_it_out_again(start_cart):
    file_earlier(KNOWN, "normal", LAST_YEAR)
    technician = start_cart()
    technician.type("test-001\n")
    entry = technician.window.round.entry
    technician.sees(entry.status, "Known: Synthetic, Patient A")
    assert entry.form.read()[0] == replace(KNOWN, id="test-001")
    entry.form.focus_first()
    technician.enter("TEST-002")
    assert technician.cart.person.patient == Patient("TEST-002")
    technician.enter("test-001")
    assert technician.cart.person.patient == KNOWN


def test_the_same_key_says_the_same_person_in_both_questions_about_a_mistyped_id(start_cart):
    technician = start_cart()
    technician.enter("TEST-010")
    technician.record()
    technician.press("F1")
    technician.type("TEST-001")
    technician.press("F2")
    for _ in range(2):
        assert next(iter(technician.message().buttons)).startswith("Yes")
        technician.press("F5")
    technician.report()
    assert stored_ecgs()[0].report.ecg.patient == Patient("TEST-001")


def test_a_conflict_of_name_is_raised_and_enter_does_not_answer_it(start_cart):
    file_earlier(KNOWN, "normal", LAST_YEAR)
    technician = start_cart()
    technician.type("TEST-001\t")
    technician.sees(technician.window.round.entry.status, "Known")
    technician.type("Other")
    technician.press("F2")
    message = technician.message()
    assert message.title == "This ID has another name"
    technician.press("Return", "Space", "F2")
    assert message.isVisible()
    assert technician.cart.person.patient == Patient()
    technician.press("F5")
    technician.wait(lambda: technician.cart.person.patient == KNOWN)


def test_a_new_id_scanned_over_the_present_patient_keeps_none_of_their_data(start_cart):
    technician = start_cart()
    technician.enter("TEST-001\tSynthetic\tPatient A\tm\t\t60")
    technician.press("F1")
    technician.type("TEST-002\n")
    technician.answer("No, clear the form")
    technician.enter("")
    assert technician.cart.person.patient == Patient("TEST-002")


def test_an_impossible_age_gets_one_sentence_and_cancel_changes_nothing(start_cart):
    technician = start_cart()
    technician.feed.play(3)
    technician.type("TEST-001\t\t\t\t\t212\n")
    assert technician.window.round.entry.status.text() == "An age of 212 years is impossible; give one from 0 to 130."
    technician.press("Backspace")
    assert "impossible" not in technician.window.round.entry.status.text()
    technician.press("Esc")
    assert (technician.cart.person.patient, technician.cart.collected_s) == (Patient(), 3)


def test_after_the_leads_were_off_the_cart_asks_and_a_new_patient_gets_an_empty_form(start_cart):
    technician = start_cart(bedside(same_person_after_s=5))
    technician.enter("TEST-001\tSynthetic")
    technician.feed.play(2)
    technician.feed.unhook(6)
    technician.feed.play(2)
    assert "Synthetic" in technician.message().text
    technician.answer("No")
    assert technician.window.round.entry.form.read()[0] == Patient()
    technician.press("Esc")
    assert technician.window.header.name.text() == "Unidentified patient"


def test_screening_moves_from_one_person_to_the_next(start_cart):
    technician = start_cart()
    technician.press("F12")
    technician.answer("Screening")
    for person, rhythm in (("TEST-001", "normal"), ("TEST-002", "atrial-fibrillation")):
        technician.feed.unhook(4)
        technician.enter(person)
        technician.record(rhythm, off=("LL", "V1", "V2", "V3", "V4", "V5", "V6"))
        assert not technician.window.round.report.advice.isVisible()
        technician.press("F2")
        assert technician.window.showing is technician.window.round.entry
    taken = {each.report.ecg.patient.id: each.report.ecg.recording.leads for each in stored_ecgs()}
    assert taken == {"TEST-001": ("I",), "TEST-002": ("I",)}
    assert technician.live.display.places.view.leads == ("I",)


def test_markup_in_a_name_stays_text_and_a_long_one_does_not_widen_the_window(start_cart):
    technician = start_cart()
    technician.type("1\t")
    technician.window.round.entry.form.lines["family_name"].setText("<h1>Synthetic</h1>" * 30)
    technician.enter("")
    technician.record()
    assert technician.window.header.name.sizeHint().height() < 40
    assert technician.window.size().toTuple() == (1280, 720)
