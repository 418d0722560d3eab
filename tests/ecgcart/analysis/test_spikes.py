from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.analysis.cleaning.spikes import SpikeFinder, find_spikes
from ecgcart.drivers.synthetic import SCENARIOS, true_values
from ecgcart.recording import PacingSpike
from tests.ecgcart.analysis.bench import STEADY, analysis_of, intervals, measured, plus, recorded, sine

PULSES_S = (0.3, 0.42, 1.1, 1.7)


def with_pulses(width_ms, height_uv, rows=slice(None)):
    samples = recorded("hum", 2, 4000).samples_uv.copy()
    for time_s in PULSES_S:
        samples[rows, round(4000 * time_s) : round(4000 * time_s + 4 * width_ms)] += height_uv
    return samples


def times_s(spikes):
    return [spike.time_s for spike in spikes]


@pytest.mark.parametrize("height_uv", [2000, -2000, 250_000])
@pytest.mark.parametrize("width_ms", [0.5, 1, 2])
@pytest.mark.parametrize("rows", [slice(None), 1], ids=["all leads", "one lead"])
def test_pulses_at_the_acquisition_rate(width_ms, height_uv, rows):
    spikes = find_spikes(with_pulses(width_ms, height_uv, rows), 4000)
    assert times_s(spikes) == pytest.approx(PULSES_S, abs=0.002)
    assert [spike.width_ms for spike in spikes] == [width_ms] * 4
    assert [spike.amplitude_uv for spike in spikes] == pytest.approx([abs(height_uv)] * 4, rel=0.15)


@given(st.lists(st.integers(0, 8000), max_size=60))
def test_a_stream_gives_the_same_spikes_however_it_is_cut(cuts):
    samples, finder = with_pulses(0.5, 2000), SpikeFinder(4000)
    streamed = [spike for block in np.split(samples, sorted(cuts), axis=1) for spike in finder.push(block)]
    assert tuple(streamed) == find_spikes(samples, 4000)


@pytest.mark.parametrize("rate_hz", [250, 500, 4000])
def test_an_infants_qrs_a_step_and_muscle_noise_are_no_spikes(rate_hz):
    infant = recorded(replace(STEADY, rate_bpm=150, qrs_ms=50, qrs_uv=3000), 4, rate_hz).samples_uv
    assert not find_spikes(infant, rate_hz)
    assert not find_spikes(infant + 5000 * (np.arange(4 * rate_hz) > 1.5 * rate_hz), rate_hz)
    assert not find_spikes(infant + np.random.default_rng(0).normal(0, 120, infant.shape), rate_hz)


@pytest.mark.parametrize("rate_hz", [250, 500, 1000, 4000])
@pytest.mark.parametrize("hum_uv", [0, 200])
def test_a_files_spikes_are_found_and_taken_out(rate_hz, hum_uv):
    name = "sequential-pacing"
    analysis = measured(plus(recorded(name, 10, rate_hz), sine(60, hum_uv, 10, rate_hz)))
    truth = true_values(name)
    assert times_s(analysis.spikes) == pytest.approx(times_s(truth.spikes), abs=0.005)
    assert all(beat.paced for beat in analysis.beats)
    assert analysis.measurements.qrs_ms == pytest.approx(truth.qrs_ms, abs=6)
    assert analysis.leads["II"].q_uv == pytest.approx(truth.leads["II"].q_uv, rel=0.05)


def test_atrial_pacing_does_not_make_the_qrs_paced():
    analysis = analysis_of("atrial-pacing")
    assert len(analysis.spikes) == len(analysis.beats)
    assert not any(beat.paced for beat in analysis.beats)


def test_the_front_ends_spikes_are_kept_as_they_came():
    name = "ventricular-pacing"
    given_spikes = tuple(PacingSpike(spike.time_s, 4000, 1.0) for spike in true_values(name).spikes)
    analysis = measured(replace(recorded(name), spikes=given_spikes))
    assert analysis.spikes == given_spikes
    assert intervals(analysis) == pytest.approx(intervals(analysis_of(SCENARIOS[name])), abs=2)


def test_one_glitch_is_taken_out_but_is_not_pacing():
    analysis = measured(plus(recorded(STEADY), 3000 * (np.arange(5000) == 2400)))
    assert (analysis.spikes, analysis.beats) == ((), analysis_of().beats)


def test_a_spike_that_is_taken_for_the_qrs_is_warned_of():
    recording = recorded("ventricular-pacing")
    spikes = np.isin(np.arange(5000), [round(500 * spike.time_s) for spike in true_values("ventricular-pacing").spikes])
    analysis = measured(replace(plus(recording, 60_000 * spikes), spikes=()))
    assert any("improbably narrow" in warning for warning in analysis.warnings)
