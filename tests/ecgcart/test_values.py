from datetime import date

import numpy as np
import pytest

from ecgcart import AnalysisOptions, EcgError, Patient, Recording
from ecgcart.patient import Drug, Sex, describe_age
from ecgcart.settings.analysis import QtcFormula


@pytest.mark.parametrize("age", [-1, 131, float("nan"), float("inf")])
def test_an_impossible_age_is_refused_with_the_range(age):
    with pytest.raises(EcgError, match="impossible; give one from 0 to 130"):
        Patient(age_years=age)


def test_plain_strings_become_the_values_that_the_rules_test_for():
    patient = Patient(sex="female", drugs=["digitalis"])
    assert patient.sex is Sex.FEMALE and patient.drugs[0] is Drug.DIGITALIS
    assert AnalysisOptions(qtc_formula="bazett").qtc_formula is QtcFormula.BAZETT
    with pytest.raises(EcgError, match="'F' is not a sex; choose one of male, female"):
        Patient(sex="F")


def test_a_third_drug_is_refused():
    with pytest.raises(EcgError, match="3 drugs"):
        Patient(drugs=(Drug.DIGITALIS, Drug.DIURETIC, Drug.STEROID))


@pytest.mark.parametrize(("day", "years"), [(date(2018, 2, 28), 17), (date(2018, 3, 1), 18), (date(2020, 2, 29), 20)])
def test_age_changes_on_the_birthday(day, years):
    assert int(Patient(birth_date=date(2000, 2, 29)).age_on(day)) == years


def test_birth_after_the_ecg_is_refused():
    with pytest.raises(EcgError, match="correct the birth date"):
        Patient(birth_date=date(2030, 1, 1)).age_on(date(2026, 1, 1))


@pytest.mark.parametrize(
    ("years", "said"), [(0.003, "1 day"), (0.1, "37 days"), (1.5, "18 months"), (64.9, "64 years")]
)
def test_an_age_is_said_as_clinicians_do(years, said):
    assert describe_age(years) == said


def test_the_limb_leads_follow_from_any_two():
    recording = Recording(("II", "aVL"), np.array([[300.0], [-50.0]]), 500)
    derived = {name: float(recording.lead(name)[0]) for name in ("I", "III", "aVR", "aVF", "-aVR")}
    assert derived == pytest.approx({"I": 100, "III": 200, "aVR": -200, "aVF": 250, "-aVR": 200})


def test_a_recording_never_changes():
    samples = np.zeros((1, 5), np.float32)
    recording = Recording(("I",), samples, 500)
    samples[0, 0] = 1
    assert recording.samples_uv[0, 0] == 0
    with pytest.raises(ValueError, match="read-only"):
        recording.samples_uv[0, 0] = 1


@pytest.mark.parametrize(
    ("leads", "shape", "rate_hz", "cause"),
    [
        (("I",), (2, 5), 500, "one row"),
        (("I", "I"), (2, 5), 500, "twice"),
        (("I",), (1, 5), 0, "sample rate"),
        (("AVR",), (1, 5), 500, "spell it aVR"),
    ],
)
def test_an_impossible_recording_names_the_cause(leads, shape, rate_hz, cause):
    with pytest.raises(EcgError, match=cause):
        Recording(leads, np.zeros(shape), rate_hz)
