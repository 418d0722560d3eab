"""Every rhythm of the synthetic patient. These test the logic; only real ECGs show accuracy."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from scipy.signal import resample

from ecgcart import AnalysisOptions, Ecg, Patient, analyse
from ecgcart.drivers.synthetic import SCENARIOS, SyntheticPatient, contours, synthetic_recording
from ecgcart.drivers.synthetic.rhythms import Event, Kind
from ecgcart.interpretation.values import BeatKind, Section
from ecgcart.patient import Sex
from ecgcart.recording import Span

ADULT = Patient(age_years=55, sex=Sex.MALE)
RHYTHMS = {
    "normal": {"sinus-rhythm"},
    "sinus-bradycardia": {"sinus-bradycardia"},
    "sinus-tachycardia": {"sinus-tachycardia"},
    "sinus-arrhythmia": {"sinus-arrhythmia"},
    "ectopic-atrial": {"ectopic-atrial-rhythm"},
    "junctional": {"junctional-rhythm"},
    "atrial-fibrillation": {"atrial-fibrillation"},
    "flutter-2to1": {"atrial-flutter"},
    "flutter-4to1": {"atrial-flutter"},
    "svt": {"supraventricular-tachycardia"},
    "wide-complex-tachycardia": {"wide-complex-tachycardia", "ventricular-tachycardia"},
    "idioventricular": {"idioventricular-rhythm"},
    "ventricular-fibrillation": {"ventricular-fibrillation"},
    "asystole": {"asystole"},
    "first-degree-block": {"sinus-rhythm", "first-degree-block"},
    "mobitz-1": {"sinus-rhythm", "mobitz-1"},
    "mobitz-2": {"sinus-rhythm", "mobitz-2"},
    "block-2to1": {"sinus-rhythm", "two-to-one-block"},
    "complete-block": {"complete-av-block"},
    "av-dissociation": {"av-dissociation"},
    "pause": {"sinus-rhythm", "pause"},
    "atrial-extrasystoles": {"sinus-rhythm", "atrial-extrasystoles"},
    "aberrancy": {"sinus-rhythm", "aberrant-conduction"},
    "ventricular-extrasystoles": {"sinus-rhythm", "ventricular-extrasystoles"},
    "bigeminy": {"sinus-rhythm", "ventricular-bigeminy"},
    "couplets": {"sinus-rhythm", "ventricular-couplets"},
    "ventricular-run": {"sinus-rhythm", "ventricular-run"},
    "atrial-pacing": {"atrial-pacing"},
    "ventricular-pacing": {"ventricular-pacing"},
    "sequential-pacing": {"sequential-pacing"},
    "demand-pacing": {"sinus-rhythm", "demand-pacing"},
}
CRITICAL = {
    *("svt", "wide-complex-tachycardia", "idioventricular", "ventricular-fibrillation", "asystole"),
    *("mobitz-2", "complete-block", "pause", "ventricular-run"),
}


def read(patient, who=ADULT, options=None, **recording):
    return analyse(Ecg(synthetic_recording(patient, **recording), who), options)


def rhythm(report):
    return {s.id: s for s in report.interpretation.statements if s.section is Section.RHYTHM}


@pytest.mark.parametrize("use_networks", [True, False], ids=["networks", "rules"])
@pytest.mark.parametrize("name", RHYTHMS)
def test_each_named_rhythm_is_read_with_its_reasons(name, use_networks):
    report = read(name, options=AnalysisOptions(use_networks=use_networks))
    assert set(rhythm(report)) == RHYTHMS[name]
    assert all(1 <= len(statement.reasons) <= 3 for statement in rhythm(report).values())
    assert bool(report.interpretation.critical) == (name in CRITICAL)


@pytest.mark.parametrize(("name", "ratio"), [("flutter-2to1", "2:1"), ("flutter-4to1", "4:1")])
def test_flutter_gives_its_rate_and_ratio(name, ratio):
    reasons = " ".join(rhythm(read(name))["atrial-flutter"].reasons)
    assert "300/min" in reasons and ratio in reasons


@pytest.mark.parametrize("name", ["atrial-fibrillation", "flutter-4to1", "junctional", "complete-block", "mobitz-1"])
def test_no_pr_is_given_where_no_p_wave_leads_the_qrs_at_one_distance(name):
    measured = read(name).analysis.measurements
    assert (measured.pr_ms, measured.p_axis_deg, measured.p_duration_ms) == (None, None, None)


def test_ventricular_fibrillation_has_no_rate_and_no_intervals():
    measured = read("ventricular-fibrillation").analysis.measurements
    assert (measured.heart_rate_bpm, measured.qrs_ms, measured.qt_ms) == (None, None, None)


@pytest.mark.parametrize(
    ("pr_ms", "expected"), [(100, {"short-pr"}), (170, set()), (190, set()), (250, {"first-degree-block"})]
)
def test_the_printed_pr_decides_the_pr_statement(pr_ms, expected):
    assert set(rhythm(read(SyntheticPatient(pr_ms=pr_ms)))) == {"sinus-rhythm", *expected}


@pytest.mark.parametrize("rate_bpm", [55, 62, 70, 76])
def test_a_t_wave_half_way_between_p_waves_is_no_blocked_p_wave(rate_bpm):
    patient = SyntheticPatient(rate_bpm=rate_bpm, t_uv=220, p_uv=200)
    assert set(rhythm(read(patient))) == {"sinus-rhythm"}


def test_sinus_tachycardia_with_a_bundle_branch_block_is_not_dangerous():
    report = read(SyntheticPatient(rate_bpm=124, contour=contours.RBBB))
    assert set(rhythm(report)) == {"sinus-tachycardia"}
    assert not report.interpretation.critical


def test_a_rate_that_is_fast_for_an_adult_is_normal_for_an_infant():
    patient = SyntheticPatient(rate_bpm=135)
    assert "sinus-tachycardia" in rhythm(read(patient))
    assert "sinus-rhythm" in rhythm(read(patient, Patient(age_years=0.3)))


def test_the_set_up_moves_the_limit_of_bradycardia():
    patient = SyntheticPatient(rate_bpm=55)
    assert "sinus-rhythm" in rhythm(read(patient))
    assert "sinus-bradycardia" in rhythm(read(patient, options=AnalysisOptions(bradycardia_bpm=60)))


def test_every_other_beat_of_bigeminy_is_marked_ventricular():
    kinds = read("bigeminy").interpretation.beat_kinds[1:-1]
    assert {frozenset(kinds[::2]), frozenset(kinds[1::2])} == {
        frozenset([BeatKind.DOMINANT]),
        frozenset([BeatKind.VENTRICULAR]),
    }


def test_lost_signal_is_no_pause():
    recording = synthetic_recording("normal")
    samples = recording.samples_uv.copy()
    samples[:, 1500:3200] = np.nan
    report = analyse(Ecg(replace(recording, samples_uv=samples, gaps=(Span(3, 6.4),)), ADULT))
    assert set(rhythm(report)) == {"sinus-rhythm"}


def test_a_lone_beat_in_ten_seconds_is_critical():
    still, beating = synthetic_recording("asystole"), synthetic_recording(SyntheticPatient(rate_bpm=20))
    samples = still.samples_uv.copy()
    samples[:, 1500:3000] += beating.samples_uv[:, 1500:3000]
    report = analyse(Ecg(replace(still, samples_uv=samples), ADULT))
    assert report.interpretation.critical == ("Dangerous rhythm",)


def test_pacing_spikes_that_a_low_sample_rate_has_blurred_are_still_reported():
    recording = synthetic_recording("normal", rate_hz=1000)
    samples = recording.samples_uv.copy()
    samples[:, [2500, 5830, 7500]] += 6000
    blurred = replace(recording, samples_uv=resample(samples, 1000, axis=1), sample_rate_hz=100)
    rules = AnalysisOptions(use_networks=False)
    assert "demand-pacing" in rhythm(analyse(Ecg(blurred, ADULT), rules))
    assert "demand-pacing" not in rhythm(read("lvh", options=rules, rate_hz=100))


def test_no_interval_is_trusted_when_blurred_spikes_run_into_the_qrs():
    recording = synthetic_recording("normal", rate_hz=1000)
    samples = recording.samples_uv.copy()
    samples[:, [round(1000 * beat.time_s) - 50 for beat in analyse(Ecg(recording, ADULT)).analysis.beats]] += 9000
    report = analyse(Ecg(replace(recording, samples_uv=resample(samples, 1000, axis=1), sample_rate_hz=100), ADULT))
    measured = [name for name in ("pr_ms", "qrs_ms", "qt_ms") if getattr(report.analysis.measurements, name)]
    assert "qt_ms" in measured
    assert not any(report.analysis.trust.of(name).sound for name in measured)


def test_broad_beats_do_not_end_an_atrial_run():
    def events(timing):
        for start_s in count(0.3, 10):
            for time_s in (0, 0.9, 1.8, 2.7):
                yield from timing.conducted(start_s + time_s)
            for place, kind in enumerate((Kind.VENTRICULAR, Kind.CONDUCTED, Kind.CONDUCTED, Kind.VENTRICULAR)):
                yield Event(start_s + 3.3 + 0.42 * place, kind)
            for time_s in (5.5, 6.4, 7.3, 8.2, 9.1):
                yield from timing.conducted(start_s + time_s)

    assert "atrial-run" in rhythm(read(SyntheticPatient(rhythm=events, rate_bpm=67)))


def test_dead_leads_are_no_asystole():
    recording = synthetic_recording("normal")
    report = analyse(Ecg(replace(recording, samples_uv=np.zeros_like(recording.samples_uv)), ADULT))
    assert "asystole" not in rhythm(report)
    assert report.interpretation.summary == "technically unsatisfactory"


@pytest.mark.parametrize("name", ["normal", "atrial-fibrillation", "complete-block"])
def test_a_long_strip_reads_as_a_short_one(name):
    assert set(rhythm(read(SCENARIOS[name], duration_s=90))) == RHYTHMS[name]


def test_a_blocked_p_wave_on_the_t_wave_is_found():
    report = read(replace(SCENARIOS["block-2to1"], rate_bpm=120, p_uv=200))
    assert "two-to-one-block" in rhythm(report)
