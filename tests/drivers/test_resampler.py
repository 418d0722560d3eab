import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgcart.drivers.resampler import Resampler


def resampled_tone(hz, from_hz):
    tone = np.sin(2 * np.pi * hz * np.arange(2 * from_hz) / from_hz)
    output = Resampler(from_hz, 500, 1, 0.2).push(tone[None])[0]
    return output, np.sin(2 * np.pi * hz * (0.2 + np.arange(len(output)) / 500))


@pytest.mark.parametrize(("from_hz", "highest_hz"), [(4000, 200), (1000, 200), (977, 200), (500, 240), (250, 95)])
def test_the_ecg_band_keeps_its_size_and_time(from_hz, highest_hz):
    for hz in (0.5, 40, highest_hz):
        output, expected = resampled_tone(hz, from_hz)
        assert len(output) > 850
        np.testing.assert_allclose(output, expected, atol=0.005)


@pytest.mark.parametrize("hz", [301, 350, 450, 490, 1010, 1950])
def test_nothing_folds_back_into_the_band_below_200_hz(hz):
    assert np.abs(resampled_tone(hz, 4000)[0]).max() < 10 ** (-65 / 20)


@given(st.sampled_from([100, 250, 500, 977, 4000]), st.lists(st.integers(0, 1500), max_size=12))
def test_the_pieces_do_not_matter(from_hz, cuts):
    signal = np.random.default_rng(0).normal(size=(2, 1500))
    resampler = Resampler(from_hz, 500, 2, 0.2)
    pieces = [resampler.push(piece) for piece in np.split(signal, sorted(cuts), axis=1)]
    np.testing.assert_allclose(np.concatenate(pieces, axis=1), Resampler(from_hz, 500, 2, 0.2).push(signal))


def test_a_gap_stays_a_gap_and_an_offset_does_not_ring_round_it():
    signal = np.full((1, 4000), 300_000.0)
    signal[0, 2000] = np.nan
    output = Resampler(4000, 500, 1, 0.2).push(signal)[0]
    assert np.flatnonzero(np.isnan(output)).tolist() == list(range(139, 162))
    np.testing.assert_allclose(output[~np.isnan(output)], 300_000)
