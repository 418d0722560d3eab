"""The filters against the limits that makers quote from IEC 60601-2-25."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from ecgcart.analysis import signals
from ecgcart.analysis.cleaning.baseline import wander
from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.cleaning.display_filters import MUSCLE_HZ, DisplayFilters, LiveFilter, filtered
from ecgcart.analysis.cleaning.hum import find_hum
from ecgcart.analysis.cleaning.resampling import resampled
from ecgcart.recording import Bandwidth, Recording
from tests.ecgcart.analysis.bench import STEADY, analysis_of, measured, overwritten, plus, recorded, sine

MIDDLE = slice(1000, 4000)


def diagnostic(row_uv, rate_hz=500):
    """What the analysis measures on, at 500 samples/s. A little noise tells the row from a dead lead."""
    noisy = row_uv + np.random.default_rng(0).normal(0, 0.1, len(row_uv))
    return condition(Recording(("II",), noisy[None], rate_hz, spikes=())).samples_uv[0]


def printed(row_uv, **filters):
    return filtered(Recording(("II",), row_uv[None], 500), DisplayFilters(**filters)).samples_uv[0]


def live(row_uv, **filters):
    return LiveFilter(DisplayFilters(**filters), 500).push(row_uv[None])[0]


def gain(through, frequency_hz, rate_hz=500):
    return through(sine(frequency_hz, 100, 10, rate_hz))[MIDDLE].std() / sine(frequency_hz, 100)[MIDDLE].std()


def triangle(base_ms, height_uv=1500, rate_hz=500):
    return np.interp(np.arange(10 * rate_hz) / rate_hz, 5 + np.array([-1, 0, 1]) * base_ms / 2000, (0, height_uv, 0))


@pytest.mark.parametrize("rate_hz", [500, 1000])
@pytest.mark.parametrize("frequency_hz", [0.67, 1, 2, 5, 10, 20, 40, 75, 110, 140])
def test_frequency_response(frequency_hz, rate_hz):
    assert gain(lambda row: diagnostic(row, rate_hz), frequency_hz, rate_hz) == pytest.approx(1, abs=0.1)


def test_150_hz_passes_the_change_of_rate_and_what_would_alias_does_not():
    assert gain(lambda row: resampled(row[None], 2000, 500)[0], 150, 2000) == pytest.approx(1, abs=0.02)
    assert gain(lambda row: resampled(row[None], 2000, 500)[0], 340, 2000) < 0.01


@pytest.mark.parametrize("through", [diagnostic, printed, lambda row: live(row, baseline=False)])
def test_an_impulse_of_3_mv_for_100_ms_leaves_the_st_segment_alone(through):
    impulse = np.zeros(5000)
    impulse[2500:2550] = 3000
    response = through(impulse)
    after = response[2560:2660] - response[2480]
    assert np.abs(after).max() <= 100
    assert abs(np.polyfit(np.arange(100) / 500, after, 1)[0]) <= 300


@pytest.mark.parametrize("rate_hz", [500, 1000])
def test_a_narrow_triangle_keeps_its_height(rate_hz):
    narrow, wide = (diagnostic(triangle(base_ms, rate_hz=rate_hz), rate_hz).max() for base_ms in (20, 200))
    assert narrow / wide == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("frequency_hz", [0.05, 0.15, 0.3])
def test_wander_goes(frequency_hz):
    drift = sine(frequency_hz, 500)[None] + np.linspace(0, 2000, 5000)
    assert np.abs(drift - wander(drift, 500))[0, MIDDLE].max() < 25


@pytest.mark.parametrize("rate_bpm", [30, 45, 72, 120])
def test_wander_does_not_bend_the_st_segment(rate_bpm):
    patient = replace(STEADY, rate_bpm=rate_bpm)
    wandering = measured(plus(recorded(patient), sine(0.22, 500)))
    for name, lead in analysis_of(patient).leads.items():
        assert wandering.leads[name].st_2_8_uv == pytest.approx(lead.st_2_8_uv, abs=15)


@pytest.mark.parametrize("mains_hz", [49.6, 50, 50.2, 59.9, 60, 60.4])
@pytest.mark.parametrize("rate_hz", [250, 500, 1000])
def test_hum_goes_and_nothing_rings_after_the_qrs(mains_hz, rate_hz):
    ecg = recorded("lvh", 10, rate_hz).samples_uv
    hum = sine(mains_hz, 200, 10, rate_hz) + sine(2 * mains_hz, 40 * (rate_hz > 250), 10, rate_hz)
    found = find_hum(ecg + hum, rate_hz)
    assert found.mains_hz == round(mains_hz, -1)
    assert np.abs(found.samples_uv - hum)[:, rate_hz // 2 : -rate_hz // 2].max() < 12


def test_hum_at_both_frequencies_is_not_subtracted_twice():
    hum = sine(60, 200) + sine(50, 20)
    assert np.abs(find_hum(recorded(STEADY).samples_uv + hum, 500).samples_uv - hum)[:, MIDDLE].max() < 15


def test_a_clean_ecg_is_left_as_it_is():
    assert find_hum(recorded(STEADY).samples_uv, 500) is None


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_live_filter_learns_hum_and_does_not_ring(mains_hz):
    trace = live(triangle(40, 3000) + sine(mains_hz, 200), mains_hz=mains_hz, baseline=False)
    assert np.ptp(trace[2000:2480]) < 5
    assert np.ptp(trace[2515:2620]) < 50


@pytest.mark.parametrize("through", [printed, live])
def test_the_muscle_filter_is_3_db_down_at_its_corner(through):
    gains = [gain(lambda row: through(row, mains=False, low_pass_hz=MUSCLE_HZ), hz) for hz in (10, MUSCLE_HZ, 110)]
    assert gains == pytest.approx([1, 0.707, 0], abs=0.04)


def test_a_printed_copy_says_how_it_was_filtered_and_keeps_its_gaps():
    copy = filtered(overwritten(recorded("hum"), np.nan, 4, 5), DisplayFilters(low_pass_hz=40))
    assert copy.bandwidth == Bandwidth(0.5, 40, 50)
    assert np.isnan(copy.samples_uv).sum() == np.isnan(copy.samples_uv[:, 2000:2500]).sum() == 8 * 500


def test_the_live_filter_does_not_depend_on_the_blocks():
    samples = overwritten(plus(recorded("hum", 3), 250_000), np.nan, 1, 1.5, leads=["V2"]).samples_uv
    whole, in_blocks = (LiveFilter(DisplayFilters(low_pass_hz=40), 500) for _ in range(2))
    blocks = [in_blocks.push(block) for block in np.split(samples, [0, 1, 8, 500, 531], axis=1)]
    assert np.concatenate(blocks, axis=1) == pytest.approx(whole.push(samples), abs=0.01, nan_ok=True)
    assert np.nanmax(np.abs(blocks[-1])) < 3000


@given(st.integers(1, 120), st.integers(1, 40))
def test_the_array_tools_agree_with_scipy(count, reach):
    random, length = np.random.default_rng(count), 2 * reach + 1
    rows, kernel = random.normal(size=(3, count)), random.normal(size=length)
    assert signals.convolved(rows, kernel) == pytest.approx(ndimage.convolve1d(rows, kernel, mode="nearest"))
    assert (signals.running_maximum(rows[0], reach) == ndimage.maximum_filter1d(rows[0], length, mode="nearest")).all()
    assert (signals.running_median(rows, length) == ndimage.median_filter(rows, (1, length), mode="mirror")).all()
    assert (signals.running_median(rows, 9) == ndimage.median_filter(rows, (1, 9), mode="mirror")).all()
    assert signals.decimated(rows, kernel, 5) == pytest.approx(signals.convolved(rows, kernel)[:, ::5], abs=1e-4)
