from dataclasses import replace

import pytest

from ecgcart.interpretation.rhythm.values import Origin

from .cases import LAFB, LBBB, MAN, NORMAL, RBBB, inverted, lead, q_waves, raised, reading, rhythm, stated

DELTA = {name: replace(NORMAL[name], delta_wave=True) for name in ("I", "II", "V3", "V4", "V5")}


def test_a_right_block_stands_alone_with_its_secondary_t_waves():
    statements = stated(RBBB, qrs_ms=140)
    assert list(statements) == ["rbbb"]
    assert statements["rbbb"].reasons == ("QRS 140 ms with R′ 0.90 mV in V1", "S lasts 70 ms in I")


@pytest.mark.parametrize(("qrs_ms", "expected"), [(118, "incomplete-rbbb"), (120, "rbbb")])
@pytest.mark.parametrize("network", [None, {"crbbb": 0.99, "irbbb": 0.01}, {"crbbb": 0.01, "irbbb": 0.99}])
def test_the_printed_qrs_decides_whether_a_block_is_complete(qrs_ms, expected, network):
    assert {"rbbb", "incomplete-rbbb"} & set(stated(RBBB, qrs_ms=qrs_ms, network=network)) == {expected}


def test_one_broad_late_r_just_short_of_120_ms_is_an_incomplete_right_block():
    assert "incomplete-rbbb" in stated(RBBB | {"V1": lead(0, 550, t=-200, r_ms=110, peak_ms=86)}, qrs_ms=116)


def test_a_left_block_masks_infarction_hypertrophy_and_st_t():
    assert list(stated(LBBB, qrs_ms=150, qtc_ms=490)) == ["lbbb"]


def test_no_network_makes_a_left_block_of_a_narrow_qrs():
    assert "lbbb" not in stated(LBBB, qrs_ms=114, network={"clbbb": 0.99})
    assert "incomplete-lbbb" in stated(LBBB, qrs_ms=114)


@pytest.mark.parametrize(("qrs_ms", "expected"), [(114, "intraventricular-delay"), (126, "intraventricular-block")])
def test_a_wide_qrs_of_neither_bundle(qrs_ms, expected):
    assert expected in stated(qrs_ms=qrs_ms)


def test_only_a_very_wide_qrs_explains_inverted_t_waves():
    assert list(stated(inverted("V5 V6"), qrs_ms=150)) == ["intraventricular-block"]
    assert list(stated(inverted("V5 V6"), qrs_ms=122)) == ["intraventricular-block", "lateral-ischaemia"]


def test_a_fascicular_block_replaces_the_axis_statement_and_joins_a_right_block():
    assert list(stated(LAFB, qrs_axis_deg=-55)) == ["lafb"]
    both = stated(RBBB | LAFB, qrs_axis_deg=-60, qrs_ms=140)
    assert list(both) == ["rbbb-with-lafb"]
    assert both["rbbb-with-lafb"].scp == ("CRBBB", "LAFB")


def test_short_of_45_degrees_a_fascicular_block_is_only_possible():
    assert stated(LAFB, qrs_axis_deg=-45)["lafb"].certainty == "definite"
    assert stated(LAFB, qrs_axis_deg=-38, network={"lafb": 0.99})["lafb"].certainty == "possible"


def test_no_network_makes_a_fascicular_block_of_a_normal_axis():
    assert "lafb" not in stated(LAFB, qrs_axis_deg=-20, network={"lafb": 0.99})


def test_inferior_q_waves_and_not_a_fascicle_explain_a_left_axis():
    assert "lafb" not in stated(q_waves("II III aVF", q=700, r=0), qrs_axis_deg=-55)


def test_posterior_fascicular_block_is_not_read_in_the_young():
    leads = {"I": lead(0, 200, 700), "aVL": lead(0, 150, 800), "III": lead(90, 1300)}
    assert "lpfb" in stated(leads, qrs_axis_deg=115)
    assert "lpfb" not in stated(leads, qrs_axis_deg=115, patient=replace(MAN, age_years=22))
    assert "rbbb-with-lpfb" in stated(RBBB | leads | {"I": lead(0, 200, 700, s_ms=70)}, qrs_axis_deg=115, qrs_ms=140)


@pytest.mark.parametrize(
    ("axis_deg", "expected"),
    [
        (-30, "normal"),
        (-31, "left-axis-deviation"),
        (-50, "marked-left-axis-deviation"),
        (90, "normal"),
        (95, "rightward-axis"),
        (125, "right-axis-deviation"),
        (-130, "extreme-axis"),
        (None, "indeterminate-axis"),
    ],
)
def test_axis(axis_deg, expected):
    assert expected in stated(qrs_axis_deg=axis_deg)


def test_pre_excitation_replaces_the_short_pr_and_masks_its_false_q_waves():
    beats = rhythm(Origin.SINUS, "sinus-rhythm", "short-pr")
    statements = reading(DELTA | q_waves("III aVF"), beats=beats, pr_ms=96, qrs_ms=130).statements
    assert [each.id for each in statements] == ["sinus-rhythm", "pre-excitation"]


def test_a_doubtful_pre_excitation_does_not_hide_an_acute_infarct():
    statements = stated(DELTA | raised("II III aVF", 300), pr_ms=112, qrs_ms=112)
    assert list(statements) == ["acute-inferior-infarction", "pre-excitation"]


def test_widespread_delta_waves_stand_against_the_network_beside_a_low_normal_pr():
    slurred = DELTA | {"V2": replace(NORMAL["V2"], delta_wave=True)}
    assert "pre-excitation" in stated(slurred, pr_ms=139, qrs_ms=104, network={"wpw": 0.05})
    assert "pre-excitation" not in stated(DELTA, pr_ms=139, qrs_ms=104, network={"wpw": 0.05})


def test_no_pre_excitation_beside_a_normal_pr():
    assert "pre-excitation" not in stated(DELTA, pr_ms=170, qrs_ms=124, network={"wpw": 0.99})
