"""Detection, typing, the choice of beats, and their average."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.analysis.beats.averaging import FIDUCIAL, hybrid_average
from ecgcart.analysis.beats.beat_typing import classify
from ecgcart.analysis.beats.detector import QrsDetector, detect
from ecgcart.drivers.synthetic import SCENARIOS, true_values
from ecgcart.drivers.synthetic.rhythms import Kind
from tests.ecgcart.analysis.bench import STEADY, analysis_of, beat_times_s, overwritten, recorded


def onsets_s(name):
    return np.array([beat.time_s for beat in true_values(name).beats])


def assert_finds(times_s, true_s):
    """Every complex but one that the end of the record cuts, and nothing else."""
    whole_s = true_s[true_s < 9.8]
    assert len(whole_s) <= len(times_s) <= len(true_s)
    assert np.asarray(times_s)[: len(whole_s)] == pytest.approx(whole_s + 0.06, abs=0.06)


def kinds_of(name):
    beats = analysis_of(name).beats
    return list(zip(beats, (event.kind for event in true_values(name).beats), strict=False))


@pytest.mark.parametrize("name", sorted(set(SCENARIOS) - {"ventricular-fibrillation", "torsades", "standstill"}))
def test_every_beat_is_found(name):
    assert_finds(beat_times_s(analysis_of(name)), onsets_s(name))


@given(
    st.sampled_from(["bigeminy", "atrial-fibrillation", "pause", "loose-electrode"]),
    st.sampled_from([250, 500, 1000]),
    st.lists(st.integers(0, 2500), max_size=40),
)
def test_a_stream_gives_the_same_beats_however_it_is_cut(name, rate_hz, cuts):
    samples = overwritten(recorded(name, 10, rate_hz), np.nan, 3, 4, leads=["V1"]).samples_uv
    *blocks, last = np.split(samples, sorted(cut * rate_hz // 250 for cut in cuts), axis=1)
    detector = QrsDetector(rate_hz)
    streamed = [time_s for block in blocks for time_s in detector.push(block)] + detector.finish(last)
    assert streamed == detect(samples, rate_hz)


def test_a_stream_of_single_samples():
    samples, detector = recorded(STEADY, 4).samples_uv, QrsDetector()
    streamed = [time_s for sample in samples.T for time_s in detector.push(sample[:, None])]
    assert streamed + detector.finish(samples[:, :0]) == detect(samples)


def test_other_leads_serve_when_ii_v1_and_v5_are_off():
    samples = overwritten(recorded(STEADY), np.nan, start_s=4.2, leads=["II", "V1", "V5"]).samples_uv
    assert_finds(detect(samples), onsets_s(STEADY))


def test_a_small_beat_after_a_large_one_is_kept():
    assert_finds(detect(recorded(STEADY).samples_uv * np.where(np.arange(5000) // 417 == 5, 5, 1)), onsets_s(STEADY))


def test_the_threshold_follows_a_signal_that_shrinks():
    times_s = np.array(detect(recorded(STEADY, 20).samples_uv * np.where(np.arange(10_000) < 2500, 6, 1)))
    assert (times_s > 10).sum() == 12


def test_p_waves_do_not_hide_a_ventricular_standstill():
    atria_only = recorded(replace(STEADY, qrs_uv=0.1, t_uv=0.1, st_uv=(0, 0, 1)), 20).samples_uv
    assert max(detect(np.concatenate([recorded(STEADY).samples_uv, atria_only], axis=1))) < 10


@pytest.mark.parametrize("name", ["bigeminy", "trigeminy", "couplets", "ventricular-run", "aberrancy", "demand-pacing"])
def test_only_conducted_beats_are_averaged(name):
    analysis = analysis_of(name)
    assert all((beat.shape == 0) == (kind is Kind.CONDUCTED) for beat, kind in kinds_of(name))
    assert {beat.shape for beat in analysis.beats if beat.averaged} == {0}
    assert analysis.measurements.qrs_ms == pytest.approx(92, abs=6)
    assert analysis.shapes[1].qrs_ms > 120
    assert analysis.shapes[1].likeness < 0.9


def test_an_early_beat_of_the_same_shape_keeps_its_p_out_of_the_average():
    analysis = analysis_of("atrial-extrasystoles")
    early = [beat for beat in analysis.beats if beat.rr_ms and beat.rr_ms < 700]
    assert early
    assert not any(beat.averaged or beat.shape for beat in early)
    assert analysis.leads["II"].p_positive_uv == pytest.approx(true_values(STEADY).leads["II"].p_uv, abs=15)


def test_fibrillation_is_averaged_over_nearly_all_beats():
    analysis = analysis_of(replace(SCENARIOS["atrial-fibrillation"], rate_bpm=75))
    assert analysis.average.beat_count >= 0.7 * len(analysis.beats)


def test_beats_are_aligned_wherever_they_were_detected():
    true = np.round(500 * onsets_s(STEADY)).astype(int) + 22
    (kind,) = classify(recorded(STEADY).samples_uv, true + np.random.default_rng(0).integers(-10, 11, len(true)))
    assert np.ptp(kind.positions - true) <= 1


def test_more_shapes_than_active_classes_do_not_split_the_dominant_one():
    gains = np.ones((8, 12))
    gains[:, 3:10] = np.random.default_rng(0).choice([-2, 2], (8, 7))
    samples = recorded(STEADY).samples_uv * gains.repeat(417, axis=1)[:, :5000]
    classes = classify(samples, np.round(500 * onsets_s(STEADY)).astype(int) + 22)
    assert len(classes) > 5
    assert classes[0].beats == [0, 1, 2, 10, 11]


def test_the_hybrid_average_lowers_noise_and_drops_an_artefact():
    positions = 400 + 700 * np.arange(12)
    samples = np.random.default_rng(0).normal(0, 20, (1, 9000))
    samples[0, positions] += 1000
    samples[0, positions[4] + 100 : positions[4] + 150] += 3000
    average = hybrid_average(samples, positions)[0]
    assert average[FIDUCIAL] == pytest.approx(1000, abs=25)
    assert np.abs(np.delete(average, FIDUCIAL)).max() < 35
    assert average[:FIDUCIAL].std() < 8
