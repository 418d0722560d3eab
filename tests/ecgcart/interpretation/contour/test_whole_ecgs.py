"""From the signal to the statements, on synthetic and on real ECGs."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart import AnalysisOptions, Ecg, analyse, read
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.leads import CHEST, INDEPENDENT
from tools.validate_statements import HEALTHY, arms_swapped, figures, lead_i_alone, records_of, rewired

from .cases import MAN

BOTH_WAYS = pytest.mark.parametrize("networks", [False, True], ids=["rules", "networks"])


def synthetic(name="normal"):
    return Ecg(synthetic_recording(name), MAN)


def stated(ecg, networks=True):
    statements = analyse(ecg, AnalysisOptions(use_networks=networks)).interpretation.statements
    return {each.id: each for each in statements}


def with_samples(ecg, change):
    samples_uv = np.array([ecg.recording.lead(name) for name in INDEPENDENT])
    change(samples_uv)
    return replace(ecg, recording=replace(ecg.recording, leads=INDEPENDENT, samples_uv=samples_uv))


@BOTH_WAYS
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("normal", "normal"),
        ("rbbb", "rbbb"),
        ("lbbb", "lbbb"),
        ("lvh", "lvh"),
        ("wpw", "pre-excitation"),
        ("inferior-infarction", "acute-inferior-infarction"),
        ("anterior-infarction", "acute-anterolateral-infarction"),
        ("long-qt", "long-qt"),
        ("swapped-arms", "arm-leads-swapped"),
        ("loose-electrode", "leads-left-out"),
        ("ventricular-pacing", "contour-not-read"),
    ],
)
def test_the_emulators_patients(name, expected, networks):
    assert expected in stated(synthetic(name), networks)


@BOTH_WAYS
def test_swapped_arms_are_not_read_as_disease(networks):
    assert set(stated(arms_swapped(synthetic()), networks)) == {"arm-leads-swapped", "sinus-rhythm"}


def test_swapped_arms_do_not_hide_an_inferior_infarct():
    assert {"arm-leads-swapped", "acute-inferior-infarction"} <= set(
        stated(arms_swapped(synthetic("inferior-infarction")))
    )


def test_fading_chest_leads_make_it_dextrocardia():
    def fade(samples_uv):
        samples_uv[2:] = np.outer([1, 0.8, 0.65, 0.5, 0.4, 0.3], samples_uv[2])

    statements = stated(with_samples(arms_swapped(synthetic()), fade))
    assert set(statements) == {"dextrocardia", "sinus-rhythm"}


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        (("-III", "-II", *CHEST), "arm-and-leg-swapped"),
        (("I", "II", "V5", "V2", "V3", "V4", "V1", "V6"), "chest-leads-swapped"),
        (("I", "II", *["V4"] * 6), "identical-chest-leads"),
    ],
)
def test_misplaced_electrodes(sources, expected):
    statements = stated(rewired(synthetic(), INDEPENDENT, sources))
    assert expected in statements
    assert not any("NORM" in each.scp or "infarction" in each.id for each in statements.values())


@pytest.mark.parametrize(("row", "gain", "expected"), [(5, 0.12, "faulty-chest-lead"), (1, 0.05, "limb-cable-fault")])
def test_a_lead_that_is_far_too_small(row, gain, expected):
    def shrink(samples_uv):
        samples_uv[row] *= gain

    statements = stated(with_samples(synthetic(), shrink))
    assert expected in statements
    assert "normal" not in statements


def test_arm_electrodes_alone_are_screened():
    assert {"screening-lead-i", "screening-lbbb"} <= set(stated(lead_i_alone(synthetic("lbbb"))))


def test_figures():
    pairs = [(True, True)] * 3 + [(True, False)] + [(False, True)] * 2 + [(False, False)] * 8
    assert figures(pairs) == pytest.approx([3 / 4, 8 / 10, 3 / 5, 6 / 9])


def test_real_healthy_children_are_called_normal(real_set):
    healthy = [record for record in records_of(real_set("children")) if record.labelled("A1")]
    assert sum(analyse(read(record.path)).interpretation.summary in HEALTHY for record in healthy) >= 6


def test_real_normal_ecgs_and_the_same_with_swapped_arms(real_set):
    records = [each for each in records_of(real_set("ptbxl500")) if each.labels == {"NORM", "SR"} and each.fold != 9]
    ecgs = [read(record.path) for record in records[:30]]
    readings = [stated(ecg) for ecg in ecgs]
    assert sum(any("NORM" in each.scp for each in reading.values()) for reading in readings) >= 25
    assert not any(each.critical or each.id == "arm-leads-swapped" for r in readings for each in r.values())
    assert sum("arm-leads-swapped" in stated(arms_swapped(ecg)) for ecg in ecgs) >= 27
