"""Leads recorded one group after another are read as the whole ECG is."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart import Ecg, Patient, analyse, read
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.leads import STANDARD
from tools.sequential import agreement, in_columns


def ecg_of(scenario):
    return Ecg(synthetic_recording(scenario), Patient(age_years=60))


def ids(report):
    return {statement.id for statement in report.interpretation.statements}


@pytest.mark.parametrize(("count", "strips"), [(4, ("II",)), (4, ("V1", "II", "V5")), (2, ())])
@pytest.mark.parametrize("scenario", ["normal", "rbbb", "lvh"])
def test_each_lead_is_measured_and_the_report_says_how(scenario, count, strips):
    whole, cut = analyse(ecg_of(scenario)), analyse(in_columns(ecg_of(scenario), count, strips))
    assert ids(cut) == ids(whole) | {"sequential-leads"}
    for lead in STANDARD:
        assert cut.analysis.leads[lead].peak_to_peak_uv == pytest.approx(
            whole.analysis.leads[lead].peak_to_peak_uv, abs=60
        )


def test_a_recorded_avf_is_measured_and_not_derived():
    cut = in_columns(ecg_of("normal"))
    doubled = cut.recording.samples_uv * np.array([[1 + (lead in STANDARD[3:6])] for lead in STANDARD])
    before, after = analyse(cut), analyse(replace(cut, recording=replace(cut.recording, samples_uv=doubled)))
    sizes = [report.analysis.leads["aVF"].peak_to_peak_uv for report in (before, after)]
    assert sizes[1] == pytest.approx(2 * sizes[0], rel=0.03)


def test_real_ecgs_cut_to_a_printed_page_keep_their_intervals(real_set):
    shares = agreement(map(read, sorted(real_set("chapman").rglob("*.hea"))[::10][:60]))
    assert min(shares["pr_ms"], shares["qrs_ms"], shares["qt_ms"]) >= 0.85 and shares["summary"] >= 0.8
