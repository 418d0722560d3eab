"""convert, import, export and pacs."""

import csv
import os
from datetime import timedelta
from pathlib import Path

import pydicom
import pytest
from click.testing import CliRunner

import ecgcart
from ecgcart.formats.files import WITH_READING, WRITTEN
from ecgcart.recording import Source, SourceKind
from ecgcart.settings.hospital import HospitalSettings
from ecgcart.settings.store import Settings, save_settings
from ecgcart.ui.cli.main import cli
from tests.ecgcart.hospital.conftest import orthanc_down, worklist  # noqa: F401
from tests.reports.paper import read_pages
from tests.reports.samples import TAKEN, sample, with_recording


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    ecgcart.write(sample().ecg, "in/normal.scp")
    ecgcart.write(with_recording(sample("lbbb"), acquired_at=TAKEN + timedelta(days=1)).ecg, "in/lbbb.hea")


def run(line, status=0):
    result = CliRunner().invoke(cli, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    "name", ["convert", "import", "export", "pacs", *(f"pacs {one}" for one in ("echo", "send", "status", "worklist"))]
)
def test_help_has_an_example(name):
    assert f"  ecgcart {name} " in run(f"{name} --help").partition("Example")[2].replace("\n", " \n")


@pytest.mark.parametrize("extension", WRITTEN)
def test_convert_follows_the_extension(extension):
    run(f"convert in/normal.scp out{extension} --sex male")
    ecg = ecgcart.read(f"out{extension}")
    assert (ecg.patient.id, ecg.patient.sex) == ("TEST-001", "male")
    assert ecg.recording.samples_uv == pytest.approx(ecgcart.read("in/normal.scp").recording.samples_uv, abs=0.01)
    if extension in WITH_READING:
        assert ecg.foreign.measurements.qrs_ms == ecgcart.analyse(ecg).analysis.measurements.qrs_ms


def test_convert_wraps_the_printed_report_and_can_leave_the_patient_out_of_it():
    for flag in ("", "--anonymous"):
        run(f"convert in/normal.scp out.dcm --as-pdf {flag}")
        dataset = pydicom.dcmread("out.dcm")
        pdf = dataset.EncapsulatedDocument[: dataset.EncapsulatedDocumentLength]
        text = "".join(page.text for page in read_pages(pdf, paths=False)) + Path("out.dcm").read_text("latin-1")
        assert [word in text for word in ("TEST-001", "Synthetic", "1960-", "2026-03")] == [not flag] * 4


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert in/normal.scp in/../in/normal.scp", "is the input"),
        ("convert in/normal.scp linked.scp", "is the input"),
        ("convert in/lbbb.dat in/lbbb.hea", "is the input"),
        ("convert in/lbbb in/lbbb.hea", "is the input"),
        ("convert in/copy.hea in/lbbb.hea", "is the input"),
        ("convert bad.scp in/normal.scp", "cut short"),
        ("convert absent.scp in/normal.scp", "no such file"),
        ("convert table.csv in/normal.scp --as-pdf", "Only DICOM"),
        ("convert in/normal.scp in/lbbb.dat", "does not end in a format"),
        ("convert in/normal.scp absent/out.edf", "cannot be written"),
        ("export table.csv -o table.csv", "is the input"),
        ("export in/lbbb.hea -o in/normal.scp", "end the name in .csv"),
        ("export bad.scp -o earlier.csv", "none was written"),
        ("export in -o table.csv", "holds an ECG"),
    ],
)
def test_no_failure_changes_any_file(line, cause):
    os.link("in/normal.scp", "linked.scp")
    Path("in/copy.hea").write_bytes(Path("in/lbbb.hea").read_bytes())
    Path("bad.scp").write_bytes(Path("in/normal.scp").read_bytes()[:999])
    ecgcart.write(sample().ecg, "table.csv")
    Path("earlier.csv").write_text("ecg,summary")
    before = everything()
    assert cause in run(line, 1)
    assert everything() == before


def test_import_stores_each_ecg_once_names_the_bad_files_and_takes_the_options():
    Path("in/cut.scp").write_bytes(Path("in/normal.scp").read_bytes()[:999])
    Path("in/bare.csv").write_text("\n".join(f"{uv:.0f}" for uv in sample("lbbb").ecg.recording.lead("II")))
    run("convert in/normal.scp in/same.dcm")
    output = run("import in", 1)
    assert "2 stored, 1 already in the archive, 2 failed." in output
    assert "cut.scp: The file is damaged" in output
    assert "bare.csv: The file does not say its sample rate" in output
    assert "1 stored, 3 already in the archive, 1 failed." in run("import in --rate 250 --unit uV --leads II", 1)


def test_export_takes_files_or_the_archive_and_convert_takes_a_stored_ecg():
    Path("in/cut.scp").write_text("x")
    assert "with 2 ECGs; 1 failed" in run("export in -o files.csv", 1)
    lbbb, normal = rows_of("files.csv")
    assert int(normal["qrs_ms"]) < 120 <= int(lbbb["qrs_ms"])
    assert "7-1-1" in lbbb["minnesota"]
    ecg_id = run("import in/lbbb.hea in/normal.scp").split()[0]
    run("export -o stored.csv --since 2026-03-15")
    assert [(row["ecg"].lstrip("'"), row["qrs_ms"]) for row in rows_of("stored.csv")] == [(ecg_id, lbbb["qrs_ms"])]
    run(f"convert {ecg_id} stored.xml")
    assert ecgcart.read("stored.xml").foreign.measurements.qrs_ms == int(lbbb["qrs_ms"])


def test_pacs_keeps_an_ecg_waiting_until_the_server_is_up(orthanc_down):  # noqa: F811
    ecgcart.write(with_recording(sample(), source=Source(SourceKind.EMULATOR)).ecg, "emulated.edf")
    ecg_id, emulated_id = (run(f"import {name}").split()[0] for name in ("in/normal.scp", "emulated.edf"))
    assert "No server is set" in run("pacs echo", 1)
    save_settings(Settings(hospital=HospitalSettings(pacs=orthanc_down.address)))
    assert "Waiting: 1." in run(f"pacs send {ecg_id}", 1)
    assert "cannot be reached" in run("pacs status")
    orthanc_down.start()
    assert "answers" in run("pacs echo")
    assert "belongs in no patient's record" in run(f"pacs send {emulated_id}", 1)
    assert f"Sent {ecg_id}" in run("pacs send")
    assert "Waiting: 0. Sent: 1" in run("pacs status")
    assert len(orthanc_down.held("TEST-001")) == 1


def test_pacs_lists_the_worklist(worklist):  # noqa: F811
    server = f"--server ORDERS@{worklist.address.host}:{worklist.address.port}"
    _, *rows = run(f"pacs worklist --day 2024-03-07 {server}").splitlines()
    assert [row.split()[2] for row in rows] == ["TEST-002", "TEST-001"]
    assert "No ECG is ordered" in run(f"pacs worklist {server}")
