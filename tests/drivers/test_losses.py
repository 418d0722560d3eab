"""Samples that are lost one or two at a time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ecgcart
from ecgcart.drivers.bridge import Bridge
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from tests.drivers.bench import run_on, streaming, wait_until

PATIENT = SyntheticPatient()


@given(st.lists(st.integers(0, 100), max_size=20))
def test_only_a_brief_loss_is_bridged_however_the_stream_is_cut(cuts):
    ramp = np.tile(np.arange(100.0), (8, 1))
    holed, expected = ramp.copy(), ramp.copy()
    holed[:, np.r_[0, 10, 20:28, 40:49]] = expected[:, np.r_[0, 40:49]] = np.nan
    bridge = Bridge(1000)
    parts = [bridge.push(part, np.zeros((9, part.shape[1]), bool)) for part in np.split(holed, sorted(cuts), axis=1)]
    channels_uv, _, bridged = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    np.testing.assert_allclose(channels_uv, expected)
    assert np.flatnonzero(bridged).tolist() == [10, *range(20, 28)]


@pytest.mark.parametrize(
    ("driver", "share", "advice"),
    [
        ("ads1298", 0.001, "lower its sample rate"),
        ("ads1298", 0.01, "lower its sample rate"),
        ("cyton", 0.01, "nearer"),
    ],
)
def test_steady_loss_is_counted_and_leaves_the_reading_right(driver, share, advice):
    with streaming(driver, PATIENT, prepare=lambda emulator: emulator.lose(share)) as acquisition:
        recording = acquisition.first_seconds(10)
        assert advice in acquisition.status.advice
        acquisition.emulator.lose(0)
        wait_until(lambda: acquisition.status.advice is None)
    assert recording.bridged_s == pytest.approx(10 * share, rel=0.5)
    assert (recording.gaps, recording.spikes or ()) == ((), ())
    report, clean = (ecgcart.analyse(ecgcart.Ecg(each)) for each in (recording, synthetic_recording(PATIENT)))
    for name, tolerance in {"heart_rate_bpm": 1, "pr_ms": 4, "qrs_ms": 4, "qt_ms": 6}.items():
        found, expected = (getattr(each.analysis.measurements, name) for each in (report, clean))
        assert found == pytest.approx(expected, abs=tolerance)
    assert report.interpretation.summary == "normal"
    assert any("bridged" in warning for warning in report.warnings)


def test_one_brief_loss_draws_no_advice():
    with streaming() as acquisition:
        acquisition.emulator.drop(0.002)
        run_on(acquisition, 5)
        status = acquisition.status
    assert (status.lost_s, status.advice) == (0, None)
    assert status.bridged_s == pytest.approx(0.002, abs=0.0003)
