from dataclasses import replace

import numpy as np
import pytest

from ecgcart.drivers.synthetic import SCENARIOS, Heart, SyntheticPatient, Vector, synthetic_recording, true_values
from ecgcart.drivers.synthetic.rhythms import Kind
from ecgcart.errors import EcgError
from ecgcart.leads import CHEST
from tests.drivers.bench import QUIET


def intervals_s(events):
    return np.diff([event.time_s for event in events])


def test_waves_start_and_end_where_the_description_says():
    patient = replace(QUIET, rate_bpm=60, p_duration_ms=96, pr_ms=180, qrs_ms=100, qt_ms=410)
    active = np.abs(synthetic_recording(patient, 1, 4000).samples_uv).max(axis=0) > 0
    edges_ms = np.flatnonzero(np.diff(active)) / 4
    assert edges_ms - edges_ms[0] == pytest.approx([0, 96, 180, 180 + 410], abs=0.3)
    assert edges_ms[2] / 1000 == pytest.approx(true_values(patient).beats[0].time_s, abs=0.001)


@pytest.mark.parametrize("axis_deg", [-60, 0, 75, 130])
def test_the_axis_is_that_of_the_area_in_the_limb_leads(axis_deg):
    patient = replace(QUIET, qrs_axis_deg=axis_deg, st_uv=Vector())
    truth, recording = true_values(patient), synthetic_recording(patient, 1, 2000)
    qrs = slice(*(round(2000 * truth.beats[0].time_s + 2 * ms) for ms in (0, truth.qrs_ms)))
    area_i, area_avf = recording.lead("I")[qrs].sum(), recording.lead("aVF")[qrs].sum()
    assert np.degrees(np.arctan2(area_avf * 2 / np.sqrt(3), area_i)) == pytest.approx(axis_deg, abs=0.5)
    assert truth.qrs_axis_deg == pytest.approx(axis_deg)


def test_true_amplitudes_are_those_in_the_signal():
    truth, recording = true_values(QUIET), synthetic_recording(QUIET, 2, 2000)
    for name in ("I", "II", "V3", "V5"):
        assert recording.lead(name).max() == pytest.approx(truth.leads[name].r_uv, abs=2)
        assert -recording.lead(name).min() == pytest.approx(truth.leads[name].s_uv, abs=2)


def test_the_normal_patient_has_normal_progression():
    leads = true_values().leads
    ratios = [leads[name].r_uv / leads[name].s_uv for name in CHEST]
    assert ratios == sorted(ratios)
    assert ratios[2] < 1 < ratios[3]
    assert all(20 < leads[name].q_uv < leads[name].r_uv / 10 for name in ("I", "V5", "V6"))
    assert leads["aVR"].t_uv < 0 < leads["II"].t_uv


@pytest.mark.parametrize("rate_bpm", [30, 72, 150, 220])
def test_every_rate_has_a_qt_that_fits_its_cycle(rate_bpm):
    truth = true_values(SyntheticPatient(rate_bpm=rate_bpm))
    assert truth.heart_rate_bpm == pytest.approx(rate_bpm)
    assert truth.qrs_ms + 100 < truth.qt_ms < 60_000 / rate_bpm


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_is_the_same_however_it_is_read(name):
    heart = Heart(SCENARIOS[name], 500)
    pieces = np.concatenate([heart.read(count) for count in (1, 0, 700, 33, 1266)], axis=1)
    np.testing.assert_allclose(pieces, synthetic_recording(name, 4).samples_uv, atol=0.01)


def test_wenckebach_lengthens_pr_by_less_each_time_and_then_drops_a_beat():
    truth = true_values("mobitz-1", 30)
    p_s = np.array([p.time_s for p in truth.p_waves])
    pr_ms = [round(1000 * (beat.time_s - p_s[p_s < beat.time_s].max())) for beat in truth.beats[1:]]
    assert pr_ms[pr_ms.index(180) :][:4] == [180, 270, 310, 180]
    assert len(truth.beats) / len(p_s) == pytest.approx(3 / 4, abs=0.03)


def test_only_a_ventricular_extrasystole_has_a_compensatory_pause():
    for name, cycles in (("ventricular-extrasystoles", 2), ("atrial-extrasystoles", 1.78)):
        rr_s = intervals_s(true_values(replace(SCENARIOS[name], variation=0)).beats)
        early = rr_s[:-1].argmin()
        assert rr_s[early : early + 2].sum() / np.median(rr_s) == pytest.approx(cycles)


def test_complete_block_has_two_independent_rates_and_no_pr():
    truth = true_values("complete-block")
    assert 60 / intervals_s(truth.p_waves).mean() == pytest.approx(83, abs=1)
    assert (round(truth.heart_rate_bpm), truth.pr_ms) == (38, None)


def test_a_demand_pacemaker_fires_only_after_its_escape_interval():
    beats = true_values("demand-pacing").beats
    for rr_s, beat in zip(intervals_s(beats), beats[1:], strict=True):
        assert (beat.kind is Kind.PACED) == (rr_s > 0.99)


def test_a_spike_is_a_millisecond_wide_at_the_acquisition_rate():
    lead = synthetic_recording(replace(SCENARIOS["ventricular-pacing"], noise_uv=0), 1, 4000).lead("II")
    assert lead[lead < -1500].size == pytest.approx(4, abs=1)


def test_swapping_the_arms_inverts_i_and_exchanges_ii_and_iii():
    right, swapped = synthetic_recording(QUIET), synthetic_recording(replace(QUIET, swapped_arms=True))
    for name, becomes in (("I", "-I"), ("II", "III"), ("aVR", "aVL"), ("V2", "V2")):
        np.testing.assert_allclose(swapped.lead(name), right.lead(becomes), atol=0.01)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(EcgError, match=r"nonsense.*bigeminy"):
        synthetic_recording("nonsense")
