"""A synthetic ECG, and the checks that tests of every format share."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone
from importlib import import_module
from os import environ, pathsep
from pathlib import Path
from sys import prefix

import numpy as np
import pytest

from ecgcart import Ecg, EcgError, Patient, Recording, Report, read
from ecgcart.analysis.values import Analysis, Measurements
from ecgcart.ecg import Visit
from ecgcart.formats.common.quiet import without_library_warnings
from ecgcart.interpretation.values import Interpretation, Section, Statement
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.patient import ClinicalClass, Drug, Race, Sex
from ecgcart.recording import Bandwidth, Source, SourceKind

RATE_HZ = 500
STEP_UV = 5
TAKEN = datetime(2024, 3, 7, 9, 26, 53, tzinfo=timezone(timedelta(hours=1)))
PATIENT = Patient(
    "TEST-001",
    "Synthétique",
    "Patient A",
    date(1960, 5, 4),
    sex=Sex.FEMALE,
    race=Race.BLACK,
    classes=(ClinicalClass.HYPERTENSION,),
    drugs=(Drug.DIGITALIS,),
    height_cm=165,
    weight_kg=61,
    systolic_mmhg=150,
    diastolic_mmhg=90,
)
VISIT = Visit("Tester, Tech", "Ward 7B", "Sample Infirmary", "Tester, Doctor", "ACC-4711")
FIGURES = Measurements(72, 104, 158, 92, 388, 409, 55, -41, 38, rr_ms=833)
STATEMENTS = ("Sinus rhythm", "Left axis deviation")


def _counts():
    """Unlike in every lead, and even, so that the limb leads that follow from I and II are whole too."""
    time_s, random = np.arange(600) / RATE_HZ, np.random.default_rng(7)
    beats = [np.exp(-(((time_s % 0.6 - 0.3 - row / 300) / 0.02) ** 2)) * (-1) ** row for row in range(8)]
    return 2 * np.round(np.array(beats) * random.uniform(60, 160, (8, 1)) + random.normal(0, 3, (8, 600)))


RECORDING = Recording(
    INDEPENDENT, _counts() * STEP_UV, RATE_HZ, TAKEN, Source(SourceKind.DEVICE, "Test"), Bandwidth(0.05, 150, 50)
)
ECG = Ecg(RECORDING, PATIENT, VISIT)
COUNTS = {lead: np.round(RECORDING.lead(lead) / STEP_UV).astype(int) for lead in STANDARD}


def report_of(ecg=ECG, statements=STATEMENTS):
    """Made without the analysis, so that these tests do not depend on it."""
    lines = tuple(Statement(f"test-{at}", Section.RHYTHM, text) for at, text in enumerate(statements))
    return Report(ecg, Analysis(measurements=FIGURES), Interpretation(lines))


def with_recording(**changes):
    return replace(ECG, recording=replace(RECORDING, **changes))


def assert_same_signal(ecg, leads=STANDARD, *, warning=None, within_uv=0.01):
    """It holds exactly these leads of `RECORDING`, and has this one warning or none."""
    assert ecg.recording.sample_rate_hz == RATE_HZ
    assert set(ecg.recording.available_leads) == set(leads)
    for lead in leads:
        np.testing.assert_allclose(ecg.recording.lead(lead), RECORDING.lead(lead), atol=within_uv, err_msg=lead)
    assert [bool(warning and warning in text) for text in ecg.warnings] == [True] * bool(warning), ecg.warnings


def assert_one_sentence(message):
    assert message.endswith(".")
    assert not re.search(r"\n|[a-z)]\. [A-Z]", re.sub(r'".*"|\(.*\)', "", message, flags=re.DOTALL)), message


def refusal(path, **options):
    with pytest.raises(EcgError) as raised:
        read(path, **options)
    assert_one_sentence(str(raised.value))
    return str(raised.value)


def quietly(module):
    """Import a library whose own dependencies warn of deprecations."""
    with without_library_warnings():
        return import_module(module)


def program(name):
    """A system program; pynetdicom's namesakes in the virtual environment are passed over. CI must have it."""
    folders = [one for one in environ["PATH"].split(pathsep) if Path(one) != Path(prefix, "bin")]
    found = shutil.which(name, path=pathsep.join([*folders, "/usr/sbin"]))
    if not found:
        (pytest.fail if environ.get("CI", "").lower() == "true" else pytest.skip)(
            f"needs {name}, which tools/test installs on Debian"
        )
    return found


def output_of(name, *arguments):
    done = subprocess.run([program(name), *arguments], capture_output=True, check=False)
    output = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == 0, output
    return output
