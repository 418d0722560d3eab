from dataclasses import replace
from datetime import date, timedelta

import pytest

from ecgcart import pipeline
from ecgcart.archive.errors import StaleVersionError
from ecgcart.archive.values import CENTRAL, PACS, Action, Status
from ecgcart.comparison import compare
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg, Visit
from ecgcart.errors import EcgError
from ecgcart.interpretation.values import Section, Statement, Summary
from ecgcart.patient import Patient
from ecgcart.recording import SourceKind
from ecgcart.settings.analysis import AnalysisOptions
from ecgcart.settings.central import CentralSettings
from ecgcart.settings.hospital import DicomServer, HospitalSettings
from ecgcart.settings.store import Settings
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import NOT_COMPARED, Filing
from tests.ecgcart.archive.making import FIBRILLATION, START, A, B, plain, recording, report, report_of

NOISY = Statement("noise", Section.WARNINGS, "Too noisy to read", summary=Summary.UNSATISFACTORY)


def synthetic(name="normal", patient=A, hours=0):
    return Ecg(replace(synthetic_recording(name), acquired_at=START + timedelta(hours=hours)), patient)


def baselines(filing, stored):
    """The hours of the ECGs that the stored comparison was made with."""
    comparison = filing.archive.load(stored.id).report.comparison
    return [(taken - START) / timedelta(hours=1) for taken in comparison.compared_with] if comparison else []


def fail(*_arguments):
    raise ZeroDivisionError


def test_an_ecg_is_read_compared_and_stored(filing):
    first, second = filing.file(synthetic()), filing.file(synthetic("atrial-fibrillation", hours=24))
    assert first.report.comparison is None
    assert second.report.comparison.significant_change
    assert plain(filing.archive.load(second.id)) == plain(second)


def test_the_first_and_the_two_most_recent_are_chosen(filing):
    stored = [filing.file(report(A, hours)) for hours in (0, 1, 2, 3, 3.5, 3.9)]
    assert [baselines(filing, one) for one in stored] == [[], [0], [0, 1], [0, 1, 2], [0, 2, 3], [0, 2, 3]]
    assert [earlier.id for earlier in filing.earlier(stored[-1].report)] == [stored[place].id for place in (0, 2, 3)]


def test_the_least_interval_is_a_setting(filing):
    filing.file(report(A, 0))
    at_once = filing.file(replace(report(A, 0.25), options=AnalysisOptions(comparison_interval_min=0)))
    filing.refresh(A, emulated=False)
    assert baselines(filing, at_once) == [0]


def test_some_ecgs_are_never_a_baseline(filing):
    filing.file(report(A, 0, kind=SourceKind.EMULATOR))
    filing.reject(filing.file(report(A, 1)).id)
    filing.delete(filing.file(report(A, 2)).id)
    filing.file(report_of(Ecg(replace(recording(3), acquired_at=None), A)))
    filing.file(report(A, 4, statements=()))
    filing.file(report(B, 5))
    assert baselines(filing, filing.file(report(A, 9))) == []
    for patient in (replace(A, id=None), replace(A, id="EMERGENCY")):
        filing.file(report(patient, 10))
        assert baselines(filing, filing.file(report(patient, 11))) == []


def test_an_unsatisfactory_ecg_serves_only_when_there_is_no_other(filing):
    stored = [filing.file(report(A, 0, [NOISY])), filing.file(report(A, 1)), filing.file(report(A, 2))]
    assert [baselines(filing, one) for one in stored] == [[], [0], [1]]


def test_a_late_arrival_updates_unconfirmed_comparisons_only(filing):
    confirmed, unconfirmed = filing.file(report(A, 5)), filing.file(report(A, 9))
    confirmed = filing.save_review(confirmed.id, confirmed.report, based_on=1, by="Reviewer One", confirm=True)
    filing.file(report(A, 1))
    assert plain(filing.archive.load(confirmed.id)) == plain(confirmed)
    assert baselines(filing, unconfirmed) == [1, 5]
    filing.refresh(A, emulated=False)
    assert [version.action for version in filing.archive.versions(unconfirmed.id)] == [Action.STORED, Action.COMPARED]


def test_moving_an_ecg_updates_both_patients(filing):
    other = replace(A, id="TEST-003")
    filing.file(report(other, 0))
    misfiled, left, joined = filing.file(report(A, 1)), filing.file(report(A, 2)), filing.file(report(other, 3))
    assert (baselines(filing, left), baselines(filing, joined)) == ([1], [0])
    filing.correct(misfiled.id, other, based_on=1)
    assert [baselines(filing, stored) for stored in (misfiled, left, joined)] == [[0], [], [0, 1]]


def test_rejecting_and_bringing_back_update_later_comparisons(filing):
    attempt, later = filing.file(report(A, 0)), filing.file(report(A, 1))
    filing.reject(attempt.id)
    assert baselines(filing, later) == []
    filing.bring_back(attempt.id)
    assert baselines(filing, later) == [0]


def test_later_comparisons_use_what_the_reviewer_confirmed(filing):
    first, second = filing.file(synthetic()), filing.file(synthetic(hours=24))
    assert "fibrillation" not in str(second.report.comparison).lower()
    overread = overreading.add(first.report, FIBRILLATION)
    filing.save_review(first.id, overread, based_on=1, by="Reviewer One", confirm=True)
    assert "fibrillation" in str(filing.archive.load(second.id).report.comparison).lower()


def test_adding_the_patient_to_an_emergency_ecg_reads_and_compares_it(filing):
    infant = replace(A, birth_date=date(2024, 2, 1))
    filing.file(synthetic(patient=infant))
    emergency = filing.file(synthetic(patient=Patient(), hours=2))
    named = filing.correct(emergency.id, infant, Visit("Technician One"), based_on=1, by="Technician One")
    assert named.report.interpretation == pipeline.analyse(named.report.ecg).interpretation
    assert named.report.interpretation != emergency.report.interpretation
    assert baselines(filing, named) == [0]
    assert plain(filing.archive.load(named.id, 1).report) == plain(emergency.report)
    assert filing.archive.versions(named.id)[-1].action is Action.CORRECTED


def test_a_correction_keeps_the_reviewers_edits_but_not_the_confirmation(filing):
    stored = filing.file(synthetic())
    commented = overreading.with_comment(stored.report, "Seen.")
    filing.save_review(stored.id, commented, based_on=1, by="Reviewer One", confirm=True)
    assert filing.correct(stored.id, A, based_on=2).status is Status.CONFIRMED
    with pytest.raises(StaleVersionError):
        filing.correct(stored.id, B, based_on=1)
    with pytest.raises(EcgError, match="birth date"):
        filing.correct(stored.id, replace(A, birth_date=date(2030, 1, 1)), based_on=2)
    moved = filing.correct(stored.id, B, based_on=2)
    assert (overreading.comment_of(moved.report), moved.status, moved.version) == ("Seen.", Status.UNCONFIRMED, 3)


def test_a_correction_is_not_refused_for_a_newer_comparison(filing):
    stored = filing.file(report(A, 5))
    filing.file(report(A, 0))
    assert filing.correct(stored.id, A, Visit(location="Ward 1"), based_on=stored.version).version == 3


def test_a_failed_analysis_loses_no_ecg(filing, monkeypatch):
    monkeypatch.setattr(pipeline, "analyse", fail)
    ecg = synthetic()
    loaded = filing.archive.load(filing.file(ecg).id).report
    assert plain(loaded.ecg) == plain(ecg)
    assert loaded.interpretation.summary is Summary.UNSATISFACTORY
    assert loaded.warnings[0].startswith("The ECG is kept, but was not analysed")


def test_a_reading_that_cannot_be_encoded_loses_no_ecg(filing):
    made = report()
    stored = filing.file(replace(made, analysis=replace(made.analysis, warnings=(object(),))))
    assert plain(filing.archive.load(stored.id).report.ecg) == plain(made.ecg)


def test_a_failed_comparison_loses_no_ecg_and_says_so_until_it_succeeds(filing, monkeypatch):
    filing.file(report(A, 0))
    with monkeypatch.context() as patch:
        patch.setattr(compare, "compare_with_history", fail)
        stored = filing.file(report(A, 1))
    assert filing.archive.load(stored.id).report.warnings == (NOT_COMPARED,)
    filing.refresh(A, emulated=False)
    assert (filing.archive.load(stored.id).report.warnings, baselines(filing, stored)) == ((), [0])


def test_lines_that_a_reviewer_removed_stay_out_of_a_new_comparison(filing):
    filing.file(synthetic(hours=24))
    stored = filing.file(synthetic("atrial-fibrillation", hours=48))
    line = stored.report.comparison.statements[0]
    filing.save_review(stored.id, overreading.remove(stored.report, line), based_on=1, by="Reviewer One", confirm=False)
    filing.file(synthetic(hours=0))
    assert baselines(filing, stored) == [0, 24]
    assert line not in filing.archive.load(stored.id).report.comparison.statements


@pytest.mark.parametrize("way", ["opened", "filed again"])
def test_a_comparison_that_a_crash_left_behind_is_made_up(filing, way):
    later = filing.file(report(A, 5))
    filing.archive.store(report(A, 0))
    assert baselines(filing, later) == []
    filing.open(later.id) if way == "opened" else filing.file(report(A, 0))
    assert baselines(filing, later) == [0]
    assert filing.open(later.id).version == 2


def test_opening_makes_up_for_a_review_of_the_baseline_too(filing):
    first, second = filing.file(synthetic()), filing.file(synthetic(hours=24))
    filing.archive.confirm(first.id, overreading.add(first.report, FIBRILLATION), based_on=1, by="Reviewer One")
    assert "fibrillation" in str(filing.open(second.id).report.comparison).lower()


def test_all_go_to_the_central_archive_but_only_real_recordings_to_the_pacs(local):
    linked = Settings(central=CentralSettings("127.0.0.1"), hospital=HospitalSettings(pacs=DicomServer("127.0.0.1")))
    stored = {kind: Filing(local, linked).file(report(A, hours, kind=kind)) for hours, kind in enumerate(SourceKind)}
    Filing(local).file(report(B, 9))
    assert {parcel.ecg_id for parcel in local.outbox.waiting(CENTRAL)} == {one.id for one in stored.values()}
    assert [parcel.ecg_id for parcel in local.outbox.waiting(PACS)] == [stored[SourceKind.DEVICE].id]
