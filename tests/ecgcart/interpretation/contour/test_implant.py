from hypothesis import given, settings
from hypothesis import strategies as st

from ecgcart.interpretation.implant import THRESHOLDS
from ecgcart.interpretation.values import Section
from ecgcart.leads import STANDARD
from ecgcart.patient import Patient, Sex

from .cases import INFERIOR_INJURY, LBBB, LVH, RBBB, STRAIN, inverted, lead, q_waves, raised, reading, stated

SMALL_Q = q_waves("III aVF", q=70, r=300, q_ms=20)
BORDERLINE_Q = q_waves("II aVF", q=150, r=800, q_ms=27)


def test_what_only_the_network_sees_says_so_and_is_at_most_probable():
    assert list(stated(SMALL_Q)) == ["normal"]
    infarct = stated(SMALL_Q, network={"inferior-mi": 0.999})["old-inferior-infarction"]
    assert infarct.certainty == "probable"
    assert infarct.reasons == ("by the network alone (99 %)", "Q in III, aVF (20 ms, 0.07 mV in aVF)")
    assert stated(SMALL_Q, network={"inferior-mi": 0.6})["old-inferior-infarction"].certainty == "possible"


def test_the_network_raises_no_infarct_without_a_q_or_a_low_r():
    tall_r = {name: lead(0, 900) for name in ("II", "III", "aVF")}
    assert list(stated(tall_r, network={"inferior-mi": 0.9, "anterior-mi": 0.9})) == ["normal"]


def test_the_network_withdraws_a_weak_verdict_but_not_a_definite_one():
    assert "old-inferior-infarction" in stated(BORDERLINE_Q)
    assert "old-inferior-infarction" not in stated(BORDERLINE_Q, network={"inferior-mi": 0.01})
    assert "old-inferior-infarction" in stated(q_waves("II III aVF"), network={"inferior-mi": 0.01})


def test_clear_q_waves_stay_on_the_report_when_the_infarct_is_withdrawn():
    leads = q_waves("II III aVF", q=150, r=800, q_ms=27)
    assert list(stated(leads, network={"inferior-mi": 0.01})) == ["borderline-q-waves", "otherwise-normal"]


def test_a_voltage_stays_on_the_report_when_hypertrophy_is_withdrawn():
    assert "high-voltage" in stated(LVH, network={"lvh": 0.01})


def test_beside_hypertrophy_the_network_must_be_surer_of_an_infarct():
    assert "old-inferior-infarction" in stated(SMALL_Q, network={"inferior-mi": 0.45})
    assert "old-inferior-infarction" not in stated(SMALL_Q | LVH, network={"inferior-mi": 0.45})
    assert "old-inferior-infarction" in stated(SMALL_Q | LVH, network={"inferior-mi": 0.8})


def test_a_wide_qrs_stays_on_the_report_when_a_left_block_is_overruled():
    assert "intraventricular-block" in stated(LBBB, qrs_ms=150, network={"clbbb": 0.01})


def test_the_network_raises_no_right_block_without_a_late_rightward_force():
    sure = {"crbbb": 0.2, "irbbb": 0.2}
    assert list(stated(network=sure)) == ["normal"]
    assert "incomplete-rbbb" in stated({"V1": lead(0, 200, 700, 60, peak_ms=80)}, network=sure)


def test_no_network_hides_giant_t_waves_beside_an_infarct():
    leads = q_waves("V1 V2 V3") | inverted("V4 V5 V6", t=900)
    assert "anterolateral-ischaemia" in stated(leads, network={"st-t": 0.01, "ischaemia": 0.01})


def test_the_network_raises_no_atrial_abnormality_from_an_ordinary_p_wave():
    sure = {"lae": 0.9, "rae": 0.9}
    assert list(stated(network=sure)) == ["normal"]
    assert stated(network=sure, p_duration_ms=130)["left-atrial-abnormality"].reasons[1] == "P lasts 130 ms"


def test_a_network_that_doubts_normality_withholds_the_word():
    statements = stated(network={"normal": 0.05})
    assert list(statements) == ["atypical-contour"]
    assert statements["atypical-contour"].reasons[0] == "by the network alone (95 %)"


def test_with_a_lead_missing_the_rules_stand_alone():
    assert reading(SMALL_Q | {"V4": None}, network={"inferior-mi": 0.99}) == reading(SMALL_Q | {"V4": None})


SIZES = st.sampled_from([0, 30, 120, 400, 1200, 3000])
LEVELS = st.sampled_from([-400, -120, -40, 0, 60, 130, 350])
TIMES = st.sampled_from([12, 28, 45, 90])
LEADS = st.builds(
    lead, SIZES, SIZES, SIZES, SIZES, t=LEVELS, st=LEVELS, p=LEVELS, q_ms=TIMES, s_ms=TIMES, peak_ms=TIMES
)
STARTS = st.sampled_from([{}, INFERIOR_INJURY, raised("V2 V3 V4", 400), raised("I aVL", 200), LBBB, RBBB, STRAIN])


@settings(max_examples=250)
@given(
    start=STARTS,
    changes=st.dictionaries(st.sampled_from(STANDARD), LEADS | st.none(), max_size=6),
    network=st.fixed_dictionaries(
        {name: st.sampled_from([0.0, 0.5, 1.0]) for name in (*THRESHOLDS, "crbbb", "irbbb", "normal")}
    ),
    patient=st.builds(Patient, age_years=st.sampled_from([None, 0, 5, 25, 70]), sex=st.sampled_from([None, *Sex])),
    measured=st.fixed_dictionaries(
        {
            "qrs_ms": st.sampled_from([70, 112, 150]),
            "pr_ms": st.sampled_from([None, 100, 180]),
            "qtc_ms": st.sampled_from([None, 400, 600]),
            "p_axis_deg": st.sampled_from([None, 50, 140, -100]),
            "qrs_axis_deg": st.sampled_from([None, -100, -60, 40, 130]),
        }
    ),
)
def test_whatever_the_networks_say_the_report_holds_together(start, changes, network, patient, measured):
    by_rules = reading(start | changes, patient=patient, **measured)
    result = reading(start | changes, patient=patient, network=network, **measured)
    assert set(result.critical) == set(by_rules.critical)
    for report in (by_rules, result):
        contour = [each for each in report.statements if each.section is not Section.RHYTHM]
        assert contour
        assert len({each.id for each in contour}) == len(contour)
        for each in contour:
            assert 1 <= len(each.reasons) <= 2
            assert each.certainty != "definite" or "network" not in " ".join(each.reasons)
        if any("NORM" in each.scp for each in contour):
            assert report.summary in ("normal", "borderline normal")
