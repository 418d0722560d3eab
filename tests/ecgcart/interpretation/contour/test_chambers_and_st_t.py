from dataclasses import replace

import pytest

from ecgcart.interpretation.interpret import interpret
from ecgcart.interpretation.rhythm.values import Origin
from ecgcart.leads import CHEST, LIMB

from .cases import (
    LIMITS,
    LVH,
    MAN,
    NORMAL,
    RBBB,
    STRAIN,
    WOMAN,
    case,
    flat_t,
    inverted,
    lead,
    q_waves,
    raised,
    reading,
    rhythm,
    stated,
)

RVH = {"V1": lead(0, 1300, 200, t=-200, p=40), "V6": lead(0, 500, 700)}
FIBRILLATION = rhythm(Origin.FIBRILLATION, "atrial-fibrillation")


def test_left_hypertrophy_is_graded_by_its_score():
    assert list(stated({"V5": lead(50, 2700, 200, t=500)})) == ["high-voltage", "otherwise-normal"]
    assert stated(LVH)["lvh"].certainty != "definite"
    assert list(stated(LVH | flat_t("I V6"))) == ["lvh", "hypertrophy-st-t"]
    statements = stated(STRAIN)
    assert list(statements) == ["lvh", "hypertrophy-or-ischaemia"]
    assert statements["lvh"].certainty == "definite"
    assert statements["lvh"].reasons[0] == "S in V1 + R in V5 5.10 mV (limit 3.50)"


def test_the_lewis_limit_for_a_woman_over_50():
    leads = {"I": lead(40, 1250), "III": lead(0, 100, 700)}
    assert stated(leads, patient=WOMAN)["high-voltage"].reasons == (
        "Lewis index 1.85 mV (limit 1.80)",
        "may be a normal variant",
    )
    assert "normal" in stated(leads, patient=MAN)


def test_right_and_biventricular_hypertrophy():
    assert "rvh" in stated(RVH, qrs_axis_deg=120)
    both = stated(STRAIN | RVH | {"V5": lead(50, 3600, 200, t=-300, st=-110)}, qrs_axis_deg=120)
    assert {"lvh", "rvh", "biventricular-hypertrophy"} & set(both) == {"biventricular-hypertrophy"}
    assert "biventricular-hypertrophy" in stated(STRAIN | {"V3": lead(0, 3500, 3000)})


def test_the_tall_r_of_a_right_block_is_hypertrophy_only_with_a_right_axis():
    leads = RBBB | {"V1": lead(0, 200, 300, 1800, t=-200, r2_ms=70, peak_ms=100), "V6": lead(0, 500, 900, s_ms=70)}
    assert "rvh" not in stated(leads, qrs_ms=150, qrs_axis_deg=-80)
    assert "rvh" in stated(leads, qrs_ms=150, qrs_axis_deg=120)


def test_atria():
    deep = {"V1": replace(NORMAL["V1"], p_negative_uv=150, p_negative_ms=70)}
    tall = {"II": replace(NORMAL["II"], p_positive_uv=330)}
    assert "normal" in stated(p_duration_ms=130)
    assert "left-atrial-abnormality" in stated(p_duration_ms=144)
    assert list(stated(deep)) == ["left-atrial-abnormality"]
    assert list(stated(tall)) == ["right-atrial-abnormality"]
    assert list(stated(deep | tall)) == ["biatrial-abnormality"]
    assert list(stated(deep | tall, beats=FIBRILLATION)) == ["normal-contour"]


@pytest.mark.parametrize(
    ("leads", "text"),
    [
        (flat_t("V5 V6"), "Non-specific lateral T-wave changes"),
        (raised("II aVF", -70), "Non-specific inferior ST depression"),
        (flat_t("II aVF V3 V4"), "Non-specific inferior and anterior T-wave changes"),
        (inverted("II aVF"), "Possible inferior ischaemia"),
        (inverted("V3 V4 V5 V6"), "Possible anterolateral ischaemia"),
        (inverted("V5 V6", st=-250, t=600), "Probable lateral ischaemia"),
        (inverted("V3 V4"), "Possible anterior ischaemia"),
        (inverted("V2 V3 V4"), "Possible anteroseptal ischaemia"),
        (inverted("II aVF V5 V6"), "Possible inferolateral ischaemia"),
        (inverted("II aVF V3 V4 V5 V6"), "Possible widespread ischaemia"),
        (inverted("V3 V4 V5 V6", t=700), "Possible anterolateral subendocardial injury"),
        (inverted("V2 V3 V4", t=700, st=-150), "Possible anteroseptal subendocardial injury"),
    ],
)
def test_st_t_changes_by_group_and_grade(leads, text):
    assert [each.text for each in stated(leads).values()] == [text]


def test_a_depressed_st_is_not_called_an_inverted_t():
    (statement,) = stated(raised("V5 V6", -150, t_negative_uv=150)).values()
    assert statement.reasons == ("ST depressed up to 0.15 mV in V5, V6",)


def test_the_reasons_name_every_lead_of_the_site_in_the_order_of_the_page():
    (statement,) = stated(flat_t("II aVF V5") | inverted("V6")).values()
    assert statement.text == "Non-specific inferolateral T-wave changes"
    assert statement.reasons == ("T inverted up to 0.25 mV in V6, and low in II, aVF, V5",)
    (statement,) = stated(raised("V3 V4 V5 V6", -70)).values()
    assert statement.reasons == ("ST depressed up to 0.07 mV in V3, V4, V5, V6",)


def test_t_waves_that_are_normal_or_belong_to_something_else():
    assert list(stated(inverted("III aVL V1"))) == ["normal"]
    assert list(stated(raised("V5", -45) | flat_t("I"))) == ["normal"]
    assert list(stated(q_waves("II III aVF", t=-300))) == ["inferior-infarction"]
    young = replace(WOMAN, age_years=22)
    assert list(stated(inverted("V1 V2 V3", t=150), patient=young)) == ["juvenile-t", "otherwise-normal"]


def test_an_atrial_arrhythmia_may_cause_st_t_changes():
    assert "the atrial arrhythmia" in stated(flat_t("V5 V6"), beats=FIBRILLATION)["attributed-st-t"].text


@pytest.mark.parametrize(
    ("patient", "qtc_ms", "expected"),
    [
        (MAN, 350, "short-qt"),
        (MAN, 459, "normal"),
        (MAN, 460, "borderline-long-qt"),
        (MAN, 480, "long-qt"),
        (WOMAN, 465, "normal"),
        (WOMAN, 485, "borderline-long-qt"),
        (replace(WOMAN, age_years=45), 485, "long-qt"),
    ],
)
def test_qt(patient, qtc_ms, expected):
    assert expected in stated(patient=patient, qtc_ms=qtc_ms)


def test_qtc_is_critical_above_520_ms_unless_rate_or_qrs_explain_it():
    assert reading(qtc_ms=521).critical == ("QTc above 520 ms",)
    assert not reading(qtc_ms=520).critical
    assert not reading(qtc_ms=540, heart_rate_bpm=130).critical
    assert not reading(qtc_ms=540, qrs_ms=150).critical
    assert reading(qtc_ms=600, qrs_ms=150).critical


def test_a_qt_that_fills_the_cycle_is_doubted_but_stays_critical():
    statements = stated(qt_ms=594, qtc_ms=654, rr_ms=636, heart_rate_bpm=94)
    assert list(statements) == ["long-qt", "qt-uncertain"]
    assert statements["long-qt"].text == "Possible prolonged QT"
    assert statements["long-qt"].critical


def test_low_voltage_and_tall_t():
    limbs, chest = ({name: replace(NORMAL[name], peak_to_peak_uv=450) for name in group} for group in (LIMB, CHEST))
    assert "low-limb-voltage" in stated(limbs)
    assert "low-chest-voltage" in stated(chest)
    assert list(stated(limbs | chest)) == ["low-voltage"]
    tall = raised("V2 V3", 0, t_positive_uv=1150)
    assert "tall-t" in stated(tall, patient=WOMAN)
    assert "normal" in stated(tall, patient=MAN)


def test_doubts_about_the_recording_qualify_a_normal_report():
    assert list(stated({"V4": None})) == ["limited-leads", "normal-in-usable-leads"]
    high = {name: lead(0, 150, 600, 300, t=-150, p=-80, peak_ms=70) for name in ("V1", "V2")}
    assert list(stated(high)) == ["chest-leads-high", "normal-in-usable-leads"]
    normal = case()
    two_beats = replace(normal.analysis, average=replace(normal.analysis.average, beat_count=2))
    assert interpret(replace(normal, analysis=two_beats)).statements[0].id == "few-beats"


def test_without_a_t_wave_nothing_is_said_of_it_and_nothing_is_normal():
    no_t = {name: replace(column, t_positive_uv=None, t_negative_uv=None) for name, column in NORMAL.items()}
    assert list(stated(no_t, limits=replace(LIMITS, t_end_ms=None), qt_ms=None, qtc_ms=None)) == ["t-unmeasured"]


@pytest.mark.parametrize(
    ("beats", "expected", "scp", "summary"),
    [
        (rhythm(Origin.SINUS, "sinus-rhythm"), "normal", ("NORM",), "normal"),
        (rhythm(Origin.SINUS, "sinus-bradycardia"), "nil-else", ("NORM",), "borderline normal"),
        (rhythm(Origin.SINUS, "sinus-rhythm", "mobitz-1"), "normal-contour", (), "abnormal"),
        (rhythm(Origin.SINUS, "sinus-rhythm", "aberrant-conduction"), "normal-contour", (), "borderline abnormal"),
        (FIBRILLATION, "normal-contour", (), "abnormal"),
        (rhythm(Origin.VENTRICULAR_PACED, "ventricular-pacing"), "contour-not-read", (), "abnormal"),
    ],
)
def test_normal_statements(beats, expected, scp, summary):
    last = stated(beats=beats)
    assert list(last) == [expected]
    assert last[expected].scp == scp
    assert reading(beats=beats).summary == summary
