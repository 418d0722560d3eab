"""Ariet's sections 2.2 and 2.3."""

from dataclasses import replace

import pytest

from ecgcart import AnalysisOptions, compare
from ecgcart.interpretation.values import Certainty
from tests.ecgcart.comparison.history import (
    INFERIOR,
    confirmed,
    ecg,
    filed,
    last,
    said,
    statement,
    with_inferior_q,
    with_st,
    with_t,
    with_waves,
)
from tests.reports.samples import TAKEN, sample, with_recording

ACUTE, RECENT, OLD = (f"{age}-inferior-infarction" for age in ("acute", "recent", "old"))


def infarct(day, statement_id=ACUTE, st_uv=300, t_uv=300):
    return with_t(with_st(ecg(day, *filter(None, [statement_id])), INFERIOR, st_uv), INFERIOR, t_uv)


def test_the_first_acute_ecg_gives_the_infarct_its_date():
    comparison = last(infarct(-9, None, st_uv=0), infarct(0))
    assert said(comparison) == [f"{ACUTE}: now present"]
    assert [(course.wall, course.first_seen) for course in comparison.infarcts] == [("inferior", TAKEN)]


def test_rules_1_to_3_follow_each_other_within_the_window():
    series = filed(
        infarct(0),
        infarct(1, st_uv=150),
        infarct(2, RECENT, st_uv=150, t_uv=-100),
        infarct(3, RECENT, st_uv=150, t_uv=-120),
        infarct(14, RECENT, st_uv=150, t_uv=-400),
    )
    comparisons = [report.comparison for report in series[1:]]
    assert [said(comparison)[0] for comparison in comparisons] == [
        "evolving inferior infarction",
        "inferior infarction: evolution continues",
        "inferior infarction: no further evolution",
        "inferior infarction: evolution continues",
    ]
    assert [comparison.significant_change for comparison in comparisons] == [True, True, False, True]
    assert comparisons[-1].statements[0].reasons[0] == "first seen 2026-03-14, day 14"


def test_rule_1_needs_a_change_and_may_wait_for_it():
    series = filed(infarct(0), infarct(1), infarct(2, st_uv=100))
    assert [said(report.comparison)[0] for report in series[1:]] == [
        "inferior infarction as before",
        "evolving inferior infarction",
    ]
    assert series[-1].comparison.infarcts[0].first_seen == TAKEN


@pytest.mark.parametrize(
    ("day", "st_uv", "expected"),
    [
        (14.9, 100, "inferior infarction: no further evolution"),
        (15, 100, "inferior infarction: st elevation persists"),
        (15, 99, "inferior infarction as before"),
        (15, 0, "serial changes of inferior infarction"),
    ],
)
def test_rule_4_evolution_ends_on_day_15_unless_st_elevation_persists(day, st_uv, expected):
    assert said(last(infarct(0), infarct(1, st_uv=150), infarct(day, RECENT, st_uv)))[0] == expected


def test_a_settled_infarct_does_not_start_evolving_again():
    history = [infarct(0), infarct(1, st_uv=0), infarct(20, RECENT, 0), infarct(21, RECENT, 0, t_uv=-200)]
    assert said(last(*history))[0] == "serial changes of inferior infarction"


def test_a_new_infarct_of_the_same_wall_gets_a_new_date():
    comparison = last(infarct(-100), infarct(-99, st_uv=0), infarct(-50, RECENT, st_uv=0), infarct(0))
    assert said(comparison)[0] == f"{ACUTE}: now present"
    assert comparison.infarcts[0].first_seen == TAKEN


def test_rule_5_an_evolving_infarct_that_has_gone_is_now_absent():
    comparison = last(infarct(0), infarct(1, st_uv=150), infarct(2, None, st_uv=0))
    assert said(comparison)[0] == "evolving inferior infarction: now absent"
    assert comparison.infarcts == ()


def test_an_infarct_that_only_fell_short_of_the_criteria_remains():
    assert said(last(infarct(0, OLD, 0), infarct(400, None, 0))) == [f"{OLD}: remains"]


def test_an_infarct_that_the_reviewer_removed_is_not_followed():
    second = filed(infarct(0), infarct(1, st_uv=150))[-1]
    comparison = compare(confirmed(second), infarct(2, None, st_uv=150))
    assert (said(comparison), comparison.infarcts) == ([], ())


def test_an_old_infarct_is_as_before():
    assert said(compare(infarct(0, OLD, 0), infarct(400, OLD, 0))) == ["inferior infarction as before"]


def test_a_possible_infarct_stays_possible():
    possible = statement(OLD, Certainty.POSSIBLE)
    assert said(compare(ecg(0, possible), ecg(1, possible))) == ["possible inferior infarction as before"]


def test_an_old_infarct_does_not_appear_by_its_t_waves_alone():
    assert "insignificant" in said(compare(infarct(0, None, 0, 400), infarct(1, OLD, 0, 150)))[0]


def test_without_dates_evolution_is_not_claimed():
    undated = with_recording(infarct(0), acquired_at=None)
    assert said(compare(undated, infarct(1, st_uv=100))) == ["serial changes of inferior infarction"]


@pytest.mark.parametrize(
    ("levels", "significant"),
    [
        ({"st_uv": 399}, False),
        ({"st_uv": 400}, True),
        ({"st_uv": 200}, True),
        ({"t_uv": 101}, False),
        ({"t_uv": 100}, True),
        ({"t_uv": 500}, True),
    ],
)
def test_table_1_st_and_t_limits_hold_both_ways(levels, significant):
    assert compare(infarct(0), infarct(1, **levels)).significant_change == significant


@pytest.mark.parametrize(("q_uv", "q_ms", "significant"), [(199, 39, False), (200, 20, True), (170, 40, True)])
def test_table_1_q_limits_hold_both_ways(q_uv, q_ms, significant):
    small, large = with_inferior_q(infarct(0), 100, 20), with_inferior_q(infarct(0), q_uv, q_ms)
    assert compare(small, large).significant_change == compare(large, small).significant_change == significant


def test_table_1_needs_two_leads():
    assert not compare(infarct(0), with_st(infarct(1), ["III"], 600)).significant_change
    assert compare(infarct(0), with_st(infarct(1), ["III", "aVF"], 600)).significant_change


@pytest.mark.parametrize(("q_uv", "significant"), [(40, False), (70, True)])
def test_half_the_q_limit_is_enough_when_the_statement_comes_or_goes_with_it(q_uv, significant):
    without, with_statement = with_inferior_q(ecg(0), 100, 20), with_inferior_q(ecg(1, OLD), 100 + q_uv, 24)
    assert compare(without, with_statement).significant_change == significant
    assert compare(with_statement, without).significant_change == significant


def test_a_statement_that_comes_while_its_q_waves_shrink_a_little_is_not_a_change():
    assert not compare(with_inferior_q(ecg(0), 170, 24), with_inferior_q(ecg(1, OLD), 100, 20)).significant_change


def test_abnormal_q_waves_count_without_a_statement_and_are_not_repeated_with_one():
    before, now = with_inferior_q(ecg(0), 50, 16), with_inferior_q(ecg(1), 250, 40)
    assert said(compare(before, now)) == ["q waves have grown, or r waves are lost, in ii, iii, avf"]
    assert said(compare(now, before)) == ["q waves have shrunk, or r waves have returned, in ii, iii, avf"]
    assert said(compare(before, with_inferior_q(ecg(1), 250, 24))) == []
    assert said(compare(before, with_inferior_q(ecg(1, OLD), 250, 40))) == [f"{OLD}: now present"]


@pytest.mark.parametrize(("t_uv", "significant"), [((90, -90), True), ((60, -60), False), ((270, 90), False)])
def test_a_t_wave_that_turns_over_is_a_serial_change_short_of_table_1(t_uv, significant):
    before, now = (infarct(day, OLD, 0, t_uv[day]) for day in (0, 1))
    assert compare(before, now).significant_change == significant


def test_an_s_renamed_q_by_the_loss_of_a_minute_r_is_not_a_change():
    assert not compare(infarct(0, OLD), with_waves(infarct(1, OLD), INFERIOR, q_uv=900, q_ms=80)).significant_change


def test_neighbouring_sites_are_one_infarct():
    comparison = compare(ecg(0, "old-septal-infarction"), ecg(1, "old-anteroseptal-infarction"))
    assert said(comparison) == ["anteroseptal infarction as before"]


def test_an_infarct_of_two_walls_is_spoken_of_once_in_the_chosen_wording():
    later = replace(infarct(1, "acute-widespread-infarction", 100), options=AnalysisOptions(wording="american"))
    assert said(compare(infarct(0, "acute-widespread-infarction"), later)) == ["evolving extensive infarction"]


def test_an_acute_infarct_on_an_old_one_is_new():
    assert said(compare(infarct(0, OLD, st_uv=40), infarct(400, st_uv=110))) == [f"{ACUTE}: now present"]


@pytest.mark.parametrize("scenario", ["inferior-infarction", "anterior-infarction"])
def test_the_programs_own_reading_of_an_acute_infarct_is_now_present(scenario):
    comparison = compare(sample(rate_hz=500), sample(scenario, rate_hz=500))
    assert any("infarction" in text and text.endswith("now present") for text in said(comparison))
