"""In each test one thing about the patient changes, and the ECG does not."""

from dataclasses import replace

import pytest

from ecgcart.interpretation.age_limits import pr_limits, rate_limits
from ecgcart.patient import ClinicalClass, Drug, Patient, Race, Sex
from ecgcart.settings.analysis import AnalysisOptions

from .cases import INFERIOR_INJURY, LVH, MAN, STRAIN, flat_t, inverted, lead, q_waves, raised, reading, stated

SOKOLOW_3800 = {"V1": lead(0, 200, 1600, peak_ms=16), "V5": lead(50, 2200, 200, t=500)}
INFANT = Patient(age_years=0.05, sex=Sex.MALE)
CHILD = Patient(age_years=6, sex=Sex.FEMALE)


def test_age():
    assert "high-voltage" in stated(SOKOLOW_3800)
    assert "normal" in stated(SOKOLOW_3800, patient=replace(MAN, age_years=25))


def test_sex():
    cornell = {"aVL": lead(0, 700), "V3": lead(0, 900, 1700, t=500)}
    assert "normal" in stated(cornell)
    assert "high-voltage" in stated(cornell, patient=replace(MAN, sex=Sex.FEMALE))


def test_race_moves_the_voltage_limits_and_the_report_says_so():
    black = stated(SOKOLOW_3800, patient=replace(MAN, race=Race.BLACK))
    assert [each.text for each in black.values()] == ["Voltage limits raised by 15 % for race", "Within normal limits"]
    sokolow_3300 = SOKOLOW_3800 | {"V5": lead(50, 1700, 200, t=500)}
    assert list(stated(sokolow_3300)) == ["normal"]
    assert {"race-limits", "high-voltage"} <= set(stated(sokolow_3300, patient=replace(MAN, race=Race.CHINESE)))
    assert reading(LVH, patient=replace(MAN, race=Race.WHITE)) == reading(LVH)


def test_the_network_does_not_undo_a_limit_that_race_has_raised():
    assert "lvh" in stated(SOKOLOW_3800, network={"lvh": 0.9})
    assert "lvh" not in stated(SOKOLOW_3800, network={"lvh": 0.9}, patient=replace(MAN, race=Race.BLACK))


@pytest.mark.parametrize(
    ("entered", "expected"),
    [
        ({}, "Non-specific lateral T-wave changes"),
        ({"classes": (ClinicalClass.HYPERTENSION,)}, "Lateral T-wave changes, which may be due to hypertension"),
        ({"classes": (ClinicalClass.VALVE_DISEASE,)}, "Lateral T-wave changes, which may be due to valve disease"),
        ({"classes": (ClinicalClass.ISCHAEMIA,)}, "Possible lateral ischaemia"),
        ({"drugs": (Drug.DIGITALIS,)}, "Lateral T-wave changes, which may be a digitalis effect"),
    ],
)
def test_class_and_drugs_explain_st_t_changes_unless_turned_off(entered, expected):
    patient = replace(MAN, **entered)
    assert [each.text for each in stated(flat_t("V5 V6"), patient=patient).values()] == [expected]
    turned_off = AnalysisOptions(use_class_and_drugs=False)
    assert reading(flat_t("V5 V6"), patient=patient, options=turned_off) == reading(flat_t("V5 V6"))


@pytest.mark.parametrize("entered", [*({"classes": (c,)} for c in ClinicalClass), *({"drugs": (d,)} for d in Drug)])
def test_every_class_and_drug_can_be_worded_and_none_hides_a_critical_value(entered):
    patient = replace(MAN, **entered)
    assert reading(flat_t("V5 V6"), patient=patient, qtc_ms=540).critical
    assert reading(INFERIOR_INJURY, patient=patient).critical


def test_drugs_and_qt():
    assert list(stated(qtc_ms=340)) == ["short-qt"]
    assert list(stated(qtc_ms=340, patient=replace(MAN, drugs=(Drug.DIGITALIS,)))) == ["digitalis-short-qt"]
    on_amiodarone = stated(qtc_ms=500, patient=replace(MAN, drugs=(Drug.AMIODARONE,)))
    assert on_amiodarone["drug-long-qt"].text == "Prolonged QT, which may be due to amiodarone"


def test_digitalis_lowers_the_score_for_strain():
    assert stated(STRAIN)["lvh"].certainty == "definite"
    assert stated(STRAIN, patient=replace(MAN, drugs=(Drug.DIGITALIS,)))["lvh"].certainty == "probable"


def test_respiratory_disease():
    small = {name: lead(0, 250, 200) for name in ("I", "II", "III", "aVR", "aVL", "aVF")}
    patient = replace(MAN, classes=(ClinicalClass.RESPIRATORY,))
    assert "pulmonary-pattern" in stated(small, qrs_axis_deg=100, patient=patient)
    assert "pulmonary-pattern" not in stated(small, qrs_axis_deg=100)


@pytest.mark.parametrize(
    ("patient", "expected"),
    [
        (Patient(), "age-and-sex-missing"),
        (Patient(sex=Sex.FEMALE), "age-missing"),
        (Patient(age_years=60), "sex-missing"),
        (replace(MAN, classes=(ClinicalClass.NORMAL, ClinicalClass.HYPERTENSION)), "contradictory-entry"),
        (replace(MAN, drugs=(Drug.NONE, Drug.DIGITALIS)), "contradictory-entry"),
    ],
)
def test_missing_and_contradictory_entries_are_stated_but_are_no_abnormality(patient, expected):
    assert list(stated(patient=patient)) == [expected, "normal"]
    assert reading(patient=patient).summary == "normal"


def test_a_newborns_ecg_is_normal_for_it_and_not_for_an_adult():
    leads = {"V1": lead(0, 1500, 500, t=-200, p=40), "V6": lead(50, 700, 600), **inverted("V2 V3")}
    measured = {"qrs_axis_deg": 130, "qrs_ms": 60, "p_duration_ms": 70, "qtc_ms": 470}
    statements = stated(leads, patient=INFANT, **measured)
    assert list(statements) == ["child-limits", "normal-for-age"]
    assert statements["child-limits"].text == "Read by children's limits for age 18 days"
    assert "rvh" in stated(leads, **measured)


def test_the_v4r_lead_set_is_complete_and_is_read():
    v4r_set = {"V3": None, "V4R": lead(0, 200, 400, t=-100)}
    assert list(stated(v4r_set, patient=CHILD, qrs_ms=76)) == ["child-limits-v4r", "normal-for-age"]
    qr = v4r_set | {"V4R": lead(100, 900, t=-100)}
    assert "qR in V4R" in stated(qr, patient=CHILD, qrs_ms=76, qrs_axis_deg=140)["rvh"].reasons[0]


def test_a_childs_qrs_is_wide_sooner():
    assert "intraventricular-block" in stated(patient=CHILD, qrs_ms=108)
    assert "normal" in stated(qrs_ms=108)


def test_only_broad_q_waves_are_abnormal_in_a_child():
    assert "abnormal-q-for-age" in stated(q_waves("II aVF"), patient=CHILD, qrs_ms=76)
    assert "normal-for-age" in stated(q_waves("II aVF", q_ms=24), patient=CHILD, qrs_ms=76)


def test_no_adult_infarct_rule_or_network_runs_on_a_child():
    sure = dict.fromkeys(("inferior-mi", "anterior-mi", "lvh", "st-t"), 0.99)
    for leads in (q_waves("II III aVF"), raised("II III aVF", 300)):
        result = reading(leads, patient=CHILD, network=sure)
        assert result == reading(leads, patient=CHILD)
        assert not any("infarct" in each.id for each in result.statements)
        assert result.summary.gravity >= 2


@pytest.mark.parametrize(("age_years", "slow", "fast"), [(0, 88, 163), (0.25, 105, 180), (6, 60, 155), (40, 50, 100)])
def test_rate_limits(age_years, slow, fast):
    limits = rate_limits(age_years, AnalysisOptions())
    assert (limits.bradycardia_bpm, limits.tachycardia_bpm) == (slow, fast)
    assert limits.extreme_bradycardia_bpm < slow < fast < limits.extreme_tachycardia_bpm


def test_adult_limits_follow_the_settings_and_serve_an_unknown_age():
    limits = rate_limits(None, AnalysisOptions(bradycardia_bpm=60, tachycardia_bpm=90))
    assert (limits.bradycardia_bpm, limits.tachycardia_bpm) == (60, 90)
    assert (pr_limits(None).long_ms, pr_limits(10).long_ms, pr_limits(10).short_ms) == (220, 195, 97)
