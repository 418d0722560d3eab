from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import QPoint, Qt

from ecgcart.archive.values import Status
from ecgcart.ecg import Ecg
from ecgcart.language import speaking
from ecgcart.recording import SourceKind
from ecgcart.translation import translated
from ecgcart.ui.review.listing import model
from ecgcart.ui.review.words import headline
from ecgcart.workflow.filing import Filing
from tests.ui.review.office import NAME, file_all, report_of


@pytest.fixture
def ward(start):
    return start(
        report_of("normal", 1, family_name="Müller-Synthetic"),
        report_of("atrial-fibrillation", 2, hours=30),
        report_of("complete-block", 3, hours=60),
        report_of("rbbb", 4, hours=90, family_name="<b>&"),
    )


def cell(physician, row, heading, role=Qt.ItemDataRole.DisplayRole):
    column = [each.heading for each in model.COLUMNS].index(heading)
    return physician.listing.entries.index(row, column).data(role)


def test_the_queue_has_critical_ecgs_first_and_then_the_longest_waiting(ward):
    assert ward.listed == ["TEST-003", "TEST-001", "TEST-002", "TEST-004"]
    assert cell(ward, 0, "Summary") == "CRITICAL"
    assert ward.listing.critical.text() == "1 critical, unconfirmed"
    ward.press("F2")
    assert ward.listed == ["TEST-004", "TEST-003", "TEST-002", "TEST-001"]


@pytest.mark.parametrize("typed", ["MULLER", "müll", "test-001"])
def test_typing_in_the_list_searches_by_name_or_id(ward, typed):
    ward.type(typed)
    assert ward.listed == ["TEST-001"]
    ward.press("Return", "Return")
    assert ward.patient_on_screen == "TEST-001"


def test_a_search_for_a_patient_finds_their_confirmed_ecgs_too(ward):
    ward.press("Return")
    ward.confirm()
    ward.press("Esc")
    assert "TEST-003" not in ward.listed
    ward.type("test-003")
    assert cell(ward, 0, "Status") == f"Confirmed, {NAME}"


def test_search_by_summary_statement_and_dates(ward):
    search = ward.listing.search
    search.summary.setFocus()
    ward.press("Down")
    assert ward.listed == ["TEST-003"]
    ward.press("Up", "Tab")
    ward.type("atrial fib")
    assert ward.listed == ["TEST-002"]
    search.statement.setCurrentIndex(search.statement.findText("Any conduction defect"))
    search.statement.completer().popup().hide()
    ward.settle()
    assert "TEST-004" in ward.listed and "TEST-002" not in ward.listed
    ward.press("F2", "F2")
    ward.click(search.since)
    ward.type("2024-03-11")
    ward.press("Tab")
    ward.type("2024-03-13")
    assert ward.listing.entries.query.until == date(2024, 3, 13)
    assert ward.listed == ["TEST-003", "TEST-002"]


def test_a_box_that_is_not_understood_is_marked_and_said(ward):
    ward.click(ward.listing.search.since)
    ward.type("2024-13")
    assert ward.listing.search.since.property("wrong")
    assert "date is not complete" in ward.listing.status.text()


def test_a_heading_sorts(ward):
    header = ward.listing.table.horizontalHeader()
    for expected in (["TEST-004", "TEST-003"], ["TEST-001", "TEST-002"]):
        ward.click(header.viewport(), QPoint(20, 10))
        assert ward.listed[:2] == expected
    assert ward.listing.table.selected_count == 1


def test_a_name_with_markup_stays_text(ward):
    assert cell(ward, 3, "Name") == "<b>&, Patient 4"
    assert "&lt;b&gt;&amp;" in cell(ward, 3, "Name", Qt.ItemDataRole.ToolTipRole)
    ward.press("End", "Return")
    name = ward.reading.header.name
    assert (name.text(), name.textFormat()) == ("<b>&, Patient 4", Qt.TextFormat.PlainText)


def test_the_selection_stays_with_its_ecg_when_another_arrives_above_it(ward):
    ward.press("Down", "Down")
    file_all(ward.archive, report_of("complete-block", 5))
    ward.listing.refresh()
    ward.settle()
    assert ward.listed[0] == "TEST-005"
    assert [entry.patient.id for entry in ward.listing.table.selected()] == ["TEST-002"]


def test_a_long_list_is_fetched_a_page_at_a_time(start, monkeypatch):
    monkeypatch.setattr(model, "PAGE_ROWS", 20)
    physician = start(*(report_of("normal", number, duration_s=3) for number in range(1, 71)))
    entries = physician.listing.entries
    assert (entries.rowCount(), entries.entry(69)) == (70, None)
    physician.press("End")
    physician.wait(lambda: entries.entry(69))
    assert entries.entry(25) is None
    physician.press("Return")
    assert (physician.patient_on_screen, physician.reading.place.text()) == ("TEST-070", "70 of 70")


def test_deleting_asks_first_can_be_undone_and_is_audited(ward):
    ecg_id = ward.listing.table.selected()[0].id
    ward.press("Del")
    ward.sign()
    assert "TEST-003" in ward.dialog.text.text()
    ward.press("Esc")
    assert "TEST-003" in ward.listed
    ward.press("F8")
    ward.enter("test signal")
    assert "TEST-003" not in ward.listed
    assert ward.archive.entry(ecg_id).status is Status.DELETED
    ward.press("Ctrl+Z")
    assert "TEST-003" in ward.listed
    ward.from_menu("Audit trail…")
    events = [row[1:] for row in ward.table_rows[:2]]
    assert events == [[NAME, "Undeleted", ecg_id, ""], [NAME, "Deleted", ecg_id, "test signal"]]


def test_deleted_ecgs_have_their_own_list_and_come_back_from_it(ward):
    Filing(ward.archive).delete(ward.listing.table.selected()[0].id)
    ward.listing.search.status.setFocus()
    ward.press("End")
    assert ward.listed == ["TEST-003"]
    ward.press("F8")
    ward.sign()
    assert ward.listed == []
    assert ward.archive.count() == 4


def test_a_move_starts_blank_offers_the_known_patient_and_is_audited(ward):
    ecg_id = ward.listing.table.selected()[0].id
    ward.press("F7")
    ward.sign()
    ward.press("Return")
    assert "needs a patient" in ward.dialog.problem.text()
    ward.type("TEST-001")
    assert ward.dialog.patient.lines["family_name"].text() == "Müller-Synthetic"
    ward.press("Return")
    assert "the archive has Müller-Synthetic" in ward.dialog.text
    ward.answer("Move")
    assert ward.archive.entry(ecg_id).patient.name == "Müller-Synthetic, Patient 1"
    assert ward.archive.load(ecg_id).report.comparison.significant_change
    moved = next(event for event in ward.archive.audit_trail(ecg_id) if event.action == "moved")
    assert moved.author == NAME
    assert "TEST-003" in moved.detail and "TEST-001" in moved.detail


@pytest.mark.parametrize(
    ("button", "names"),
    [
        ("First is right", {"Synthetic"}),
        ("Second is right", {"Other"}),
        ("One person: keep both", {"Synthetic", "Other"}),
    ],
)
def test_a_patient_conflict_is_shown_and_settled(start, button, names):
    physician = start(report_of("normal", 1), report_of("rbbb", 1, hours=5, family_name="Other"))
    assert physician.listing.conflicts.isVisible()
    physician.from_menu("Patient conflicts…")
    physician.answer(button)
    physician.answer("Settle")
    assert physician.table_rows == []
    assert {entry.patient.family_name for entry in physician.archive.search()} == names
    assert not physician.listing.conflicts.isVisible()


def test_a_conflict_between_two_people_is_settled_by_moving_one(start):
    physician = start(report_of("normal", 1), report_of("rbbb", 1, hours=5, family_name="Other"))
    physician.from_menu("Patient conflicts…")
    physician.answer("Two people: move second…")
    physician.enter("TEST-009")
    assert "nobody under that ID" in physician.dialog.text
    physician.answer("Move")
    assert physician.table_rows == []
    assert sorted(physician.listed) == ["TEST-001", "TEST-009"]


def test_statistics_count_what_reviewers_deleted_and_added(ward):
    ward.press("Down", "Return")
    ward.enter("lvh")
    ward.confirm()
    ward.press("Esc")
    ward.from_menu("Statement statistics…")
    counts = {name: numbers for name, *numbers in ward.table_rows}
    assert counts["Left ventricular hypertrophy"] == [0, 0, 0, 1]
    assert counts["Within normal limits"] == [1, 1, 1, 0]
    assert counts["Atrial fibrillation"] == [1, 0, 0, 0]


def test_an_emulated_ecg_says_so_in_the_list_and_on_the_page(start):
    report = report_of()
    source = replace(report.ecg.recording.source, kind=SourceKind.EMULATOR)
    physician = start(replace(report, ecg=replace(report.ecg, recording=replace(report.ecg.recording, source=source))))
    assert cell(physician, 0, "Reading").startswith("EMULATED")
    physician.press("Return")
    assert physician.reading.header.emulated.isVisible()


def test_an_empty_archive_answers_every_key(start):
    physician = start()
    physician.press("Return", "Down", "End", "F6", "F7", "F8", "F9", "F12")
    assert physician.dialog is None
    physician.press("Ctrl+P")
    assert "No ECG is selected" in physician.dialog.text


def test_a_statement_with_a_semicolon_of_its_own_is_listed_in_the_language(archive):
    (ecg_id,) = file_all(archive, Ecg(report_of().ecg.recording))
    assert archive.entry(ecg_id).headline.count("; ") == 3
    with speaking("de"):
        expected = [statement.text for statement in translated(archive.load(ecg_id).report).interpretation.statements]
        assert headline(archive.entry(ecg_id)) == "; ".join([*expected[1:], expected[0]])
