from dataclasses import replace

import numpy as np
import pytest

from ecgcart.drivers.acquisition import Acquisition
from ecgcart.drivers.emulation.playback import Loop
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.errors import EcgError
from ecgcart.formats.files import read
from ecgcart.pipeline import analyse
from ecgcart.recording import Recording
from ecgcart.settings.device import DeviceSettings
from tests.drivers.bench import QUIET, error_uv, run_on, streaming


@pytest.mark.parametrize("rate_hz", [360, 500, 1000])
def test_a_file_is_recorded_from_its_first_sample_and_loops_without_missing_a_beat(rate_hz):
    patient = replace(QUIET, rate_bpm=75)
    with streaming(subject=synthetic_recording(patient, 4.3, rate_hz), speed=30) as acquisition:
        run_on(acquisition, 12)
    assert error_uv(acquisition.buffer.read(0, 6000), patient, skipped_s=0) < 20


def test_the_loop_has_no_step_though_the_baseline_drifts():
    recording = synthetic_recording(QUIET)
    loop = Loop(replace(recording, samples_uv=recording.samples_uv + np.linspace(0, 5000, 5000))).samples_uv
    steps_uv = np.abs(np.roll(loop, 1, axis=1) - loop)
    assert steps_uv.max() < np.abs(np.diff(recording.samples_uv)).max() + 10


def test_leads_that_a_file_lacks_are_off():
    lead_i = Recording(("I",), synthetic_recording(QUIET).samples_uv[:1], 500)
    with streaming(subject=lead_i) as acquisition:
        recording = acquisition.first_seconds(2)
    assert {span.lead for span in recording.lead_off} == set(recording.leads) - {"I"}
    assert np.ptp(recording.lead("I") - lead_i.samples_uv[0, :1000]) < 10


def test_a_file_with_no_standard_lead_is_refused():
    with pytest.raises(EcgError, match="none of the leads"):
        Loop(Recording(("X",), np.zeros((1, 5000)), 500))


@pytest.mark.parametrize("name", ["ludb", "chapman", "ptbxl500"])
def test_real_ecgs_measure_the_same_through_the_port(real_set, name):
    for path in sorted(real_set(name).rglob("*.hea"))[1:3]:
        with Acquisition(DeviceSettings(f"demo:{path}"), speed=50) as acquisition:
            recorded = analyse(Ecg(acquisition.first_seconds(10))).analysis
        direct = analyse(Ecg(read(path).recording)).analysis
        for field, tolerance in (("heart_rate_bpm", 1), ("pr_ms", 6), ("qrs_ms", 6), ("qt_ms", 6)):
            expected = getattr(direct.measurements, field)
            assert getattr(recorded.measurements, field) == pytest.approx(expected, abs=tolerance), (path, field)
        for lead, waves in direct.leads.items():
            for field in ("q_uv", "r_uv", "s_uv", "t_positive_uv", "t_negative_uv"):
                expected = pytest.approx(getattr(waves, field) or 0, rel=0.03, abs=25)
                assert (getattr(recorded.leads[lead], field) or 0) == expected, (path, lead, field)
