"""Synthetic ECGs, whose every interval and amplitude is known."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart.analysis.measure import without_p_wave
from ecgcart.analysis.measuring.intervals import corrected_qt_ms
from ecgcart.analysis.values import WaveLimits
from ecgcart.drivers.synthetic import SyntheticPatient, Vector, true_values
from ecgcart.errors import EcgError
from ecgcart.recording import Recording
from ecgcart.settings.analysis import QtcFormula
from tests.ecgcart.analysis.bench import STEADY, analysis_of, measured, recorded

# From 150/min the model's own P would ride on its T, so these have the short waves of a young child.
PATIENTS = [
    *(SyntheticPatient(rate_bpm=rate) for rate in (30, 45, 60, 80, 100, 130)),
    SyntheticPatient(rate_bpm=150, p_duration_ms=84, pr_ms=116, qrs_ms=80, qt_ms=260),
    SyntheticPatient(rate_bpm=180, p_duration_ms=70, pr_ms=96, qrs_ms=70, qt_ms=224),
    SyntheticPatient(rate_bpm=220, p_duration_ms=60, pr_ms=80, qrs_ms=64, qt_ms=184),
]


def assert_intervals(found, truth):
    assert found.heart_rate_bpm == pytest.approx(truth.heart_rate_bpm, abs=1)
    assert found.p_duration_ms == pytest.approx(truth.p_duration_ms, abs=6)
    assert found.pr_ms == pytest.approx(truth.pr_ms, abs=6)
    assert found.qrs_ms == pytest.approx(truth.qrs_ms, abs=6)
    assert found.qt_ms == pytest.approx(truth.qt_ms, abs=10)


def assert_amplitudes(analysis, truth):
    for name, true in truth.leads.items():
        lead = analysis.leads[name]
        found = {
            "p": lead.p_positive_uv or 0 if true.p_uv > 0 else -(lead.p_negative_uv or 0),
            "q": lead.q_uv or 0,
            "r": max(lead.r_uv or 0, lead.r_prime_uv or 0),
            "s": max(lead.s_uv or 0, lead.s_prime_uv or 0),
            "st": lead.j_uv,
            "t": lead.t_positive_uv or 0 if true.t_uv > 0 else -(lead.t_negative_uv or 0),
        }
        assert found == pytest.approx({wave: getattr(true, f"{wave}_uv") for wave in found}, abs=25, rel=0.05), name


@pytest.mark.parametrize("rate_hz", [250, 360, 500, 1000])
@pytest.mark.parametrize("patient", PATIENTS, ids=lambda patient: f"{patient.rate_bpm}bpm")
def test_intervals_and_amplitudes(patient, rate_hz):
    analysis, truth = analysis_of(patient, 10, rate_hz), true_values(patient)
    assert_intervals(analysis.measurements, truth)
    assert_amplitudes(analysis, truth)


@pytest.mark.parametrize(
    "name", ["first-degree-block", "long-qt", "rbbb", "lbbb", "lvh", "wpw", "inferior-infarction", "bigeminy", "hum"]
)
def test_intervals_of_abnormal_ecgs(name):
    assert_intervals(analysis_of(name).measurements, true_values(name))


@pytest.mark.parametrize(
    ("rate_bpm", "pr_ms", "qrs_ms", "qt_ms"), [(30, 180, 100, 480), (120, 140, 84, 300), (180, 90, 70, 220)]
)
def test_half_sines_with_abrupt_edges_and_a_small_q(rate_bpm, pr_ms, qrs_ms, qt_ms):
    """Unlike the heart-vector model, every lead turns at the same instant."""
    since_ms = (np.arange(0, 10_000, 2) + 100) % (60_000 / rate_bpm) - pr_ms
    q_end, r_end, t_ms = 0.2 * qrs_ms, 0.7 * qrs_ms, min(180, 0.7 * (qt_ms - qrs_ms))
    spans = [(-pr_ms, -0.35 * pr_ms), (0, q_end), (q_end, r_end), (r_end, qrs_ms), (qt_ms - t_ms, qt_ms)]
    waves = [np.sin(np.pi * np.clip((since_ms - start) / (end - start), 0, 1)) for start, end in spans]
    sizes_uv = np.array([[100, -80, 900, -150, 250], [150, -100, 1300, -200, 350], [70, 0, 600, -1500, 500]])
    analysis = measured(Recording(("I", "II", "V2"), sizes_uv @ waves, 500))
    assert [analysis.measurements.pr_ms, analysis.measurements.qrs_ms] == pytest.approx([pr_ms, qrs_ms], abs=6)
    assert analysis.measurements.qt_ms == pytest.approx(qt_ms, abs=10)
    lead = analysis.leads["II"]
    assert [lead.q_uv, lead.r_uv, lead.s_uv] == pytest.approx([100, 1300, 200], abs=25)


@pytest.mark.parametrize("rate_bpm", [180, 200, 220])
def test_a_p_wave_that_rides_on_t_neither_lengthens_qt_nor_gives_a_pr(rate_bpm):
    patient = SyntheticPatient(rate_bpm=rate_bpm)
    found = analysis_of(patient).measurements
    assert found.qt_ms == pytest.approx(true_values(patient).qt_ms, abs=10)
    assert found.pr_ms is None


@pytest.mark.parametrize("name", ["atrial-fibrillation", "complete-block", "idioventricular", "ventricular-pacing"])
def test_no_p_wave_means_no_pr_and_no_p_axis(name):
    analysis = analysis_of(name)
    found = analysis.measurements
    assert (found.p_duration_ms, found.pr_ms, found.p_axis_deg, analysis.leads["II"].p_positive_uv) == (None,) * 4
    assert found.qt_ms == pytest.approx(true_values(name).qt_ms, abs=10)


def test_the_p_wave_can_be_struck_out():
    struck = without_p_wave(analysis_of())
    assert (struck.measurements.pr_ms, struck.limits.p_onset_ms, struck.leads["II"].p_positive_uv) == (None,) * 3
    assert struck.measurements.qt_ms == analysis_of().measurements.qt_ms


@pytest.mark.parametrize("axis_deg", [-150, -60, 0, 45, 110, 170])
def test_axes(axis_deg):
    patient = replace(STEADY, p_axis_deg=axis_deg, qrs_axis_deg=axis_deg, t_axis_deg=axis_deg, st_uv=Vector(0, 0, 0))
    found = analysis_of(patient).measurements
    assert [found.p_axis_deg, found.qrs_axis_deg, found.t_axis_deg] == pytest.approx([axis_deg] * 3, abs=6)


def test_st_elevation_keeps_its_height_and_axis():
    patient = replace(STEADY, st_uv=Vector(0, 300, 0), t_uv=1)
    analysis, true_uv = analysis_of(patient), true_values(patient).leads["aVF"].st_uv
    lead = analysis.leads["aVF"]
    assert [lead.j_uv, lead.st_1_8_uv, lead.st_2_8_uv, lead.st_3_8_uv] == pytest.approx([true_uv] * 4, abs=15)
    assert abs(lead.st_slope_uv_per_s) < 150
    assert analysis.measurements.st_axis_deg == pytest.approx(90, abs=3)


@pytest.mark.parametrize(
    ("formula", "expected_ms"),
    [(QtcFormula.HODGES, 430), (QtcFormula.BAZETT, 465), (QtcFormula.FRIDERICIA, 427), (QtcFormula.FRAMINGHAM, 422)],
)
def test_a_qt_of_360_ms_at_100_a_minute(formula, expected_ms):
    assert corrected_qt_ms(360, 600, formula) == expected_ms
    assert corrected_qt_ms(400, 1000, formula) == 400


def test_hodges_is_the_default():
    found = analysis_of().measurements
    assert found.qtc_ms == found.qtc_hodges_ms == found.qt_ms + 21


def test_a_reviewers_limits_replace_the_programs():
    limits = WaveLimits(qrs_onset_ms=450, qrs_end_ms=560, t_end_ms=850, p_onset_ms=280, p_end_ms=400)
    found = measured(recorded(STEADY), limits=limits).measurements
    assert (found.p_duration_ms, found.pr_ms, found.qrs_ms, found.qt_ms) == (120, 170, 110, 400)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        (WaveLimits(560, 450), "out of order"),
        (WaveLimits(450, 560, 1400), "outside"),
        (WaveLimits(450, 560, float("nan")), "outside"),
        (WaveLimits(450, 454), "shorter than"),
        (WaveLimits(450, 560, p_onset_ms=300), "both"),
    ],
)
def test_impossible_limits_are_refused(limits, cause):
    with pytest.raises(EcgError, match=cause):
        measured(recorded(STEADY), limits=limits)
