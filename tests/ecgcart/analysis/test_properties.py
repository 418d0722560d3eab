"""Gain, offset, a shift in time and another sample rate change the result only as they should."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from tests.ecgcart.analysis.bench import analysis_of, beat_times_s, intervals, measured, plus, recorded

names = st.sampled_from(["normal", "sinus-tachycardia", "rbbb", "lvh", "bigeminy", "inferior-infarction"])


def amplitudes_uv(analysis):
    return np.array([(lead.peak_to_peak_uv, lead.st_2_8_uv) for lead in analysis.leads.values()])


def assert_alike(changed, original, within_ms, within_uv, gain=1):
    assert intervals(changed) == pytest.approx(intervals(original), abs=within_ms)
    assert changed.measurements.qrs_axis_deg == pytest.approx(original.measurements.qrs_axis_deg, abs=2)
    assert amplitudes_uv(changed) == pytest.approx(gain * amplitudes_uv(original), abs=within_uv, rel=0.02)


@given(names, st.floats(0.4, 4))
def test_gain_scales_amplitudes_and_nothing_else(name, gain):
    changed = measured(replace(recorded(name), samples_uv=gain * recorded(name).samples_uv))
    assert changed.beats == analysis_of(name).beats
    assert_alike(changed, analysis_of(name), within_ms=1, within_uv=4 * max(1, gain), gain=gain)


@given(names, st.lists(st.floats(-300_000, 300_000), min_size=8, max_size=8))
def test_an_offset_changes_nothing(name, offsets_uv):
    changed = measured(plus(recorded(name), np.array(offsets_uv)[:, None]))
    assert changed.beats == analysis_of(name).beats
    assert_alike(changed, analysis_of(name), within_ms=1, within_uv=3)


@given(names, st.integers(1, 900))
def test_a_shift_in_time_moves_the_beats_and_nothing_else(name, samples):
    longer = recorded(name, 12)
    changed = measured(replace(longer, samples_uv=longer.samples_uv[:, samples : samples + 5000]))
    moved_s = beat_times_s(changed)[:, None] + samples / 500 - beat_times_s(analysis_of(name, 12))
    assert np.abs(moved_s).min(axis=1).max() < 0.005
    assert_alike(changed, analysis_of(name), within_ms=3, within_uv=15)


@given(names, st.sampled_from([250, 256, 257, 300, 360, 400, 512, 1000, 1024, 2000]))
def test_resampling_changes_little(name, rate_hz):
    samples = resample_poly(recorded(name).samples_uv, rate_hz, 500, axis=1, padtype="edge")
    changed = measured(replace(recorded(name), samples_uv=samples, sample_rate_hz=rate_hz))
    assert beat_times_s(changed) == pytest.approx(beat_times_s(analysis_of(name)), abs=0.005)
    assert_alike(changed, analysis_of(name), within_ms=4, within_uv=15)
