from dataclasses import replace

import pytest

from ecgcart.interpretation.infarcts import Age, Infarct, Site, infarct_of
from ecgcart.patient import ClinicalClass

from .cases import INFERIOR_INJURY, LBBB, LVH, MAN, RBBB, WOMAN, lead, q_waves, raised, reading, stated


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


def test_v4r_shows_the_right_ventricle():
    infarct = stated(INFERIOR_INJURY | {"V4R": lead(0, 100, 400, st=120)})["acute-inferior-infarction"]
    assert "0.12 mV in V4R" in infarct.reasons[1]


@pytest.mark.parametrize(
    "change",
    [
        {name: lead(0, 1000, st=150, r_ms=140, peak_ms=85) for name in ("V5", "V6")},
        {name: lead(0, 60, 2400, st=-150, s_ms=126, peak_ms=8) for name in ("V2", "V3")},
        {name: lead(0, 60, 1500, st=600, t=900, s_ms=126, peak_ms=8) for name in ("V2", "V3")},
    ],
    ids=["concordant elevation", "concordant depression", "excessive discordance"],
)
def test_sgarbossa(change):
    assert not reading(LBBB, qrs_ms=150).critical
    assert stated(LBBB | change, qrs_ms=150)["acute-infarction-in-lbbb"].critical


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
