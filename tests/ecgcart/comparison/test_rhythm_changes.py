"""Steps 5 and 6 of Ariet's section 2.1, and Pryor's rate limits."""

from dataclasses import replace

import numpy as np
import pytest

from ecgcart import compare
from ecgcart.analysis.measure import without_p_wave
from ecgcart.analysis.values import MS_PER_SAMPLE
from ecgcart.comparison import rhythm
from ecgcart.interpretation.catalogue import definitions
from ecgcart.report import Edits
from tests.ecgcart.comparison.history import confirmed, ecg, said
from tests.reports.samples import sample


def fibrillating(day):
    return ecg(day, scenario="atrial-fibrillation", rhythm="atrial-fibrillation", heart_rate_bpm=72)


@pytest.mark.parametrize(
    ("before", "now", "reported", "significant"),
    [
        (70, 89, False, False),
        (70, 90, True, True),
        (90, 70, True, True),
        (92, 104, True, False),
        (64, 55, True, False),
        (99, 101, False, False),
        (60, 59, False, False),
    ],
)
def test_step_5_rate_changes(before, now, reported, significant):
    comparison = compare(ecg(0, heart_rate_bpm=before), ecg(1, heart_rate_bpm=now))
    direction = "increased" if now > before else "decreased"
    assert said(comparison) == [f"heart rate has {direction} from {before} to {now}/min"] * reported
    assert (comparison.significant_change, comparison.rhythm_change) == (significant, significant)


@pytest.mark.parametrize(("rate_bpm", "significant"), [(92, False), (140, True)])
def test_an_irregular_rate_must_change_by_more_than_it_varies(rate_bpm, significant):
    def irregular(day, heart_rate_bpm):
        report = ecg(day, rhythm="atrial-fibrillation", heart_rate_bpm=heart_rate_bpm)
        beats = tuple(replace(beat, rr_ms=(400, 1100)[at % 2]) for at, beat in enumerate(report.analysis.beats))
        return replace(report, analysis=replace(report.analysis, beats=beats))

    comparison = compare(irregular(0, 72), irregular(1, rate_bpm))
    assert f"heart rate has increased from 72 to {rate_bpm}/min" in said(comparison)
    assert comparison.significant_change == significant


def test_step_6_a_new_mechanism_is_significant():
    comparison = compare(ecg(0), fibrillating(1))
    assert said(comparison) == ["atrial-fibrillation: now present"]
    assert comparison.statements[-1].text.startswith("Significant change of rhythm")


def test_the_return_of_sinus_rhythm_is_named():
    assert said(compare(fibrillating(0), ecg(1))) == ["sinus-rhythm: now present", "atrial-fibrillation: now absent"]


def test_an_abnormal_rhythm_remains():
    assert said(compare(fibrillating(0), fibrillating(1))) == ["atrial-fibrillation: remains"]


def test_the_sinus_rhythms_are_one_mechanism():
    assert said(compare(ecg(0), ecg(1, rhythm="sinus-arrhythmia"))) == []


@pytest.mark.parametrize("supplement", ["first-degree-block", "ventricular-extrasystoles"])
def test_step_6_a_secondary_change_is_reported_but_not_significant(supplement):
    with_it = ecg(1, supplement, scenario=supplement)
    comparisons = compare(ecg(0), with_it), compare(with_it, ecg(2))
    assert [said(comparison) for comparison in comparisons] == [
        [f"{supplement}: now {how}"] for how in ("present", "absent")
    ]
    assert not any(comparison.significant_change for comparison in comparisons)


@pytest.mark.parametrize("supplement", ["mobitz-2", "complete-av-block", "ventricular-run"])
def test_a_dangerous_supplement_is_significant(supplement):
    assert compare(ecg(0), ecg(1, supplement)).rhythm_change


def test_a_pr_that_crossed_its_limit_by_a_hair_is_not_a_change():
    assert "insignificant" in said(compare(ecg(0, pr_ms=216), ecg(1, "first-degree-block", pr_ms=222)))[0]


def test_a_rhythm_that_is_only_read_differently_has_not_changed():
    comparison = compare(ecg(0, rhythm="atrial-flutter"), ecg(1))
    assert "read differently" in said(comparison)[0]
    assert not comparison.significant_change
    assert compare(ecg(0, rhythm="atrial-flutter"), confirmed(ecg(1))).significant_change
    assert compare(ecg(0, rhythm="atrial-flutter"), replace(ecg(1), edits=Edits(()))).significant_change


@pytest.mark.parametrize(("p_share", "significant"), [(1, False), (0, True)])
def test_a_p_wave_that_wander_hid_from_the_reading_is_found_again_from_the_earlier_ecg(p_share, significant):
    later = ecg(1, rhythm="junctional-rhythm")
    average, limits = later.analysis.average, later.analysis.limits
    times_ms = np.arange(average.samples_uv.shape[1]) * MS_PER_SAMPLE - limits.qrs_onset_ms
    samples_uv = average.samples_uv * np.where(times_ms < 0, p_share, 1) + np.minimum(times_ms, 0)
    analysis = replace(without_p_wave(later.analysis), average=replace(average, samples_uv=samples_uv))
    assert compare(ecg(0), replace(later, analysis=analysis)).rhythm_change == significant


def test_an_undetermined_rhythm_is_not_called_unchanged():
    comparison = compare(ecg(0), ecg(1, rhythm="undetermined-rhythm"))
    assert not comparison.complete
    assert comparison.statements[-1].text.endswith("as far as they can be compared")


def test_with_nothing_to_compare_the_conclusion_says_so():
    nothing = ecg(1, "no-average-beat", scenario="asystole", rhythm="undetermined-rhythm")
    assert compare(ecg(0), nothing).statements[-1].text.endswith("cannot be told")


@pytest.mark.parametrize("scenario", ["asystole", "block-2to1", "ventricular-pacing", "flutter-4to1"])
def test_the_programs_own_readings_of_a_new_rhythm_are_a_change(scenario):
    assert compare(sample(rate_hz=500), sample(scenario, rate_hz=500)).rhythm_change


def test_the_rules_name_real_statements():
    assert {*rhythm._MECHANISM_OF, *rhythm._FAMILY_OF, *rhythm._GRAVE, *rhythm._BY_PR} <= set(definitions())
