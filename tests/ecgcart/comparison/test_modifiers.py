"""Ariet's section 2.1, step by step, and Pryor's measured changes."""

from dataclasses import replace

import msgspec
import numpy as np
import pytest

from ecgcart import AnalysisOptions, Comparison, EcgError, compare
from ecgcart.comparison.categories import CATEGORIES
from ecgcart.comparison.compare import compare_with_history
from ecgcart.interpretation.catalogue import catalogue, definitions
from ecgcart.interpretation.values import Certainty, Section
from ecgcart.settings.analysis import QtcFormula
from tests.ecgcart.comparison.history import (
    INFERIOR,
    confirmed,
    ecg,
    filed,
    last,
    said,
    statement,
    with_qtc,
    with_st,
    with_t,
    with_waves,
)
from tests.reports.samples import TAKEN, sample, with_recording

LATERAL = ("V5", "V6")


def tall(report, r_uv):
    return with_waves(report, ["V5"], r_uv=r_uv)


def test_the_same_ecg_has_not_changed():
    comparison = compare(ecg(0), ecg(1))
    assert [one.text for one in comparison.statements] == ["No significant change since the ECG of 2026-03-14 09:26"]
    assert (comparison.significant_change, comparison.complete, comparison.unchanged_since) == (False, True, TAKEN)


def test_step_1_only_the_categories_that_are_represented_are_reviewed():
    assert said(compare(tall(ecg(0), 1000), tall(ecg(1), 2400))) == []


def test_step_2_without_a_measured_change_the_graver_statement_remains():
    for before, now in (("lvh", "high-voltage"), ("high-voltage", "lvh")):
        comparison = compare(tall(ecg(0, before), 2700), tall(ecg(1, now), 2600))
        assert said(comparison) == ["lvh: remains"]
        assert not comparison.significant_change


def test_step_2_certainty_counts_as_severity():
    possible = replace(statement("lvh", Certainty.POSSIBLE), text="possible lvh")
    assert said(compare(ecg(0, "lvh"), ecg(1, possible))) == ["lvh: remains"]


@pytest.mark.parametrize(("r_uv", "modifier"), [(5000, "more prominent"), (1000, "less prominent")])
def test_step_2_a_measured_change_makes_it_more_or_less_prominent(r_uv, modifier):
    comparison = compare(tall(ecg(0, "lvh"), 2700), tall(ecg(1, "lvh"), r_uv))
    assert said(comparison) == [f"lvh: {modifier}"]
    assert (comparison.contour_change, comparison.rhythm_change) == (True, False)


def test_step_3_a_new_statement_with_a_measured_change_is_now_present():
    comparison = compare(ecg(0), ecg(1, "rbbb", scenario="rbbb"))
    assert "rbbb: now present" in said(comparison)
    assert comparison.statements[0].reasons[0].startswith("QRS")
    assert comparison.statements[-1].text == "Significant change of contour since the ECG of 2026-03-14 09:26"


def test_step_3_a_threshold_crossed_by_a_hair_is_not_a_change():
    comparison = compare(ecg(0, qrs_ms=118), ecg(1, "rbbb", qrs_ms=122))
    assert said(comparison) == ["rbbb: newly reported, but the measured change is insignificant"]
    assert not comparison.significant_change


def test_step_4_a_lost_statement_with_a_measured_change_is_now_absent():
    comparison = compare(ecg(0, "lbbb", scenario="lbbb"), ecg(1))
    assert said(comparison) == ["lbbb: now absent"]
    assert comparison.significant_change


def test_step_4_a_lost_statement_without_one_remains():
    comparison = compare(ecg(0, "left-axis-deviation", qrs_axis_deg=-32), ecg(1, qrs_axis_deg=-28))
    assert said(comparison) == ["left-axis-deviation: remains"]
    assert not comparison.significant_change


def test_one_block_replaces_another():
    comparison = compare(ecg(0, "rbbb", scenario="rbbb"), ecg(1, "lbbb", scenario="lbbb"))
    assert said(comparison)[:2] == ["lbbb: now present", "rbbb: now absent"]


def test_a_misplaced_limit_is_not_a_change_of_conduction_or_axis():
    assert not compare(ecg(0), ecg(1, "intraventricular-block", qrs_ms=130, qrs_axis_deg=-60)).significant_change


def test_a_finding_is_retained_through_any_number_of_comparisons():
    series = filed(tall(ecg(0, "lvh"), 2700), *(tall(ecg(day), 2600) for day in range(1, 6)))
    assert all(said(report.comparison) == ["lvh: remains"] for report in series[1:])
    assert series[-1].comparison.unchanged_since == TAKEN


def test_a_retained_finding_goes_with_a_significant_change():
    series = filed(tall(ecg(0, "lvh"), 2700), tall(ecg(1), 2600), tall(ecg(2), 1000), tall(ecg(3), 1000))
    assert said(series[2].comparison) == ["lvh: now absent"]
    assert series[3].comparison.retained == ()


def test_a_reviewers_statements_stand_in_place_of_the_programs():
    first, second = filed(ecg(0, "lvh"), ecg(1))
    assert said(compare(confirmed(second), ecg(2))) == []
    assert said(compare(confirmed(first, "rvh"), ecg(2))) == ["rvh: remains"]


def test_a_new_left_block_hides_the_rest_of_the_contour_until_it_goes():
    series = filed(
        ecg(0, "old-inferior-infarction"), ecg(1, "lbbb", scenario="lbbb"), ecg(2, "old-inferior-infarction")
    )
    assert said(series[1].comparison)[-2:] == ["old-inferior-infarction: cannot be compared", "lbbb: now present"]
    assert [one.id for one in series[1].comparison.retained] == ["old-inferior-infarction"]


def test_findings_wait_through_a_paced_ecg():
    paced = ecg(1, "contour-not-read", scenario="ventricular-pacing", rhythm="ventricular-pacing")
    series = filed(ecg(0, "lvh"), paced, ecg(2, "lvh"))
    assert not series[1].comparison.complete
    assert any("contour not compared" in text for text in said(series[1].comparison))
    assert [one.id for one in series[1].comparison.retained] == ["lvh"]


@pytest.mark.parametrize(
    ("change", "before_uv", "now_uv", "expected"),
    [
        (with_t, 250, -150, "t inversion now present in v5, v6"),
        (with_t, -150, -500, "t inversion more prominent in v5, v6"),
        (with_t, -500, -150, "regression of st-t changes: t inversion less prominent in v5, v6"),
        (with_t, -150, 250, "regression of st-t changes: t inversion now absent in v5, v6"),
        (with_st, 0, -100, "st depression now present in v5, v6"),
        (with_st, 50, 250, "st elevation now present in v5, v6"),
        (with_st, 0, -90, None),
        (with_t, 700, 300, None),
    ],
)
def test_st_t_is_compared_by_measurement_whatever_the_statements(change, before_uv, now_uv, expected):
    comparison = compare(change(ecg(0), LATERAL, before_uv), change(ecg(1), LATERAL, now_uv))
    assert said(comparison) == ([expected] if expected else [])
    assert comparison.contour_change == bool(expected)


@pytest.mark.parametrize(("before_uv", "significant"), [(-40, True), (30, False)])
def test_a_large_rise_of_st_counts_though_it_ends_within_the_normal_limit(before_uv, significant):
    before, now = (with_st(ecg(0), ("V2", "V3"), level_uv) for level_uv in (before_uv, 180))
    assert said(compare(before, now)) == ["st elevation now present in v2, v3"] * significant


def test_a_depression_that_becomes_an_elevation_has_not_regressed():
    before, now = with_st(ecg(0, "inferior-ischaemia"), INFERIOR, -150), with_st(ecg(1), INFERIOR, 250)
    assert said(compare(before, now)) == ["st elevation now present in ii, iii, avf"]
    assert not any("regression" in text for text in said(compare(now, before)))


def test_half_the_st_limit_is_enough_when_a_statement_comes_with_it():
    before = with_st(ecg(0), INFERIOR, 0)
    assert compare(before, with_st(ecg(1, "inferior-ischaemia"), INFERIOR, -60)).significant_change
    assert not compare(before, with_st(ecg(1, "inferior-ischaemia"), INFERIOR, -40)).significant_change


def test_regression_of_a_reported_st_t_change_is_said_once():
    comparison = compare(with_t(ecg(0, "lateral-ischaemia"), LATERAL, -300), with_t(ecg(1), LATERAL, 200))
    assert said(comparison) == ["regression of st-t changes. lateral-ischaemia: now absent"]


@pytest.mark.parametrize(
    ("qtc_ms", "statements", "changed"), [(459, [], False), (460, [], True), (445, ["long-qt"], True)]
)
def test_qtc_changes(qtc_ms, statements, changed):
    assert compare(with_qtc(ecg(0), 400), with_qtc(ecg(1, *statements), qtc_ms)).significant_change == changed


@pytest.mark.parametrize(("statements", "significant"), [([], False), (["acute-anterior-infarction"], True)])
def test_a_move_that_outlasts_the_t_wave_is_drift_unless_it_reads_as_an_acute_infarct(statements, significant):
    before, now = with_st(ecg(0), ("V2", "V3"), 100), with_st(ecg(1, *statements), ("V2", "V3"), 220)
    assert compare(before, now).significant_change
    average = now.analysis.average
    ramp_uv = np.clip(np.arange(average.samples_uv.shape[1]) * 2 - now.analysis.limits.qrs_end_ms, 0, 200)
    drifting = replace(now.analysis, average=replace(average, samples_uv=average.samples_uv + ramp_uv))
    assert compare(before, replace(now, analysis=drifting)).significant_change == significant


def test_a_misplaced_t_end_is_not_a_change_of_qtc():
    assert not compare(ecg(0, qtc_hodges_ms=400), ecg(1, qtc_hodges_ms=500)).significant_change


@pytest.mark.parametrize(("level_uv", "significant"), [(-120, False), (-300, True)])
def test_a_change_of_st_must_stand_out_from_the_scatter_of_the_beats_unless_it_is_gross(level_uv, significant):
    before, now = with_st(ecg(0), ("V4", "V5"), 0), with_st(ecg(1), ("V4", "V5"), level_uv)
    assert compare(before, now).significant_change
    samples_uv = now.ecg.recording.samples_uv + 400 * np.sin(np.arange(5000) / 500 * 2 * np.pi * 2.1)
    assert compare(before, with_recording(now, samples_uv=samples_uv)).significant_change == significant


def test_both_qtcs_are_by_the_later_formula():
    later = replace(ecg(1, qtc_ms=520), options=AnalysisOptions(qtc_formula=QtcFormula.BAZETT))
    assert not compare(ecg(0), later).significant_change


def test_a_qrs_that_widens_without_a_statement_is_a_change():
    assert "qrs has widened" in said(compare(ecg(0), ecg(1, scenario="rbbb")))


def test_a_slow_drift_shows_against_the_first_ecg():
    comparison = last(*(with_qtc(ecg(day), 400 + 25 * day) for day in range(5)))
    assert said(comparison) == ["against the ecg of 2026-03-14 09:26: qtc has lengthened"]
    assert comparison.statements[-1].text == "No significant change since the ECG of 2026-03-16 09:26"
    assert len(comparison.compared_with) == 3


def test_no_change_is_not_claimed_across_a_change_that_came_and_went():
    comparison = last(ecg(0), ecg(1, "lbbb", scenario="lbbb"), ecg(2), ecg(3), ecg(4))
    assert comparison.statements[-1].text == "No significant change since the ECG of 2026-03-16 09:26"


def test_ecgs_need_neither_analysis_nor_times():
    before, now = (with_recording(sample(name), acquired_at=None).ecg for name in ("normal", "lbbb"))
    assert compare(before, now).statements[-1].text.endswith("since the earlier ECG")


def test_times_with_and_without_a_zone_can_be_compared():
    naive = with_recording(ecg(0, "acute-inferior-infarction"), acquired_at=TAKEN.replace(tzinfo=None))
    assert compare(naive, ecg(3, "acute-inferior-infarction")).statements[0].reasons == (
        "first seen 2026-03-14, day 3",
    )


def test_an_empty_history_is_refused():
    with pytest.raises(EcgError, match="no earlier ECG"):
        compare_with_history(ecg(0), [])


def test_a_comparison_survives_json():
    comparison = compare(ecg(0, "lvh", "acute-inferior-infarction"), ecg(1))
    assert comparison.retained and comparison.infarcts
    assert msgspec.json.decode(msgspec.json.encode(comparison), type=Comparison) == comparison


def test_categories_name_real_statements_and_every_serial_statement_has_words():
    assert frozenset().union(*(category.ids for category in CATEGORIES)) <= set(definitions())
    serial = {name for name, definition in definitions().items() if definition.section is Section.COMPARISON}
    assert serial == {name for name in catalogue().words["statements"] if name.startswith("serial-")}
