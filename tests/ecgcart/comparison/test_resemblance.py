"""The check that an ECG is this patient's. Synthetic hearts test its logic, and real ones that it works."""

import json
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

import ecgcart
from ecgcart import AnalysisOptions, Ecg, Patient, analyse, compare
from ecgcart.comparison import resemblance
from ecgcart.comparison.compare import compare_with_history
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from ecgcart.leads import INDEPENDENT
from ecgcart.placement import Placement
from tests.ecgcart.archive.test_commands import run
from tests.ecgcart.comparison.history import ecg
from tests.reports.samples import PATIENT, TAKEN, with_ecg, with_leads, with_recording, words
from tools.validate_comparison import halves, with_arms_exchanged


@cache
def stranger(day=1):
    """Another heart, whose P, QRS and T all point elsewhere."""
    recording = synthetic_recording(SyntheticPatient(rate_bpm=84, pr_ms=190, qrs_ms=104, qt_ms=350), 10, 500)
    one, two, v1, v2, v3, v4, v5, v6 = recording.samples_uv
    turned = np.array(
        [0.8 * one - 0.4 * two, one - 0.9 * two, v3, v4, 1.5 * v4, 0.3 * v3, 0.6 * v2 + 0.3 * v6, v1 + v5]
    )
    return analyse(Ecg(replace(recording, samples_uv=turned, acquired_at=TAKEN + timedelta(days=day)), PATIENT))


def test_it_says_so_first_and_changes_nothing_else(monkeypatch):
    advised = compare(ecg(0), stranger())
    assert advised.unlike_earlier
    assert advised.statements[0].text == "Very unlike the ECG of 2026-03-14 09:26: check that both are of this patient"
    assert "Check the patient's name" in advised.advice[0]
    assert "check that both are of this patient" in words(replace(stranger(), comparison=advised))[0]

    monkeypatch.setattr(resemblance.LIMITS, "unlike_log_odds", np.inf)
    rest = replace(advised, unlike_earlier=False, statements=advised.statements[1:], advice=advised.advice[1:])
    assert rest == compare(ecg(0), stranger())
    assert rest.significant_change


def test_the_command_says_so(tmp_path):
    for name, report in (("first", ecg(0)), ("second", ecg(1)), ("other", stranger())):
        ecgcart.write(report.ecg, tmp_path / f"{name}.scp")
    for later, unlike in (("second", False), ("other", True)):
        answer = json.loads(run("compare", tmp_path / "first.scp", tmp_path / f"{later}.scp", "--json").stdout)
        assert (answer["unlike_earlier"], bool(answer["advice"])) == (unlike, unlike)


@pytest.mark.parametrize("scenario", ["sinus-tachycardia", "atrial-fibrillation", "swapped-arms", "loose-electrode"])
def test_another_rhythm_or_a_bad_hook_up_is_the_same_heart(scenario):
    assert not compare(ecg(0), ecg(1, scenario=scenario)).unlike_earlier


@pytest.mark.parametrize("scenario", ["ventricular-pacing", "wide-complex-tachycardia", "asystole"])
def test_a_beat_that_is_not_the_hearts_own_is_not_judged(scenario):
    other = analyse(ecg(1, scenario=scenario).ecg)
    assert not compare(stranger(), other).unlike_earlier
    assert not compare(other, stranger()).unlike_earlier
    assert compare_with_history(stranger(2), [ecg(0), other]).unlike_earlier


def test_one_earlier_ecg_that_it_resembles_clears_it():
    assert compare_with_history(stranger(3), [ecg(0), ecg(1), ecg(2)]).unlike_earlier
    assert not compare_with_history(ecg(2), [ecg(0), stranger(1)]).unlike_earlier
    assert not compare_with_history(stranger(2), [ecg(0), stranger(1)]).unlike_earlier


def test_it_needs_four_leads_in_the_same_places():
    assert compare(ecg(0), with_leads(stranger(), INDEPENDENT[:6])).unlike_earlier
    assert not compare(ecg(0), with_leads(stranger(), INDEPENDENT[:3])).unlike_earlier
    moved = analyse(replace(stranger().ecg, recording=stranger().ecg.recording.placed(Placement.TORSO)))
    assert not compare(ecg(0), moved).unlike_earlier


def test_it_runs_with_the_networks_off():
    assert compare(ecg(0).ecg, analyse(stranger().ecg, AnalysisOptions(use_networks=False))).unlike_earlier


@pytest.mark.parametrize(
    ("born", "days", "judged"),
    [("2026-03-12", 3, False), ("2025-03-01", 7, True), ("2025-03-01", 90, False), ("2016-01-01", 200, True)],
)
def test_a_child_is_not_judged_against_a_much_younger_self(born, days, judged):
    child = replace(PATIENT, birth_date=date.fromisoformat(born))
    assert compare(with_ecg(ecg(0), patient=child), with_ecg(stranger(days), patient=child)).unlike_earlier is judged


@pytest.mark.parametrize(("ages", "judged"), [((4, 9), False), ((9, 9), True), ((12, 30), False), ((30, 60), True)])
def test_without_dates_the_ages_tell_whether_a_child_has_grown(ages, judged):
    undated = (with_recording(report, acquired_at=None) for report in (ecg(0), stranger()))
    reports = (with_ecg(report, patient=Patient(age_years=age)) for report, age in zip(undated, ages, strict=True))
    assert compare(*reports).unlike_earlier is judged


def test_real_people_are_told_apart_and_from_themselves(real_set):
    ecgs = [ecgcart.read(path) for path in sorted(real_set("chapman").rglob("*.hea"))[::40]]
    parts = [tuple(map(analyse, halves(one))) for one in ecgs]
    assert np.mean([compare(one[0], other[1]).unlike_earlier for one, other in combinations(parts[:12], 2)]) > 0.7
    assert not any(compare(*both).unlike_earlier for both in parts)
    assert not any(compare(one, with_arms_exchanged(other.ecg)).unlike_earlier for one, other in parts[:8])


def test_a_real_infarct_as_it_evolves_is_one_heart(real_set):
    reports = [analyse(ecgcart.read(path)) for path in sorted(real_set("ptbdb").rglob("*.hea"))]
    assert [compare(*pair).unlike_earlier for pair in pairwise(reports)] == [False, False]
