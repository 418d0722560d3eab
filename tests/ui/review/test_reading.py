from contextlib import ExitStack
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF

from ecgcart.archive.errors import ArchiveError
from ecgcart.archive.store import open_archive
from ecgcart.archive.values import Action, Status
from ecgcart.ecg import ForeignReading
from ecgcart.interpretation.values import Summary
from ecgcart.reports.layouts import CellKind
from ecgcart.settings.store import load_settings
from ecgcart.ui.review.reading.suggestions import suggestions
from ecgcart.workflow.filing import Filing
from tests.ecgcart.archive.conftest import LOGIN_PASSWORD, central_url, server  # noqa: F401
from tests.ui.review.office import NAME, file_all, ids_of, report_of


def stored(physician, patient_id="TEST-001"):
    return next(
        physician.archive.load(entry.id) for entry in physician.archive.search() if entry.patient.id == patient_id
    )


def test_a_queue_is_worked_through_by_keyboard(read):
    physician = read(report_of("normal", 1), report_of("rbbb", 2), report_of("lvh", 3))
    physician.confirm()
    assert (physician.patient_on_screen, physician.reading.place.text()) == ("TEST-002", "2 of 3")
    physician.press("F8")
    physician.confirm()
    assert physician.listed == ["TEST-002"] and physician.listing.isVisible()
    assert stored(physician).report.confirmation.reviewer == NAME
    assert load_settings()[0].review.reviewer == NAME


def test_a_critical_ecg_that_arrives_is_next_and_one_confirmed_elsewhere_is_passed_over(read):
    physician = read(report_of("normal", 1), report_of("rbbb", 2), report_of("lvh", 3))
    file_all(physician.archive, report_of("complete-block", 4))
    other = stored(physician, "TEST-002")
    physician.archive.confirm(other.id, other.report, based_on=other.version, by="Reviewer Two")
    physician.press("PgDown")
    assert physician.patient_on_screen == "TEST-004"
    assert physician.reading.sidebar.critical.isVisible()
    physician.press("PgDown")
    assert physician.patient_on_screen == "TEST-003"
    physician.press("PgUp", "PgUp")
    assert physician.patient_on_screen == "TEST-001"


def test_a_key_that_bounces_does_not_confirm_the_next_ecg(read):
    physician = read(report_of("normal", 1), report_of("rbbb", 2))
    physician.wait(physician.reading.confirm_key.isEnabled)
    physician.reading.glance.setInterval(600_000)
    physician.confirm()
    physician.press("F12", "Ctrl+Return")
    assert stored(physician, "TEST-002").status is Status.UNCONFIRMED


def test_confirming_needs_a_name(read):
    physician = read(report_of())
    physician.wait(physician.reading.confirm_key.isEnabled)
    physician.press("F12")
    physician.enter("  ")
    assert "needs a name" in physician.dialog.problem.text()
    physician.press("Esc")
    assert stored(physician).status is Status.UNCONFIRMED


def test_statements_are_removed_added_and_written_and_every_version_is_kept(read):
    physician = read(report_of("rbbb"))
    physician.select_statement("rbbb")
    physician.press("Del")
    physician.enter("poss old inf mi")
    physician.type("Epsilon waves")
    physician.press("Down", "Return", "Ctrl+K")
    physician.type("Ring the ward")
    assert physician.reading.header.status.text() == "Edited, not saved"
    physician.confirm()
    report = stored(physician).report
    texts = [statement.text for statement in report.interpretation.statements]
    assert "rbbb" not in ids_of(report)
    assert texts[-3:] == ["Possible old inferior infarction", "Epsilon waves", "Ring the ward"]
    assert report.interpretation.statements[-2].summary is Summary.BORDERLINE_ABNORMAL
    physician.press("F2", "Return", "Ctrl+7")
    assert [physician.view.table.cells.index(row, 2).data() for row in (0, 1)] == ["Original", "Confirmed"]
    assert "Epsilon waves   (new)" in physician.view.text.toPlainText()
    physician.press("Up")
    original = physician.view.text.toPlainText()
    assert "Right bundle branch block" in original and "Epsilon" not in original


def test_an_added_abnormality_strikes_out_normal_and_undo_brings_it_back(read):
    physician = read(report_of())
    physician.enter("lbbb")
    assert physician.standing == ["Sinus rhythm", "Left bundle branch block"]
    assert physician.reading.sidebar.summary.text() == "Abnormal ECG"
    physician.enter("wnl")
    assert "cannot stand beside" in physician.dialog.text
    physician.press("Esc", "Ctrl+Z")
    assert physician.standing == ["Sinus rhythm", "Within normal limits"]
    physician.press("Ctrl+Shift+Z")
    assert "Left bundle branch block" in physician.standing


def test_the_cross_on_a_line_strikes_it_out_and_brings_it_back(read):
    physician = read(report_of())
    statements = physician.reading.sidebar.statements
    cross = QPoint(statements.viewport().width() - 10, statements.visualItemRect(statements.item(0)).center().y())
    physician.click(statements.viewport(), cross)
    assert physician.standing == ["Within normal limits"]
    physician.click(statements.viewport(), cross)
    assert physician.standing == ["Sinus rhythm", "Within normal limits"]


def test_a_dragged_limit_moves_the_measurements_and_statements_and_spares_the_edits(read):
    physician = read(report_of())
    physician.enter("lvh")
    physician.press("F2")
    t_end_s, qt_ms = physician.report.analysis.limits.t_end_ms / 1000, physician.report.analysis.measurements.qt_ms
    start, end = (physician.point_on("II", CellKind.AVERAGE, time_s) for time_s in (t_end_s, t_end_s + 0.13))
    physician.drag(physician.view.paper.viewport(), start, end)
    assert physician.report.analysis.measurements.qt_ms == pytest.approx(qt_ms + 130, abs=4)
    assert set(ids_of(physician.report)) == {"sinus-rhythm", "long-qt", "lvh"}
    assert physician.reading.sidebar.measurements.tiles[4][1].text() == str(
        physician.report.analysis.measurements.qt_ms
    )
    physician.from_menu("Back to the program's wave limits")
    assert ids_of(physician.report) == ["sinus-rhythm", "lvh"]
    assert physician.view.paper.limits.t_end_ms == 1000 * t_end_s


def test_a_click_on_a_limit_chooses_it_and_changes_nothing(read):
    physician = read(report_of())
    physician.press("F2")
    at = physician.point_on("II", CellKind.AVERAGE, physician.report.analysis.limits.qrs_end_ms / 1000) + QPointF(3, 0)
    physician.drag(physician.view.paper.viewport(), at, at)
    assert physician.view.paper.chosen == "qrs_end_ms"
    assert not physician.reading.desk.edited


def test_limits_move_by_keyboard_and_a_p_wave_can_be_dropped(read):
    physician = read(report_of())
    before = physician.report.analysis.measurements
    physician.press("F2", "Up", "Shift+Right", "Right")
    assert physician.report.analysis.measurements.qrs_ms == pytest.approx(before.qrs_ms + 12, abs=1)
    physician.press("Up", "Up", "Del")
    assert physician.report.analysis.measurements.pr_ms is None


@pytest.mark.parametrize(
    ("answer", "versions", "stays"), [("Save unconfirmed", 2, False), ("Discard", 1, False), ("Cancel", 1, True)]
)
def test_leaving_with_edits_asks(read, answer, versions, stays):
    physician = read(report_of("normal", 1), report_of("rbbb", 2))
    physician.enter("lvh")
    physician.press("F8")
    physician.answer(answer)
    physician.sign()
    assert physician.patient_on_screen == ("TEST-001" if stays else "TEST-002")
    assert len(physician.archive.versions(stored(physician).id)) == versions
    assert stored(physician).status is Status.UNCONFIRMED


def test_the_window_does_not_close_over_unsaved_edits(read):
    physician = read(report_of())
    physician.press("Ctrl+K")
    physician.type("Half a thought")
    assert not physician.screen.may_close()
    physician.answer("Discard")
    assert physician.window.isHidden()


def test_a_statement_typed_but_not_added_stops_the_confirmation(read):
    physician = read(report_of())
    physician.type("lvh")
    physician.confirm()
    assert "not added" in physician.dialog.text
    assert stored(physician).status is Status.UNCONFIRMED


def test_edits_stay_on_screen_when_the_archive_fails(read, monkeypatch):
    def full(*_, **__):
        raise ArchiveError("The disk is full.")

    physician = read(report_of())
    physician.enter("lvh")
    with monkeypatch.context() as patch:
        patch.setattr(physician.archive, "confirm", full)
        physician.confirm()
    assert "disk is full" in physician.dialog.text
    physician.press("Esc")
    physician.confirm()
    assert "lvh" in ids_of(stored(physician).report)


def test_a_confirmed_report_is_not_signed_again_unless_it_is_edited(read):
    physician = read(report_of())
    physician.confirm()
    physician.press("F2", "Return")
    physician.confirm()
    assert stored(physician).version == 2
    physician.press("Return")
    physician.enter("lvh")
    physician.confirm()
    assert [version.action for version in physician.archive.versions(stored(physician).id)][1:] == [
        Action.CONFIRMED
    ] * 2


@pytest.fixture
def central(central_url):  # noqa: F811
    with ExitStack() as stack:
        yield lambda role: stack.enter_context(open_archive(central_url(role)))


def test_two_reviewers_on_the_central_archive_never_overwrite_each_other(central, start):
    file_all(central("cart"), report_of())
    first, second = start(on=central("cart")), start(on=central("cart"))
    for physician in (first, second):
        physician.sign_in("reviewer", LOGIN_PASSWORD)
        physician.press("Return")
    assert NAME in second.reading.desk.news.other_reader
    second.enter("rbbb")
    first.enter("lvh")
    first.confirm()
    second.confirm()
    assert f"confirmed by {NAME}" in second.dialog.text
    assert ids_of(stored(first).report) == ["sinus-rhythm", "lvh"]
    second.answer("Drop my changes")
    assert second.standing == ["Sinus rhythm", "Left ventricular hypertrophy"]


def test_the_comparison_follows_the_edits(start):
    physician = start(report_of("normal", 1), report_of("normal", 1, hours=30))
    physician.press("Down", "Return")
    assert not physician.reading.sidebar.change.isVisible()
    physician.enter("af")
    assert physician.report.comparison.significant_change
    assert physician.reading.sidebar.change.isVisible()


def test_an_earlier_ecg_that_arrives_during_review_is_shown_before_signing_and_costs_no_edits(read):
    physician = read(report_of("rbbb", 1, hours=30))
    physician.enter("lvh")
    Filing(physician.archive).file(report_of("normal", 1))
    physician.confirm()
    assert "comparison has changed" in physician.dialog.text
    physician.press("Esc")
    assert len(physician.reading.desk.opened.others) == 1
    physician.confirm()
    report = stored(physician).report
    assert report.confirmation and report.comparison.significant_change
    assert "lvh" in ids_of(report)


def test_the_other_carts_reading_stands_beside_ours(read):
    report = report_of()
    theirs = ForeignReading("Test cart", replace(report.analysis.measurements, qrs_ms=77), ("Their <i>words",))
    physician = read(replace(report, ecg=replace(report.ecg, foreign=theirs)))
    sidebar = physician.reading.sidebar
    assert [line.text for line in sidebar.statements.lines[-2:]] == ["OTHER CART: TEST CART", "Their <i>words"]
    assert sidebar.measurements.tiles[3][2].text() == "other 77"
    sidebar.show_report(report)
    assert not any(theirs.text() for _, _, theirs in sidebar.measurements.tiles)


def test_correcting_the_patient_reads_the_ecg_again(read):
    physician = read(report_of(age_years=None))
    physician.press("Ctrl+E")
    physician.sign()
    physician.click(physician.dialog.patient.lines["age"])
    physician.enter("8")
    assert "8 years" in physician.reading.header.identity.text()
    assert "child-limits" in ids_of(physician.report)


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("af", "atrial-fibrillation"),
        ("flutter", "atrial-flutter"),
        ("LBBB", "lbbb"),
        ("rbbb", "rbbb"),
        ("normal", "normal"),
        ("sr", "sinus-rhythm"),
        ("wpw", "pre-excitation"),
        ("inf stemi", "acute-inferior-infarction"),
        ("ant mi", "anterior-infarction"),
        ("pvc", "ventricular-extrasystoles"),
        ("1st deg", "first-degree-block"),
        ("long qt", "long-qt"),
        ("sinus brady", "sinus-bradycardia"),
        ("lafb", "lafb"),
    ],
)
@pytest.mark.parametrize("wording", ["european", "american"])
def test_the_usual_shorthand_finds_its_statement_first(typed, first, wording):
    assert suggestions(typed, wording)[0].id == first
