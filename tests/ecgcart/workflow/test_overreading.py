from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.analysis.values import MS_PER_SAMPLE, WaveLimits
from ecgcart.analysis.waves.limits import check_limits
from ecgcart.archive.store import open_archive
from ecgcart.comparison.compare import compare
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.errors import EcgError
from ecgcart.interpretation.catalogue import catalogue, definitions
from ecgcart.interpretation.values import Certainty, Section, Summary
from ecgcart.patient import Patient, Sex
from ecgcart.pipeline import analyse
from ecgcart.report import Confirmation
from ecgcart.workflow import overreading
from ecgcart.workflow.overreading import Limit


@cache
def read(scenario="normal"):
    return analyse(Ecg(synthetic_recording(scenario), Patient(age_years=60, sex=Sex.MALE)))


def offered(statement_id, certainty=Certainty.DEFINITE):
    return next(each for each in catalogue().addable(certainty) if each.id == statement_id)


def ids(report):
    return [statement.id for statement in report.interpretation.statements]


def own(report, statement_id):
    return report.interpretation.statements[ids(report).index(statement_id)]


def with_longer_qt(report, by_ms=130):
    limits = report.analysis.limits
    return overreading.with_limits(report, replace(limits, t_end_ms=limits.t_end_ms + by_ms))


def test_the_statements_named_here_are_in_the_catalogue():
    assert set(definitions()) >= overreading.ATRIAL_RHYTHMS | overreading.QUALIFIED_NORMALS
    assert not {overreading.WRITTEN_ID, overreading.COMMENT_ID} & set(definitions())


def test_no_abnormality_in_the_catalogue_can_stand_beside_within_normal_limits():
    assert ids(read()) == ["sinus-rhythm", "normal"]
    for statement in catalogue().addable():
        if statement.section is not Section.NORMAL:
            edited = overreading.add(read(), statement)
            assert ("normal" in ids(edited)) == (statement.summary is Summary.NORMAL), statement.id
            assert edited.interpretation.summary is statement.summary


def test_taking_the_abnormality_away_again_leaves_the_original():
    edited = overreading.add(read(), offered("lvh"))
    assert [each.id for each in overreading.struck_out(edited)] == ["normal"]
    undone = overreading.remove(edited, own(edited, "lvh"))
    assert undone.interpretation == read().interpretation
    assert undone.edits is None


def test_normal_is_refused_beside_an_abnormality_until_that_is_removed():
    report = overreading.add(read(), offered("lvh"))
    for attempt in (overreading.add, overreading.restore):
        with pytest.raises(EcgError, match="cannot stand beside “Left ventricular hypertrophy”"):
            attempt(report, own(read(), "normal"))
    report = read("rbbb")
    for statement in report.interpretation.statements:
        if statement.summary is not Summary.NORMAL:
            report = overreading.remove(report, statement)
    assert overreading.add(report, offered("normal")).interpretation.summary is Summary.NORMAL


def test_a_normal_contour_may_follow_a_rhythm_but_not_an_infarct():
    fibrillation = overreading.add(read(), offered("atrial-fibrillation"))
    report = overreading.add(fibrillation, offered("normal-contour"))
    assert ids(report) == ["atrial-fibrillation", "normal-contour"]
    with pytest.raises(EcgError, match="cannot stand beside"):
        overreading.add(fibrillation, offered("nil-else"))
    assert ids(overreading.add(report, offered("inferior-infarction"))) == [
        "atrial-fibrillation",
        "inferior-infarction",
    ]


def test_another_atrial_rhythm_takes_the_place_of_the_programs():
    report = overreading.add(read(), offered("atrial-flutter"))
    assert ids(report) == ["atrial-flutter"]
    assert ids(overreading.restore(report, own(read(), "sinus-rhythm"))) == ["sinus-rhythm", "normal"]


def test_a_statement_regraded_appears_once_and_keeps_its_leads():
    report = overreading.add(read("lvh"), offered("lvh", Certainty.POSSIBLE))
    assert ids(report).count("lvh") == 1
    assert own(report, "lvh").certainty is Certainty.POSSIBLE
    assert own(report, "lvh").leads == own(read("lvh"), "lvh").leads != ()


def test_an_added_critical_statement_raises_its_critical_value_and_comes_first():
    report = overreading.add(read(), offered("acute-anterior-infarction"))
    assert report.interpretation.critical
    assert ids(report)[0] == "acute-anterior-infarction"
    assert not overreading.remove(report, own(report, "acute-anterior-infarction")).interpretation.critical


def test_written_statements_count_as_the_reviewer_says_and_are_removed_singly():
    report = overreading.write(read(), "  Epsilon\nwaves <b>& ", Summary.ABNORMAL)
    report = overreading.write(report, "U waves", Summary.NORMAL)
    assert [each.text for each in report.interpretation.statements[1:]] == ["Epsilon waves <b>&", "U waves"]
    assert report.interpretation.summary is Summary.ABNORMAL
    report = overreading.remove(report, report.interpretation.statements[1])
    assert ids(report) == ["sinus-rhythm", "written", "normal"]


@pytest.mark.parametrize("text", [" \t", "x" * 201])
def test_an_empty_or_overlong_statement_is_refused(text):
    with pytest.raises(EcgError):
        overreading.write(read(), text, Summary.ABNORMAL)


def test_the_final_comment_stands_last_and_is_replaced_not_repeated():
    report = overreading.with_comment(overreading.with_comment(read(), "First"), "Second")
    report = overreading.add(report, offered("please-repeat"))
    assert ids(report) == ["sinus-rhythm", "normal", "please-repeat", "final-comment"]
    assert overreading.comment_of(report) == "Second"
    assert "final-comment" not in ids(overreading.with_comment(report, " "))


def test_measurements_and_statements_follow_a_moved_limit_and_return_with_it():
    report = with_longer_qt(read())
    assert report.analysis.measurements.qt_ms == pytest.approx(read().analysis.measurements.qt_ms + 130, abs=1)
    assert "long-qt" in ids(report)
    assert "normal" not in ids(report)
    assert overreading.with_limits(report, None).interpretation == read().interpretation


def test_edits_survive_a_moved_limit_even_after_storage(tmp_path):
    report = overreading.remove(read(), own(read(), "sinus-rhythm"))
    report = overreading.with_comment(overreading.add(report, offered("lvh")), "Seen")
    with open_archive(tmp_path) as archive:
        loaded = archive.load(archive.store(report).id).report
    moved = with_longer_qt(loaded)
    assert ids(moved) == ["long-qt", "lvh", "final-comment"]
    assert overreading.unedited(moved).interpretation == read().interpretation


def test_a_reviewers_normal_yields_when_a_moved_limit_brings_an_abnormality():
    called_normal = overreading.add(read(), offered("normal-for-age"))
    assert set(ids(with_longer_qt(called_normal))) == {"sinus-rhythm", "long-qt"}


def test_an_edit_ends_the_confirmation():
    confirmed = replace(read(), confirmation=Confirmation("Reviewer One", datetime.now(UTC)))
    assert overreading.with_comment(confirmed, "") is confirmed
    assert overreading.with_comment(confirmed, "Later thought").confirmation is None
    assert with_longer_qt(confirmed).confirmation is None


def test_a_line_removed_from_the_comparison_stays_out_when_it_is_made_anew():
    comparison = compare(read(), read("rbbb"))
    report = overreading.remove(replace(read("rbbb"), comparison=comparison), comparison.statements[0])
    assert report.comparison.statements == comparison.statements[1:]
    assert overreading.with_comparison(replace(report, comparison=comparison)).comparison == report.comparison


def test_a_report_of_nothing_but_a_comment_cannot_be_confirmed():
    report = overreading.with_comment(read(), "Seen")
    overreading.check_complete(report)
    for statement in read().interpretation.statements:
        report = overreading.remove(report, statement)
    with pytest.raises(EcgError, match="no statement"):
        overreading.check_complete(report)


def test_a_limit_stops_at_its_neighbours_and_on_a_sample():
    limits = WaveLimits(400, 500, 800, 240, 340)
    assert overreading.moved(limits, Limit.T_END, 811.3, 1200).t_end_ms == 812
    assert overreading.moved(limits, Limit.T_END, 0, 1200).t_end_ms == 520
    assert overreading.moved(limits, Limit.T_END, 5000, 1200).t_end_ms == 1200
    assert overreading.moved(limits, Limit.P_END, 450, 1200).p_end_ms == 400


@given(st.lists(st.tuples(st.sampled_from(Limit), st.none() | st.floats(-500, 2500)), max_size=12))
def test_whatever_is_dragged_or_toggled_the_analysis_accepts_the_limits(steps):
    analysis = read().analysis
    limits, last_ms = analysis.limits, (analysis.average.samples_uv.shape[1] - 1) * MS_PER_SAMPLE
    for limit, time_ms in steps:
        if time_ms is None:
            limits = overreading.toggled(limits, limit, last_ms)
        elif limit.of(limits) is not None:
            limits = overreading.moved(limits, limit, time_ms, last_ms)
        check_limits(limits)


def test_a_p_wave_can_be_dropped_and_added():
    limits = overreading.toggled(read().analysis.limits, Limit.P_END, 1200)
    assert overreading.with_limits(read(), limits).analysis.measurements.pr_ms is None
    limits = overreading.toggled(limits, Limit.P_ONSET, 1200)
    assert overreading.with_limits(read(), limits).analysis.measurements.pr_ms == 160
