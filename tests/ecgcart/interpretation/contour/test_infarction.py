from dataclasses import replace

import pytest

from ecgcart.analysis.values import Beat
from ecgcart.interpretation.infarcts import Age, Infarct, Site, infarct_of
from ecgcart.interpretation.interpret import interpret
from ecgcart.interpretation.rhythm.values import Origin
from ecgcart.patient import ClinicalClass

from .cases import (
    INFERIOR_INJURY,
    LVH,
    MAN,
    RBBB,
    WOMAN,
    case,
    inverted,
    lead,
    q_waves,
    raised,
    reading,
    rhythm,
    stated,
)


def infarcts(*args, **kwargs):
    return [name for name in stated(*args, **kwargs) if infarct_of(name)]


@pytest.mark.parametrize(
    ("names", "site"),
    [
        ("II III aVF", "inferior"),
        ("I aVL V6", "lateral"),
        ("V3 V4", "anterior"),
        ("V1 V2 V3", "anteroseptal"),
        ("V1 V2", "septal"),
        ("I aVL V3 V4 V5", "anterolateral"),
        ("II III aVF V5 V6", "inferolateral"),
        ("II III aVF V2 V3 V4 V5 V6", "widespread"),
    ],
)
def test_each_site_is_one_statement(names, site):
    assert infarcts(q_waves(names)) == [f"old-{site}-infarction"]


def test_a_posterior_infarct_beside_an_inferior_one():
    tall_r = {name: lead(0, 800, 300, r_ms=50, t=400) for name in ("V1", "V2")}
    assert infarcts(q_waves("II III aVF") | tall_r) == ["old-inferior-infarction", "posterior-infarction"]


@pytest.mark.parametrize(
    ("st", "t", "age"), [(0, 200, Age.OLD), (0, -200, Age.UNDETERMINED), (90, -200, Age.RECENT), (250, 400, Age.ACUTE)]
)
def test_st_and_t_date_an_infarct(st, t, age):
    assert infarcts(q_waves("II III aVF", st=st, t=t)) == [Infarct(Site.INFERIOR, age).statement_id]


@pytest.mark.parametrize("name", ["III", "aVL", "V1"])
def test_a_q_in_one_of_these_leads_alone_is_normal(name):
    assert "normal" in stated(q_waves(name))


def test_the_inferior_q_limit_is_26_ms():
    assert infarcts(q_waves("II aVF", q=150, r=800, q_ms=27)) == ["old-inferior-infarction"]
    assert infarcts(q_waves("II aVF", q=150, r=800, q_ms=25)) == []


def test_an_acute_infarct_comes_first_and_its_mirror_image_is_a_reason():
    result = reading(INFERIOR_INJURY)
    assert [each.id for each in result.statements] == ["acute-inferior-infarction", "sinus-rhythm"]
    assert result.critical == ("Acute infarction",)
    assert result.statements[0].reasons == (
        "ST elevated in II, III, aVF (0.25 mV in II, limit 0.10)",
        "reciprocal depression up to 0.12 mV in I, aVL",
    )


@pytest.mark.parametrize(
    ("patient", "limit_uv"),
    [(WOMAN, 150), (MAN, 200), (replace(MAN, age_years=39), 250)],
    ids=["woman", "man", "young"],
)
def test_the_limit_in_v2_and_v3_follows_age_and_sex(patient, limit_uv):
    assert reading(raised("V2 V3", limit_uv + 10, t_positive_uv=400), patient=patient).critical
    assert not reading(raised("V2 V3", limit_uv - 10, t_positive_uv=400), patient=patient).critical


def test_elevation_needs_two_neighbouring_leads():
    assert not reading(raised("V2 V5", 300)).critical


def test_an_infarct_is_seen_through_a_right_block():
    assert {"acute-inferior-infarction", "rbbb"} <= set(stated(RBBB | raised("II III aVF", 300), qrs_ms=140))


def moved(names, st, instead_of):
    return dict.fromkeys(instead_of.split()) | {name: lead(0, 100, 400, t=80, st=st) for name in names.split()}


def test_right_sided_leads_have_a_limit_of_their_own():
    right = moved("V3R V4R V5R V6R", 70, "V3 V4 V5 V6")
    infarct = stated(INFERIOR_INJURY | right)["acute-right-ventricular-infarction"]
    assert (infarct.critical, infarct.certainty) == ("Acute infarction", "definite")
    assert "limit 0.05" in infarct.reasons[0]
    assert stated(right)["acute-right-ventricular-infarction"].certainty == "probable"
    assert "acute-right-ventricular-infarction" not in stated(right, patient=replace(MAN, age_years=25))


def test_posterior_leads_have_a_limit_of_their_own():
    assert stated(moved("V7 V8 V9", 70, "V4 V5 V6"))["acute-posterior-infarction"].leads == ("V7", "V8", "V9")


@pytest.mark.parametrize(
    ("names", "instead_of", "note"),
    [("V3R V4R V5R V6R", "V3 V4 V5 V6", "right-sided-leads"), ("V7 V8 V9", "V4 V5 V6", "posterior-leads")],
)
def test_the_small_negative_complexes_of_other_positions_are_no_finding(names, instead_of, note):
    leads = dict.fromkeys(instead_of.split()) | {name: lead(300, t=-120, q_ms=60) for name in names.split()}
    assert list(stated(leads)) == [note, "normal-in-usable-leads"]


def test_slight_inferior_elevation_with_its_mirror_image_alerts():
    leads = raised("III aVF", 85, t_positive_uv=350)
    assert not reading(leads).critical
    assert reading(leads | raised("aVL", -90)).critical == ("Possible acute infarction",)


def test_the_de_winter_pattern_alerts():
    rising = {"j_uv": -200, "st_1_8_uv": -110, "st_2_8_uv": 20, "st_3_8_uv": 260}
    leads = {name: lead(0, 700, 900, t=1100, **rising) for name in ("V2", "V3", "V4")}
    assert stated(leads)["de-winter"].critical == "Possible acute infarction"


def test_bulky_t_waves_alert_only_with_a_mirror_image():
    leads = {name: lead(0, 300, 700, t=1000, st=60, st_3_8_uv=330) for name in ("V2", "V3", "V4")}
    assert "hyperacute-t" not in stated(leads)
    assert stated(leads | raised("III aVF", -70))["hyperacute-t"].critical


def test_the_wellens_pattern_needs_intact_r_waves():
    assert "wellens" in stated(inverted("V2 V3", t=500))
    assert "wellens" not in stated(q_waves("V2 V3", t=-500))


def test_a_paced_ecg_is_judged_by_concordant_elevation_alone():
    def alerts(leads):
        paced = case(leads, beats=rhythm(Origin.VENTRICULAR_PACED, "ventricular-pacing"), qrs_ms=170)
        paced = replace(paced, analysis=replace(paced.analysis, beats=(Beat(1, paced=True),)))
        return [statement.id for statement in interpret(paced).statements if statement.critical]

    assert alerts({name: lead(0, 60, 900, t=700, st=400) for name in ("V1", "V2", "V3")}) == []
    assert alerts(raised("I aVL", 200)) == ["acute-infarction-in-pacing"]


def test_depression_as_a_sign_of_occlusion():
    assert stated(raised("V1 V2 V3", -180, t_positive_uv=400))["acute-posterior-infarction"].critical
    assert stated(raised("I II aVF V3 V4 V5 V6", -200) | raised("aVR", 200))["multivessel-ischaemia"].critical


def test_depression_at_a_very_fast_rate_is_not_called_an_occlusion():
    statements = stated(raised("V1 V2 V3", -180, t_positive_uv=400), heart_rate_bpm=156)
    assert not any(each.critical for each in statements.values())
    assert any(each.section == "st-t" for each in statements.values())


def test_with_an_impossible_p_wave_an_infarct_is_only_possible_and_the_atria_are_not_read():
    spike = {"II": replace(INFERIOR_INJURY["II"], p_positive_uv=1300)}
    statements = stated(INFERIOR_INJURY | spike)
    assert list(statements) == ["acute-inferior-infarction", "measurement-error"]
    assert statements["acute-inferior-infarction"].critical == "Possible acute infarction"


def test_elevation_that_is_no_infarct():
    concave = raised("V3 V4 V5", 130, t_positive_uv=900)
    assert list(stated(concave)) == ["early-repolarisation", "otherwise-normal"]
    diffuse = raised("I II aVF V4 V5 V6", 150) | raised("III", 20)
    assert list(stated(diffuse)) == ["pericarditis"]
    deep_s = {name: lead(0, 200, 3200, st=230, t=900, peak_ms=16) for name in ("V1", "V2")}
    assert list(stated(LVH | deep_s)) == ["lvh", "secondary-st-elevation"]


def test_cardiac_surgery_alone_makes_elevation_postoperative_pericarditis():
    diffuse = raised("I II aVF V4 V5 V6", 150) | raised("III", 20)
    operated = replace(MAN, classes=(ClinicalClass.CARDIAC_SURGERY,))
    assert list(stated(diffuse, patient=operated)) == ["postoperative-pericarditis"]
    assert reading(INFERIOR_INJURY, patient=operated).critical


def test_poor_r_progression_is_not_called_an_infarct():
    low = {name: lead(0, 220, 1000, t=400, peak_ms=16) for name in ("V2", "V3")}
    assert list(stated(low)) == ["poor-r-progression", "otherwise-normal"]
