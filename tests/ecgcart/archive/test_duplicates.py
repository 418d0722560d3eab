from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ecgcart.archive.values import Status
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.formats.files import WRITTEN, read, write
from ecgcart.patient import Patient
from ecgcart.recording import Source, SourceKind
from ecgcart.workflow.importing import import_files
from tests.ecgcart.archive.making import START, A, B, report_of

TAKEN = replace(synthetic_recording(), acquired_at=START + timedelta(seconds=0.7), source=Source(SourceKind.DEVICE))
AS_FILE = replace(TAKEN, source=Source(SourceKind.FILE), samples_uv=np.round(TAKEN.samples_uv / 4.88) * 4.88)


def test_the_same_ecg_is_stored_once_even_after_it_was_moved_or_deleted(filing):
    made = report_of(Ecg(TAKEN, A))
    first = filing.file(made)
    filing.correct(first.id, replace(A, id="TEST-003"), based_on=1)
    filing.delete(first.id)
    again = filing.file(made)
    assert (first.duplicate, again.duplicate, again.id, again.status) == (False, True, first.id, Status.DELETED)
    assert again.report.ecg.patient.id == "TEST-003"


@pytest.mark.parametrize("anonymous", [False, True])
@pytest.mark.parametrize("kind", [SourceKind.DEVICE, SourceKind.EMULATOR])
def test_an_ecg_that_comes_back_in_any_format_is_known(local, tmp_path, kind, anonymous):
    ecg = Ecg(replace(TAKEN, source=Source(kind)), A)
    stored = local.store(report_of(ecg))
    for extension in WRITTEN:
        write(ecg, tmp_path / f"out{extension}", anonymous=anonymous)
        copy = local.find_copy(read(tmp_path / f"out{extension}"))
        assert copy is not None, extension
        assert copy.id == stored.id


def test_a_rounded_copy_with_less_known_is_the_same_ecg(archive):
    stored = archive.store(report_of(Ecg(TAKEN, A)))
    without_zone, without_time = (replace(AS_FILE, acquired_at=time) for time in (START.replace(tzinfo=None), None))
    for copy in (Ecg(AS_FILE, A), Ecg(without_zone, Patient(A.id, age_years=63)), Ecg(without_time)):
        assert archive.store(report_of(copy)).id == stored.id


def test_another_patient_time_or_signal_is_another_ecg(archive):
    bumped = AS_FILE.samples_uv.copy()
    bumped[3, 1000] += 30
    others = [
        Ecg(TAKEN, A),
        Ecg(TAKEN, B),
        Ecg(AS_FILE, replace(A, id="TEST-003")),
        Ecg(AS_FILE, replace(A, given_name="Other")),
        Ecg(AS_FILE, Patient(age_years=30)),
        Ecg(replace(AS_FILE, acquired_at=START + timedelta(seconds=2)), A),
        Ecg(replace(AS_FILE, samples_uv=bumped), A),
        Ecg(replace(AS_FILE, sample_rate_hz=250), A),
        Ecg(replace(AS_FILE, source=Source(SourceKind.EMULATOR)), A),
    ]
    assert not any(archive.store(report_of(ecg)).duplicate for ecg in others)


def test_a_name_is_never_dropped_in_favour_of_a_nameless_copy(archive):
    archive.store(report_of(Ecg(TAKEN)))
    assert not archive.store(report_of(Ecg(AS_FILE, A))).duplicate


def test_two_flat_traces_are_not_one_ecg(archive):
    for seed in range(2):
        flat = replace(AS_FILE, samples_uv=np.random.default_rng(seed).normal(0, 1, (8, 500)), acquired_at=None)
        assert not archive.store(report_of(Ecg(flat))).duplicate


def test_one_signal_imported_under_two_ids_marks_both_until_one_is_deleted(filing, tmp_path):
    for name, patient in (("first.dcm", A), ("second.scp", B)):
        write(Ecg(TAKEN, patient), tmp_path / name)
    first, second = import_files([tmp_path / "first.dcm", tmp_path / "second.scp"], filing).imported
    assert not any("same signal" in remark for remark in first.remarks)
    assert f"under another patient ID, as ECG {first.id}" in second.remarks[0]
    assert second.id in filing.archive.load(first.id).report.warnings[0]
    filing.delete(second.id)
    assert filing.archive.load(first.id).report.filed.twin is None


def test_another_signal_of_the_same_size_is_no_twin(archive):
    archive.store(report_of(Ecg(AS_FILE, A)))
    reversed_in_time = replace(AS_FILE, samples_uv=AS_FILE.samples_uv[:, ::-1])
    assert archive.store(report_of(Ecg(reversed_in_time, B))).report.filed.twin is None
    assert archive.store(report_of(Ecg(AS_FILE, B))).report.filed.twin is not None


@pytest.mark.parametrize("placeholder", ["removed", "ANON", "REDACTED", "deidentified", "N/A", "none"])
def test_files_under_a_placeholder_id_are_not_one_patient(filing, tmp_path, placeholder):
    (tmp_path / "files").mkdir()
    for day, scenario in enumerate(("normal", "atrial-fibrillation")):
        recording = replace(synthetic_recording(scenario), acquired_at=START + timedelta(days=day), source=TAKEN.source)
        write(Ecg(recording, Patient(placeholder)), tmp_path / "files" / f"{day}.dcm")
    stored = import_files([tmp_path / "files"], filing).stored
    assert [filing.archive.load(ecg_id).report.comparison for ecg_id in stored] == [None, None]
