"""Whatever the signal, the analysis gives a coherent report."""

import json
from dataclasses import replace

import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgcart import Ecg, Patient, Recording, analyse
from ecgcart.drivers.synthetic import SCENARIOS, synthetic_recording
from ecgcart.leads import INDEPENDENT
from ecgcart.ui.cli.answers import answer, json_line


@st.composite
def damaged_ecgs(draw):
    random = np.random.default_rng(draw(st.integers(0, 999)))
    duration_s = draw(st.sampled_from([0.1, 0.6, 1.3, 2.4, 4, 7, 10, 10, 13]))
    recording = synthetic_recording(
        draw(st.sampled_from(sorted(SCENARIOS))), duration_s, draw(st.sampled_from([100, 500]))
    )
    samples = recording.samples_uv * draw(st.sampled_from([1, 1, 1, -1, 0, 0.001, 0.2, 8, 1000]))
    samples = samples + draw(st.sampled_from([0, 0, 30, 400])) * random.standard_normal(samples.shape)
    for value in draw(st.lists(st.sampled_from([np.nan, 0, 30000]), max_size=2)):
        start, end = np.sort(random.integers(0, samples.shape[1], 2))
        samples[random.random(len(samples)) < draw(st.sampled_from([0.3, 1])), start:end] = value
    rows = draw(st.sampled_from([range(8), range(8), [0], [1], [0, 1], [2, 6], range(2, 8)]))
    return Ecg(
        Recording(tuple(INDEPENDENT[row] for row in rows), samples[list(rows)], recording.sample_rate_hz),
        Patient(age_years=draw(st.sampled_from([None, 0, 6, 50, 95]))),
    )


def refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@settings(max_examples=200)
@given(damaged_ecgs())
def test_any_signal_gets_a_report(ecg):
    report = analyse(ecg)
    statements = report.interpretation.statements
    assert statements and len({statement.id for statement in statements}) == len(statements)
    assert len(report.interpretation.beat_kinds) == len(report.analysis.beats)
    assert not any(word in " ".join(s.reasons).split() for s in statements for word in ("None", "nan", "inf"))
    assert report.analysis.beats or report.interpretation.summary in ("abnormal", "technically unsatisfactory")
    json.loads(json_line(answer(report, "damaged")), parse_constant=refuse)


@pytest.mark.parametrize("kind", ["em", "ma"], ids=["electrode motion", "muscle"])
def test_real_artefact_alone_gets_no_diagnosis_and_no_numbers(real_set, kind):
    noise_mv = wfdb.rdrecord(real_set("noise") / kind).p_signal
    for start in (0, 30_000, 60_000):
        report = analyse(Ecg(Recording(INDEPENDENT, 1000 * noise_mv[start:, 0][: 8 * 3600].reshape(8, -1), 360)))
        assert report.interpretation.summary == "technically unsatisfactory"
        assert report.analysis.measurements.qtc_ms is None


def test_a_path_in_place_of_an_ecg_says_what_to_do():
    with pytest.raises(TypeError, match=r"ecgcart\.read"):
        analyse("ecg.scp")


def test_noise_alone_is_never_called_normal():
    recording = synthetic_recording("normal")
    for seed, size_uv in enumerate([5, 50, 500, 5000]):
        noise = size_uv * np.random.default_rng(seed).standard_normal(recording.samples_uv.shape)
        for samples in (noise, noise.cumsum(axis=1) / 10):
            report = analyse(Ecg(replace(recording, samples_uv=samples)))
            assert report.interpretation.summary in ("abnormal", "technically unsatisfactory"), size_uv
