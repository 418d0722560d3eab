"""Inputs that break well-known ECG libraries."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecgcart
from ecgcart.analysis.values import Fault, Measurements
from ecgcart.drivers.synthetic import true_values
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.recording import LeadOff, Recording, Span
from tests.ecgcart.analysis.bench import (
    STEADY,
    analysis_of,
    beat_times_s,
    intervals,
    measured,
    overwritten,
    plus,
    recorded,
)

CLEAN = recorded(STEADY)


def assert_reads_as_clean(analysis, within_ms=4):
    assert analysis.measurements.heart_rate_bpm == 72
    assert intervals(analysis) == pytest.approx(intervals(analysis_of()), abs=within_ms)


def clean_beats_s(outside):
    times_s = beat_times_s(analysis_of())
    return times_s[(times_s < outside[0]) | (times_s > outside[1])]


@pytest.mark.parametrize("value_uv", [0, 300_000, np.nan])
def test_all_leads_flat_give_a_report_with_no_beats(value_uv):
    report = ecgcart.analyse(ecgcart.Ecg(overwritten(CLEAN, value_uv)))
    assert (report.analysis.beats, report.analysis.measurements) == ((), Measurements())
    assert not any(state.usable for state in report.analysis.quality.values())
    assert report.interpretation.statements


@pytest.mark.parametrize("name", INDEPENDENT)
def test_a_flat_lead_is_left_out_and_named(name):
    analysis = measured(overwritten(CLEAN, 0, leads=[name]))
    assert analysis.quality[name].faults == (Fault.FLAT,)
    assert name not in analysis.leads
    assert f"Left out for being flat: {name}." in analysis.warnings[0]
    assert (analysis.measurements.qrs_axis_deg is None) == (name in ("I", "II"))
    assert_reads_as_clean(analysis)


def test_a_lead_that_the_front_end_reports_off_is_not_read():
    analysis = measured(replace(CLEAN, lead_off=(LeadOff("V2", 1, 10),)))
    assert (analysis.quality["V2"].faults, analysis.gaps) == ((Fault.OFF,), ())
    assert_reads_as_clean(analysis)


@pytest.mark.parametrize("noise_uv", [0, 400, 3000])
def test_a_flat_or_noisy_start(noise_uv):
    analysis = measured(overwritten(CLEAN, np.random.default_rng(1).normal(0, noise_uv, (8, 1700)), 0, 3.4))
    assert beat_times_s(analysis) == pytest.approx(clean_beats_s(outside=(0, 3.4)), abs=0.004)
    assert_reads_as_clean(analysis)


@pytest.mark.parametrize(
    "recording",
    [overwritten(CLEAN, 0, 4.2, 6), overwritten(CLEAN, np.nan, 4.2, 6), replace(CLEAN, gaps=(Span(4.2, 6),))],
    ids=["zeros", "NaN", "declared"],
)
def test_a_gap_keeps_its_length_and_no_interval_crosses_it(recording):
    analysis = measured(recording)
    assert [(gap.start_s, gap.end_s) for gap in analysis.gaps] == [pytest.approx((4.2, 6), abs=0.004)]
    assert beat_times_s(analysis) == pytest.approx(clean_beats_s(outside=(4.2, 6)), abs=0.004)
    assert next(beat for beat in analysis.beats if beat.time_s > 6).rr_ms is None
    assert "1.80 s of the recording is missing" in analysis.warnings[0]
    assert_reads_as_clean(analysis)


@pytest.mark.parametrize("rate_bpm", [45, 72, 120, 140])
def test_a_t_wave_taller_than_the_r(rate_bpm):
    patient = replace(STEADY, rate_bpm=rate_bpm, qrs_uv=600, t_uv=900)
    analysis, truth = analysis_of(patient), true_values(patient)
    assert analysis.leads["II"].t_positive_uv > 1.3 * analysis.leads["II"].r_uv
    assert analysis.measurements.heart_rate_bpm == rate_bpm
    assert analysis.measurements.qrs_ms == pytest.approx(truth.qrs_ms, abs=6)
    assert analysis.measurements.qt_ms == pytest.approx(truth.qt_ms, abs=10)


def test_a_negative_qrs_in_most_leads():
    analysis = measured(replace(CLEAN, samples_uv=-CLEAN.samples_uv))
    assert_reads_as_clean(analysis, within_ms=0)
    upright, inverted = analysis_of().leads["V5"], analysis.leads["V5"]
    assert (inverted.q_uv, inverted.r_uv, inverted.s_uv) == (None, upright.q_uv, upright.r_uv)
    assert analysis.measurements.qrs_axis_deg == analysis_of().measurements.qrs_axis_deg - 180


def test_an_inverted_t():
    patient = replace(STEADY, contour=replace(STEADY.contour, t=(-235, -195, -225), st=(0, 0, 0)))
    analysis = analysis_of(patient)
    assert_reads_as_clean(analysis)
    assert analysis.leads["V5"].t_positive_uv is None
    assert analysis.leads["V5"].t_negative_uv == pytest.approx(-true_values(patient).leads["V5"].t_uv, abs=25)


def test_a_record_of_2_4_s_is_measured_with_a_warning():
    analysis = analysis_of(STEADY, 2.4)
    assert len(analysis.beats) == 3
    assert "only 2.4 s" in analysis.warnings[0]
    assert_reads_as_clean(analysis)


def test_a_record_of_10_minutes_takes_memory_in_proportion():
    peaks = {}
    for minutes in (1, 10):
        recording = replace(CLEAN, samples_uv=np.tile(CLEAN.samples_uv, 6 * minutes))
        tracemalloc.start()
        analysis = measured(recording)
        peaks[minutes] = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert len(analysis.beats) == 72 * minutes
        assert_reads_as_clean(analysis)
    assert peaks[10] < 11 * peaks[1]


def test_a_300_mv_electrode_offset():
    analysis = measured(plus(CLEAN, 300_000 * np.array([[1], [-1]] * 4)))
    assert not analysis.warnings
    assert_reads_as_clean(analysis, within_ms=1)
    assert analysis.leads["V5"].r_uv == pytest.approx(analysis_of().leads["V5"].r_uv, abs=2)


@pytest.mark.parametrize("leads", [("II",), ("V1", "V5"), ("II", "III", "aVF"), STANDARD])
def test_other_sets_of_leads(leads):
    analysis = measured(Recording(leads, [CLEAN.lead(name) for name in leads], 500))
    assert set(leads) <= set(analysis.leads)
    assert_reads_as_clean(analysis, within_ms=12)


def test_a_clean_simulator_with_no_noise_at_all():
    assert_reads_as_clean(analysis_of(replace(STEADY, noise_uv=0)))


@pytest.mark.parametrize("count", [1, 2, 7, 40, 130, 300, 499, 620])
@pytest.mark.parametrize("rate_hz", [1, 50, 100, 500, 8000])
def test_a_scrap_of_signal_gives_no_rate(count, rate_hz):
    scrap = recorded(STEADY, count / rate_hz, rate_hz)
    analysis = measured(scrap)
    assert analysis.warnings
    assert scrap.duration_s > 0.8 or analysis.measurements.heart_rate_bpm is None


@given(
    seed=st.integers(0, 10_000),
    size_uv=st.sampled_from([0.01, 30, 1000, 1e6, 1e9]),
    kind=st.sampled_from(["white", "walk", "steps", "pulses", "holes"]),
    leads=st.integers(1, 8),
)
def test_what_is_no_ecg_does_not_crash(seed, size_uv, kind, leads):
    random = np.random.default_rng(seed)
    white = random.normal(0, size_uv, (leads, 2500))
    rare = random.random(2500) < 0.004
    samples = {
        "white": white,
        "walk": white.cumsum(axis=1) / 10,
        "steps": (white * rare).cumsum(axis=1),
        "pulses": white * rare,
        "holes": np.where(np.abs(white) > 2.5 * size_uv, np.inf, CLEAN.samples_uv[:leads, :2500]),
    }[kind]
    analysis = measured(Recording(INDEPENDENT[:leads], samples, 500))
    assert analysis.warnings
    assert analysis.limits is None or analysis.limits.qrs_onset_ms < analysis.limits.qrs_end_ms
