"""Real ECGs, of which the validation program measures more."""

import csv

import numpy as np
import pytest

import ecgcart
from ecgcart.analysis.vector_values import Transform
from tests.ecgcart.analysis.bench import measured
from tools.ludb import INTERVALS, read_ludb
from tools.validate_measurements import frank_correlations, headers, measurements_of, trimmed, values


def labels_of(folder, every):
    with (folder / "labels.csv").open(newline="") as file:
        return list(csv.DictReader(file))[::every]


def recording_of(folder, record):
    return ecgcart.read(folder / f"{record}.hea").recording


@pytest.mark.parametrize(
    ("name", "every", "bars"),
    [
        ("ludb", 1, {"p_duration_ms": (10, 9), "pr_ms": (10, 6.5), "qrs_ms": (15, 7.5), "qt_ms": (15, 9)}),
        ("chapman", 4, {"heart_rate_bpm": (1, 1), "qrs_ms": (6, 5.5), "qt_ms": (10, 9), "qrs_axis_deg": (5, 7.5)}),
    ],
)
def test_mean_and_sd_of_the_error(real_set, name, every, bars):
    rows = labels_of(real_set(name), every)
    found = [measurements_of(recording_of(real_set(name), row["record"])) for row in rows]
    for key, (most_mean, most_sd) in bars.items():
        reference = np.array([row[key] or None for row in rows], float)
        errors = trimmed(values(found, key) - reference)
        assert abs(errors.mean()) <= most_mean, key
        assert errors.std(ddof=1) <= most_sd, key
        assert len(errors) >= 0.9 * np.isfinite(reference).sum(), key


def test_the_validation_program_reads_the_cardiologists_marks(real_set):
    for row in labels_of(real_set("ludb"), 20):
        ecg, marks = read_ludb(real_set("ludb") / f"{row['record']}.hea")
        assert marks.beats_s == pytest.approx(np.array(row["beats_s"].split(), float), abs=0.005)
        expected = {name: float(row[name] or "nan") for name in INTERVALS}
        assert marks.intervals_ms == pytest.approx(expected, abs=2, nan_ok=True)
        assert ecg.recording.lead("III") == pytest.approx(ecg.recording.lead("II") - ecg.recording.lead("I"))


@pytest.mark.parametrize("record", [34, 74, 104])
def test_real_ventricular_pacing(real_set, record):
    analysis = measured(recording_of(real_set("ludb"), f"data/{record}"))
    assert analysis.shapes[0].paced
    assert 140 < analysis.measurements.qrs_ms < 180


def test_a_few_conducted_beats_among_paced_ones_are_those_averaged(real_set):
    analysis = measured(recording_of(real_set("ludb"), "data/95"))
    assert analysis.shapes[1].paced
    assert analysis.measurements.qrs_ms < 110


def test_the_derived_leads_follow_the_real_frank_leads(real_set):
    for header in headers(real_set("ptbdb"), 1):
        assert min(frank_correlations(header)[Transform.KORS]) > 0.5
