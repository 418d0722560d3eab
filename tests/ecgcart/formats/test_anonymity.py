import csv
import re
from dataclasses import fields, replace
from datetime import date, timedelta

import pydicom
import pytest

from ecgcart import Patient, read, write
from ecgcart.ecg import ForeignReading, OrderIdentity, Visit
from ecgcart.formats.anonymity import anonymised
from ecgcart.formats.files import WRITTEN
from ecgcart.formats.study import write_study_table
from ecgcart.interpretation.values import Summary
from ecgcart.report import Confirmation
from ecgcart.workflow import overreading
from tests.ecgcart.formats.making import ECG, PATIENT, TAKEN, assert_same_signal, report_of

TELLING = replace(
    ECG,
    patient=replace(PATIENT, id="SECRET-1", family_name="Secret", given_name="Secreta"),
    visit=Visit(
        **{field.name: "Secret" for field in fields(Visit)}
        | {"study_uid": "2.25.424242", "order": OrderIdentity("SECRET-1", issuer="Secret")}
    ),
    foreign=ForeignReading("Secret cart", statements=("Confirmed by Dr Secret",)),
    warnings=('The age "Secret" was not understood and is left out.', "Channels were left out (Secret); name them."),
)
REVIEWED = overreading.with_comment(overreading.write(report_of(TELLING), "Ring Secret", Summary.ABNORMAL), "Secret")
REPORT = replace(REVIEWED, confirmation=Confirmation("Dr Secret", TAKEN + timedelta(days=1)))
# The names, the study, and the years of birth and of the ECG: as they stand in dates, and as SCP-ECG packs them.
TELLTALE = re.compile(rb"(?i)secret|424242|(1960|2024)-?0[35]-?0|[-/](1960|2024)\b|\xa8\x07\x05\x04|\xe8\x07\x03")


def all_written(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir())


@pytest.mark.parametrize("extension", WRITTEN)
def test_no_byte_of_an_anonymous_file_tells_who_or_when(extension, tmp_path):
    path = tmp_path / f"out{extension}"
    write(REPORT, path)
    assert len({*TELLTALE.findall(all_written(tmp_path))}) > 1
    write(REPORT, path, anonymous=True)
    assert not TELLTALE.search(all_written(tmp_path))
    ecg = read(path)
    assert_same_signal(ecg)
    assert ecg.patient == replace(PATIENT, id=None, family_name=None, given_name=None, birth_date=None, age_years=63)
    assert (replace(ecg.visit, study_uid=None), ecg.recording.acquired_at) == (Visit(), None)


def test_an_anonymous_dicom_file_shares_no_uid_with_the_named_one(tmp_path):
    uids = []
    for anonymous in (False, True):
        write(ECG, tmp_path / "out.dcm", anonymous=anonymous)
        dataset = pydicom.dcmread(tmp_path / "out.dcm")
        uids += [dataset.StudyInstanceUID, dataset.SeriesInstanceUID, dataset.SOPInstanceUID]
    assert len({*uids}) == 6


def test_an_anonymous_study_table_numbers_its_rows_and_keeps_the_reviewers_summary(tmp_path):
    write_study_table([("secret.scp", REPORT)], tmp_path / "study.csv", anonymous=True)
    assert not TELLTALE.search(all_written(tmp_path))
    (row,) = csv.DictReader((tmp_path / "study.csv").read_text("utf-8-sig").splitlines())
    assert (row["ecg"], row["summary"]) == ("1", "abnormal")


def test_a_warning_keeps_its_meaning_without_what_it_quotes():
    assert anonymised(TELLING).warnings == (
        'The age "…" was not understood and is left out.',
        "Channels were left out (…); name them.",
    )


@pytest.mark.parametrize(("born", "years"), [(date(1920, 1, 1), 90), (date(2020, 1, 1), 4), (date(2024, 3, 7), 0)])
def test_the_age_is_coarse_enough_to_hide_a_birthday(born, years):
    assert anonymised(replace(ECG, patient=Patient(birth_date=born))).age_years == years
