"""Patterns that are read from the shape of the average beat, drawn here as lines through (ms, µV) points."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart import Ecg, Patient, Recording, analyse, read
from ecgcart.analysis.signals import smoothed
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording, true_values
from ecgcart.leads import INDEPENDENT
from tests.ecgcart.interpretation.contour.cases import LAFB, LVH, lead, stated

STEADY = SyntheticPatient(rate_bpm=60)
COVED = [(0, 0), (20, 200), (50, -600), (85, 380), (125, 270), (170, 130), (300, -220), (390, 0)]
SADDLE = [(0, 0), (20, 300), (50, -600), (85, 380), (125, 200), (170, 140), (290, 400), (390, 0)]
RIGHT_DELAY = [(0, 0), (20, 200), (45, -400), (75, 420), (95, 0), (170, -20), (300, -200), (390, 0)]


def drawn(points, leads):
    recording = synthetic_recording(STEADY)
    samples, ms = recording.samples_uv.copy(), np.arange(recording.samples_uv.shape[1]) * 2.0
    wave = sum(np.interp(ms - 1000 * beat.time_s, *zip(*points, strict=True)) for beat in true_values(STEADY).beats)
    samples[[recording.leads.index(name) for name in leads]] = smoothed(wave, 2.0)
    report = analyse(Ecg(replace(recording, samples_uv=samples), Patient(age_years=45)))
    return {statement.id for statement in report.interpretation.statements}, report.interpretation.critical


@pytest.mark.parametrize(("points", "expected"), [(COVED, "brugada-type-1"), (SADDLE, "brugada-type-2")])
def test_a_brugada_pattern_is_neither_an_infarct_nor_an_incomplete_block(points, expected):
    said, critical = drawn(points, ("V1", "V2"))
    assert expected in said
    assert "incomplete-rbbb" not in said
    assert not critical


def test_a_sharp_r_prime_is_no_brugada_pattern():
    assert not any(name.startswith("brugada") for name in drawn(RIGHT_DELAY, ("V1", "V2"))[0])


def beats_of(*waves):
    """Every second, in all leads at different sizes: bells of (centre ms, width ms, µV)."""
    ms = np.arange(5000) * 2.0 % 1000
    beat = sum(uv * np.exp(-0.5 * ((ms - centre) / width) ** 2) for centre, width, uv in waves)
    noise = np.random.default_rng(0).normal(0, 3, (8, 5000))
    samples = np.outer([0.6, 1, -0.5, 0.9, 1.1, 1.2, 1, 0.8], beat) + noise
    return analyse(Ecg(Recording(INDEPENDENT, samples, 500), Patient(age_years=60)))


@pytest.mark.parametrize("t_uv", [1200, 2400])
def test_a_tall_narrow_t_wave_is_no_beat_and_alone_no_alert(t_uv):
    report = beats_of((240, 20, 100), (400, 9, 600), (428, 8, -130), (660, 26, t_uv))
    assert report.analysis.measurements.heart_rate_bpm == 60
    assert not report.interpretation.critical


def test_peaked_t_waves_with_a_wide_qrs_and_no_p_suggest_severe_hyperkalaemia():
    report = beats_of((380, 18, 600), (445, 20, -700), (700, 32, 1200))
    assert "Signs of severe hyperkalaemia" in report.interpretation.critical


def test_a_high_voltage_is_a_normal_variant_only_in_an_otherwise_sound_ecg():
    assert "may be a normal variant" in stated(LVH, network={"lvh": 0})["high-voltage"].reasons
    blocked = stated(LVH | LAFB, qrs_axis_deg=-60, network={"lvh": 0})
    assert "lafb" in blocked
    assert "may be a normal variant" not in blocked["high-voltage"].reasons


def test_the_network_cites_no_q_too_brief_to_notice():
    leads = {name: lead(60, 800, q_ms=13) for name in ("II", "III", "aVF")}
    assert not any("infarction" in name for name in stated(leads, network={"inferior-mi": 0.48}))


@pytest.mark.parametrize("name", ["v5z.hea", "paper_columns_stacked.csv"])
def test_contradicting_leads_in_a_real_file_give_no_infarct(shared, name):
    interpretation = analyse(read(shared / "data" / "inputs" / "built" / name)).interpretation
    assert not any("infarction" in statement.id for statement in interpretation.statements)
