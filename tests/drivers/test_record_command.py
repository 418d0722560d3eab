import json
import re
from dataclasses import replace

import numpy as np
import pdfplumber
import pytest
from click.testing import CliRunner

from ecgcart.archive.store import open_archive
from ecgcart.drivers.emulation.emulator import Emulator
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.formats.files import read, write
from ecgcart.patient import Patient, Sex
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.store import Settings, save_settings, settings_path
from ecgcart.ui.cli.main import cli


def record(*arguments):
    return CliRunner().invoke(cli, ["record", *map(str, arguments)], catch_exceptions=False)


def stored_ecgs():
    with open_archive() as archive:
        return [stored.report.ecg for stored in archive.each()]


def test_the_whole_job_with_no_set_up(tmp_path):
    names = "--id", "TEST-001", "--family-name", "Synthetic", "--given-name", "Patient A"
    result = record(*names, "--born", "1960-05-04", "--sex", "f", "--json", "--pdf", tmp_path / "ecg.pdf")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["source"], answer["duration_s"], answer["emulated"]) == (0, "demo", 10, True)
    assert (answer["measurements"]["heart_rate_bpm"], answer["summary"]) == (72, "normal")
    with open_archive() as archive:
        patient = archive.load(answer["id"]).report.ecg.patient
    assert (patient.id, patient.name, patient.birth_date.year, patient.sex) == (
        "TEST-001",
        "Synthetic, Patient A",
        1960,
        Sex.FEMALE,
    )
    with pdfplumber.open(tmp_path / "ecg.pdf") as pdf:
        assert all(words in pdf.pages[0].extract_text() for words in ("TEST-001", "EMULATED"))


def test_a_file_is_played_without_its_patient_and_a_short_one_is_not_repeated(tmp_path):
    original = synthetic_recording("rbbb", 8)
    write(Ecg(original, Patient("TEST-002", "Synthetic", age_years=70)), tmp_path / "ecg.dcm")
    assert "Stored as" in record("--port", f"demo:{tmp_path / 'ecg.dcm'}").stdout
    (ecg,) = stored_ecgs()
    assert ecg.patient == Patient()
    assert np.std(ecg.recording.samples_uv - original.samples_uv, axis=1).max() < 4


def test_the_device_in_the_set_up_is_used_and_never_replaced_by_the_emulator():
    device = DeviceSettings(driver="cyton", wiring="B")
    with Emulator(device, speed=20) as emulator:
        save_settings(Settings(device=replace(device, port=emulator.port)))
        assert record().exit_code == 0
    save_settings(Settings(device=replace(device, port=str(settings_path().with_name("ttyUSB0")))))
    assert "does not exist" in record().stderr
    settings_path().write_text("{")
    assert "--port" in record().stderr
    (ecg,) = stored_ecgs()
    assert (ecg.recording.emulated, ecg.recording.bandwidth.low_pass_hz) == (False, 65)


def test_another_name_under_a_known_id_is_pointed_out():
    assert record("--id", "TEST-001", "--family-name", "Synthetic").stderr == ""
    assert "disagree" in record("--id", "TEST-001", "--family-name", "Invented").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--port", "no-such-port"), "does not exist"),
        (("--port", "demo:nobody"), "bigeminy"),
        (("--port", "demo:missing.scp"), "missing.scp"),
        (("--age", "200"), "impossible"),
        (("--born", "2999-01-01"), "impossible"),
        (("--born", "1960-01-01", "--age", "3"), "only one"),
        (("--family-name", "Synth\udce9tique"), "cannot be printed"),
        (("--pdf", "ecg.scp"), ".pdf"),
    ],
)
def test_bad_input_gets_one_line_and_nothing_is_stored(arguments, words):
    result = record(*arguments)
    assert (result.exit_code, result.stderr.count("\n"), stored_ecgs()) == (1, 1, [])
    assert words in result.stderr


def test_a_failure_is_also_a_line_of_json():
    assert set(json.loads(record("--port", "no-such-port", "--json").stdout)) == {"source", "error"}


def test_the_ecg_is_stored_though_the_pdf_fails(tmp_path):
    result = record("--pdf", tmp_path / "no folder" / "ecg.pdf")
    assert (result.exit_code, len(stored_ecgs())) == (1, 1)
    assert "ecgcart report" in result.stderr


def test_the_ecg_is_kept_in_a_file_when_the_archive_fails(tmp_path):
    (tmp_path / "archive.sqlite").write_text("not a database" * 100)
    result = record("--archive", tmp_path / "archive.sqlite", "--id", "TEST-001", "--pdf", tmp_path / "ecg.pdf")
    kept = read(re.search(r"kept in (.+\.dcm)", result.stderr)[1])
    assert (result.exit_code, kept.patient.id, kept.recording.duration_s) == (1, "TEST-001", 10)
    assert kept.recording.emulated
    assert "Not stored" in result.stdout
    assert (tmp_path / "ecg.pdf").read_bytes().startswith(b"%PDF")
