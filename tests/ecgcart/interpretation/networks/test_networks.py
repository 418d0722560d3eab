from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import correlate

from ecgcart import AnalysisOptions, Ecg, Patient, resources
from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.measure import measure
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.interpretation.networks.judge import opinions_of
from ecgcart.interpretation.networks.network import committee
from ecgcart.interpretation.opinions import Opinions
from ecgcart.interpretation.rhythm.evidence import gather
from ecgcart.pipeline import read_with
from tools.training.targets import BEAT, STRIP

OPTIONS = AnalysisOptions()


def stages(recording):
    strip = condition(recording)
    analysis = measure(strip, OPTIONS)
    return strip, analysis, gather(strip, analysis)


def opinions(recording, age_years=55):
    return opinions_of(stages(recording)[2], age_years, None).probabilities


def read_believing(name, **believed):
    """The report if the networks were sure of these findings and denied all others."""
    ecg = Ecg(synthetic_recording(name), Patient(age_years=55))
    sure = dict.fromkeys([*BEAT, *STRIP], 0.0) | {key.replace("_", "-"): value for key, value in believed.items()}
    return read_with(Opinions(sure), ecg, *stages(ecg.recording), OPTIONS).interpretation


def test_the_weights_are_small_and_are_those_of_the_training_program():
    assert sum(path.stat().st_size for path in (resources.FOLDER / "networks").glob("*.npz")) <= 3_000_000
    assert committee("beat").findings == tuple(BEAT)
    assert committee("strip").findings == tuple(STRIP)


def test_the_strided_convolution_is_the_textbook_one():
    networks = committee("strip")
    weight, bias = (networks.arrays[f"blocks.0.down.{part}"][1] for part in ("weight", "bias"))
    x = np.random.default_rng(0).standard_normal((60, 10)).astype(np.float32)
    kernels = weight.reshape(-1, 10, len(bias))
    padded = np.pad(x, ((len(kernels) // 2,) * 2, (0, 0)))
    expected = np.hstack([correlate(padded, kernels[:, :, n], "valid") for n in range(len(bias))])[::5] + bias
    np.testing.assert_allclose(networks._convolve("blocks.0.down", x[None], 5)[1], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "finding"),
    [("atrial-fibrillation", "af"), ("ventricular-extrasystoles", "pvc"), ("swapped-arms", "arms-swapped")],
)
def test_the_networks_tell_a_plain_case_from_a_normal_one(name, finding):
    assert opinions(synthetic_recording(name))[finding] > 0.5 > 10 * opinions(synthetic_recording("normal"))[finding]


def test_the_networks_are_not_asked_about_what_they_never_saw():
    recording = synthetic_recording("normal")
    assert set(opinions(recording)) == {*BEAT, *STRIP}
    assert not opinions(recording, age_years=9)
    assert not opinions(synthetic_recording("loose-electrode"))
    assert not opinions(replace(recording, samples_uv=12 * recording.samples_uv))
    assert set(opinions(synthetic_recording("normal", duration_s=4))) == set(BEAT)


@pytest.mark.parametrize("belief", [{"normal": 1, "sinus": 1}, {"paced": 1, "paced_beat": 1}, {"af_or_flutter": 1}])
@pytest.mark.parametrize(
    "name", ["inferior-infarction", "ventricular-run", "wide-complex-tachycardia", "complete-block", "svt", "long-qt"]
)
def test_no_network_removes_a_critical_finding(name, belief):
    ecg = Ecg(synthetic_recording(name), Patient(age_years=55))
    by_rules = read_with(Opinions(), ecg, *stages(ecg.recording), OPTIONS).interpretation.critical
    assert by_rules and set(by_rules) <= set(read_believing(name, **belief).critical)


def test_a_rhythm_that_rests_on_a_network_says_so_and_is_at_most_probable():
    found = next(s for s in read_believing("sinus-arrhythmia", af_or_flutter=1, af=1).statements if "AFIB" in s.scp)
    assert found.certainty == "probable"
    assert any("network" in reason for reason in found.reasons)


def test_no_network_states_a_block_beside_a_normal_pr():
    assert not any({"1AVB", "LPR"} & set(s.scp) for s in read_believing("normal", sinus=1, long_pr=1).statements)
