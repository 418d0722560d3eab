"""Cardiac arrest and ventricular rhythms: the logic on the synthetic patient, and a few real strips."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart import AnalysisOptions, Ecg, Patient, analyse, read
from ecgcart.analysis.activity.spells import spells_in
from ecgcart.analysis.activity.view import view_of
from ecgcart.analysis.activity.watching import watch
from ecgcart.analysis.activity_values import State
from ecgcart.drivers.synthetic import SCENARIOS, SyntheticPatient, contours, rhythms, synthetic_recording
from ecgcart.leads import INDEPENDENT
from ecgcart.recording import LeadOff

VENTRICULAR = {"wide-complex-tachycardia", "ventricular-tachycardia", "ventricular-flutter"}
EXPECTED = {
    "ventricular-fibrillation": {"ventricular-fibrillation"},
    "ventricular-tachycardia": VENTRICULAR,
    "torsades": {"polymorphic-ventricular-tachycardia", "ventricular-fibrillation", "ventricular-flutter"},
    "asystole": {"asystole"},
    "standstill": {"asystole"},
}


def alerts(recording, patient=None, options=None):
    report = analyse(Ecg(recording, patient or Patient()), options)
    return {statement.id for statement in report.interpretation.statements if statement.critical}


def only(recording, leads):
    return replace(recording, leads=leads, samples_uv=np.array([recording.lead(name) for name in leads]))


@pytest.mark.parametrize("rate_hz", [100, 360, 1000])
@pytest.mark.parametrize("leads", [("II",), ("II", "V1"), INDEPENDENT], ids=len)
@pytest.mark.parametrize("name", EXPECTED)
def test_it_works_alike_on_any_leads_at_any_rate(name, leads, rate_hz):
    assert alerts(only(synthetic_recording(name, rate_hz=rate_hz), leads)) & EXPECTED[name]


@pytest.mark.parametrize("name", EXPECTED)
def test_it_works_in_a_child_and_without_the_networks(name):
    recording = synthetic_recording(name)
    assert alerts(recording, Patient(age_years=2)) & EXPECTED[name]
    assert alerts(recording, options=AnalysisOptions(use_networks=False)) & EXPECTED[name]


@pytest.mark.parametrize("seed", range(6))
def test_fibrillation_is_found_however_its_fronts_fall(seed):
    assert "ventricular-fibrillation" in alerts(synthetic_recording("ventricular-fibrillation", seed=seed))


def test_a_clipped_lead_still_shows_a_tachycardia():
    recording = only(synthetic_recording("ventricular-tachycardia"), ("II",))
    swing = 4 * (recording.samples_uv - recording.samples_uv.mean())
    assert alerts(replace(recording, samples_uv=np.clip(swing, -1500, 1500))) & VENTRICULAR


@pytest.mark.parametrize("name", ["ventricular-fibrillation", "asystole"])
def test_nothing_is_measured_or_diagnosed_in_an_arrest(name):
    report = analyse(Ecg(synthetic_recording(name)))
    assert [statement.id for statement in report.interpretation.statements] == [name]
    assert not report.analysis.leads and report.analysis.measurements.qrs_ms is None


def test_leads_that_are_off_are_no_asystole():
    recording = synthetic_recording("asystole")
    assert not alerts(replace(recording, lead_off=tuple(LeadOff(name, 0, 10) for name in recording.leads)))


def test_fine_fibrillation_asks_for_a_look_at_the_patient():
    fine = replace(SCENARIOS["ventricular-fibrillation"], ventricular_fibrillation_uv=25)
    assert alerts(synthetic_recording(fine)) & {"arrest-or-artefact", "asystole"}


def test_a_doubtful_tachycardia_of_large_regular_complexes_is_no_arrest():
    view = view_of(synthetic_recording("wide-complex-tachycardia"))
    frames = view.on.shape[1]

    def states_when(*probabilities):
        return [spell.state for spell in spells_in(view, np.tile(probabilities, (frames, 1)), 10)]

    assert states_when(0.38, 0.61, 0.01, 0, 0) == [State.TACHYCARDIA]
    assert states_when(0.38, 0.31, 0.01, 0.3, 0) == [State.UNCLEAR]


def test_a_quick_stretch_of_atrial_fibrillation_with_a_left_block_is_no_ventricular_run():
    patient = SyntheticPatient(130, rhythms.irregular, contours.LBBB, atrial_fibrillation_uv=50)
    recording = synthetic_recording(patient, seed=1)
    assert watch(recording).spells
    reading = analyse(Ecg(recording)).interpretation
    assert {"atrial-fibrillation", "lbbb"} <= {statement.id for statement in reading.statements}
    assert not reading.episodes


def test_a_tachycardia_in_part_of_the_strip_does_not_lengthen_the_qtc_of_the_sinus_beats():
    sinus, fast = (synthetic_recording(name) for name in ("normal", "wide-complex-tachycardia"))
    mixed = replace(sinus, samples_uv=np.hstack([sinus.samples_uv[:, :3000], fast.samples_uv[:, 3000:]]))
    alone, beside = (analyse(Ecg(recording)).analysis.measurements for recording in (sinus, mixed))
    assert beside.heart_rate_bpm > 100
    assert beside.qtc_ms == pytest.approx(alone.qtc_ms, abs=12)


def test_a_collapse_is_reported_with_its_time():
    interpretation = analyse(Ecg(synthetic_recording("collapse", duration_s=25))).interpretation
    assert interpretation.episodes[-1].start_s == pytest.approx(15, abs=1)
    assert any("s to the end" in reason for reason in interpretation.statements[0].reasons)


def test_each_run_of_a_long_recording_is_listed():
    interpretation = analyse(Ecg(synthetic_recording("ventricular-run", duration_s=60))).interpretation
    assert len(interpretation.episodes) >= 4
    assert {episode.statement_id for episode in interpretation.episodes} == {"ventricular-run"}


def test_a_ventricular_tachycardia_gives_its_signs():
    statements = analyse(Ecg(synthetic_recording("wide-complex-tachycardia"))).interpretation.statements
    (signs,) = (statement.reasons for statement in statements if statement.id == "ventricular-tachycardia")
    assert any("aVR" in sign or "dissociation" in sign for sign in signs)


def test_a_smooth_broad_real_tachycardia_has_its_width_and_rate(real_set):
    measured = analyse(read(real_set("strips") / "vfdb_611_1506.hea")).analysis.measurements
    assert measured.qrs_ms > 160
    assert measured.heart_rate_bpm == pytest.approx(137, abs=3)
