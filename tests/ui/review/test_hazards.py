"""Wrong patients, lost edits, and signing what was not seen."""

import io
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import pdfplumber
import pytest
from PySide6.QtCore import QPoint

from ecgcart.archive.errors import ArchiveError
from ecgcart.archive.values import Status
from ecgcart.ecg import Visit
from ecgcart.interpretation.values import Summary
from ecgcart.patient import Patient
from ecgcart.settings.printing import Layout
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import Filing
from tests.ui.review.office import NAME, file_all, ids_of, report_of

COLLEAGUE = "Reviewer Two"


def on_screen(physician):
    return physician.archive.load(physician.reading.desk.opened.id)


def colleague_confirms(physician, edit=lambda report: report):
    stored = on_screen(physician)
    Filing(physician.archive).save_review(
        stored.id, edit(stored.report), based_on=stored.version, by=COLLEAGUE, confirm=True
    )


def warning(physician):
    physician.reading.desk.look_for_news()
    physician.settle()
    label = physician.reading.header.warning
    return label.text() if label.isVisible() else ""


def previewed_words(physician):
    with pdfplumber.open(io.BytesIO(physician.dialog.preview.pdf)) as pdf:
        return pdf.pages[0].extract_text()


def test_the_second_reviewer_can_add_their_changes_to_the_firsts_and_nothing_is_signed_unseen(read):
    physician = read(report_of())
    physician.enter("lvh")
    physician.press("Ctrl+K")
    physician.type("Mine.")
    colleague_confirms(
        physician,
        lambda report: overreading.with_comment(overreading.write(report, "Odd", Summary.ABNORMAL), "Theirs."),
    )
    physician.confirm()
    physician.answer("Add my changes to theirs")
    assert physician.standing == ["Sinus rhythm", "Left ventricular hypertrophy", "Odd"]
    assert physician.reading.sidebar.comment.toPlainText() == "Theirs. Mine."
    ecg_id = physician.reading.desk.opened.id
    assert physician.archive.entry(ecg_id).confirmation.reviewer == COLLEAGUE
    physician.confirm()
    report = physician.archive.load(ecg_id).report
    assert (report.confirmation.reviewer, overreading.comment_of(report)) == (NAME, "Theirs. Mine.")
    assert {"lvh", "written"} <= set(ids_of(report))


def test_a_colleagues_confirmation_is_announced_while_the_ecg_is_open(read):
    physician = read(report_of())
    assert not warning(physician)
    colleague_confirms(physician)
    assert f"confirmed by {COLLEAGUE}" in warning(physician)
    physician.press("Ctrl+R")
    assert not warning(physician)
    assert COLLEAGUE in physician.reading.header.status.text()


def test_ones_own_save_is_no_news(read):
    physician = read(report_of())
    physician.enter("lvh")
    physician.press("Ctrl+S")
    physician.sign()
    assert not warning(physician)


@pytest.mark.parametrize("key", ["F9", "F12"])
def test_an_ecg_that_was_moved_meanwhile_is_neither_printed_nor_signed_under_the_old_name(read, key):
    physician = read(report_of())
    stored = on_screen(physician)
    Filing(physician.archive).correct(stored.id, Patient("TEST-009"), based_on=stored.version, by=COLLEAGUE)
    physician.wait(physician.reading.confirm_key.isEnabled)
    physician.press(key)
    physician.sign()
    assert f"moved to another patient by {COLLEAGUE}" in physician.dialog.text
    assert on_screen(physician).status is Status.UNCONFIRMED
    physician.press("Esc", "Ctrl+R")
    assert physician.patient_on_screen == "TEST-009"


def test_a_moved_ecg_leaves_the_wrong_patients_order_behind(start):
    report = report_of()
    visit = Visit("Technician One", "Ward 1", None, "Referrer One", "ORDER-1", "1.2.3")
    physician = start(replace(report, ecg=replace(report.ecg, visit=visit)))
    physician.press("F7")
    physician.sign()
    physician.enter("TEST-009")
    physician.press("Return")
    assert physician.dialog.title == "Move the ECG?"
    physician.answer("Move")
    (moved,) = physician.archive.each()
    assert (moved.report.ecg.patient, moved.report.ecg.visit) == (
        Patient("TEST-009"),
        Visit("Technician One", "Ward 1"),
    )


def test_a_search_that_failed_is_made_again_when_the_archive_is_back(start, monkeypatch):
    def down(*_, **__):
        raise ArchiveError("The archive cannot be reached.")

    physician = start(report_of(), report_of(number=2))
    with monkeypatch.context() as patch:
        for name in ("search", "count"):
            patch.setattr(physician.archive, name, down)
        physician.type("002")
        assert "cannot be reached" in physician.listing.status.text()
    physician.listing.refresh()
    physician.settle()
    assert (physician.listed, physician.listing.status.text()) == (["TEST-002"], "")


def test_a_long_id_is_shown_whole_in_the_list(start):
    long_id = "TEST-0000-0000-0001"
    table = start(report_of(id=long_id)).listing.table
    assert table.columnWidth(2) > table.fontMetrics().horizontalAdvance(long_id) + 10


def test_a_deleted_ecg_says_so_on_screen_and_on_paper(read):
    physician = read(report_of())
    Filing(physician.archive).delete(on_screen(physician).id)
    assert "has been deleted" in warning(physician)
    physician.press("Ctrl+R", "F9")
    assert "This ECG was deleted" in previewed_words(physician)


def test_an_id_that_stands_for_two_people_is_flagged_over_the_traces(read):
    physician = read(report_of(), report_of("rbbb", hours=30, given_name="Another"), report_of("lvh", number=40))
    assert "Synthetic, Another" in warning(physician)
    physician.press("F8")
    assert "Synthetic, Patient 1" in warning(physician)
    physician.press("F8")
    assert (physician.patient_on_screen, warning(physician)) == ("TEST-040", "")


def test_a_critical_ecg_that_arrives_is_announced_while_another_is_read(read):
    physician = read(report_of())
    critical = report_of("rbbb", 2)
    first, *rest = critical.interpretation.statements
    statements = (replace(first, critical="Test value"), *rest)
    file_all(
        physician.archive, replace(critical, interpretation=replace(critical.interpretation, statements=statements))
    )
    warning(physician)
    assert physician.reading.critical.text() == "1 critical waiting"
    physician.press("F8")
    assert not physician.reading.critical.isVisible()


def test_undo_in_the_comment_box_does_not_bring_back_the_last_patients_words(read):
    physician = read(report_of(), report_of(number=2))
    physician.press("Ctrl+K")
    physician.type("For the first")
    physician.press("Ctrl+A", "Del", "F8", "Ctrl+K", "Ctrl+Z")
    assert (physician.patient_on_screen, physician.reading.desk.draft.comment) == ("TEST-002", "")


def test_a_statement_typed_but_not_added_is_not_skipped_away(read):
    physician = read(report_of(), report_of(number=2))
    physician.type("lvh")
    physician.press("F8")
    assert (physician.patient_on_screen, physician.reading.sidebar.adding.text()) == ("TEST-001", "lvh")


def test_statements_below_the_edge_are_counted_and_a_click_brings_them_up(read):
    report = report_of()
    for number in range(12):
        report = overreading.write(report, f"Finding {number}", Summary.ABNORMAL)
    physician = read(report)
    statements = physician.reading.sidebar.statements
    before = statements.unseen
    assert 0 < before < 12
    physician.click(statements.viewport(), statements.viewport().rect().bottomRight() - QPoint(5, 5))
    assert statements.unseen < before
    assert not physician.reading.desk.edited


def test_a_long_name_never_pushes_the_id_off_the_screen(read):
    header = read(report_of(family_name="Synthetic" * 7, given_name="Patient" * 9)).reading.header
    assert header.window().width() == 1280
    for label in (header.identity, header.status):
        assert label.width() >= label.sizeHint().width()


def test_the_name_is_asked_for_again_after_a_long_pause(read):
    physician = read(report_of(), report_of(number=2))
    physician.confirm()
    sitting = physician.screen.station.sitting.idle
    assert sitting.isActive()
    sitting.timeout.emit()
    physician.wait(physician.reading.confirm_key.isEnabled)
    physician.press("F12")
    assert physician.dialog.windowTitle() == "Who is reviewing?"


def test_the_print_options_last_for_the_sitting(start):
    physician = start(report_of())
    physician.press("F9", "Down", "Esc", "F9")
    assert physician.dialog.form.options().layout is Layout.CABRERA


def test_a_moved_ecg_takes_the_id_as_the_archive_spells_it(start):
    physician = start(report_of(number=1), report_of(number=2))
    physician.press("F7")
    physician.sign()
    physician.enter("test-002")
    physician.answer("Move")
    assert physician.listed == ["TEST-002", "TEST-002"]


def test_a_file_with_a_date_and_no_time_is_not_shown_as_taken_at_midnight(read):
    report = report_of()
    recording = replace(report.ecg.recording, acquired_at=datetime(1990, 10, 17))
    physician = read(replace(report, ecg=replace(report.ecg, recording=recording)))
    assert physician.reading.header.time.text() == "1990-10-17"
    assert physician.listing.entries.index(0, 0).data() == "1990-10-17"


def test_statements_keep_clear_of_each_other_when_a_scroll_bar_narrows_them(read):
    physician = read(report_of("anterior-infarction"))
    statements = physician.reading.sidebar.statements
    statements.setViewportMargins(0, 0, statements.width() // 2, 0)  # as a scroll bar, but surely enough to matter
    physician.settle()
    boxes = [statements.visualItemRect(statements.item(row)) for row in range(statements.count())]
    assert len(boxes) > 1 and all(above.bottom() < below.top() for above, below in pairwise(boxes))
