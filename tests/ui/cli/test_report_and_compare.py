import json
from dataclasses import fields, replace
from datetime import timedelta

import pytest
from click.testing import CliRunner

import ecgcart
from ecgcart.archive.store import open_archive
from ecgcart.settings.printing import Layout, Paper, PrintOptions
from ecgcart.settings.store import Settings, save_settings
from ecgcart.ui.cli.commands import report as report_command
from ecgcart.ui.cli.main import cli
from ecgcart.workflow.filing import Filing
from tests.reports.paper import read_pages
from tests.reports.samples import PATIENT, TAKEN, sample, with_ecg, with_recording


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ecgcart.write(sample().ecg, "normal.dcm")
    ecgcart.write(with_recording(sample("lbbb"), acquired_at=TAKEN + timedelta(days=1)).ecg, "lbbb.dcm")
    return tmp_path


def run(line):
    return CliRunner().invoke(cli, line.split(), catch_exceptions=False)


def pages_of(path):
    return read_pages(path.read_bytes(), paths=False)


def test_every_print_option_is_a_flag():
    assert {field.name for field in fields(PrintOptions)} <= {flag.name for flag in report_command.command.params}


def test_flags_override_the_set_up_and_the_rest_of_it_stands(files):
    save_settings(Settings(printing=PrintOptions(Layout.AMERICAN, Paper.LETTER, low_pass_hz=40, rr_page=True)))
    flags = "--layout cabrera --speed 50 --no-ticks --low-pass off --rhythm-leads v1 --age 33"
    assert run(f"report normal.dcm -o out.pdf {flags}").exit_code == 0
    pages = pages_of(files / "out.pdf")
    assert pages[0].width == pytest.approx(279.4, abs=0.01)
    assert all(part in pages[0].text for part in ("−aVR", "50 mm/s", "V1 from 5 s", "33 years"))
    assert not any(part in pages[0].text for part in ("ticks", "40 Hz"))
    assert "RR intervals" in pages[-1].text


def test_one_unreadable_file_does_not_cost_the_others(files):
    (files / "bad.scp").write_bytes(b"not an ECG")
    result = run("report normal.dcm bad.scp lbbb.dcm -o out.pdf")
    assert (result.exit_code, len(pages_of(files / "out.pdf"))) == (1, 2)
    assert "bad.scp" in result.stderr
    assert "2 of 3" in result.stdout


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("report absent.scp -o out.pdf", "absent.scp"),
        ("report normal.dcm -o lbbb.dcm", "does not end in .pdf"),
        ("report normal.dcm -o nowhere/out.pdf", "cannot be written"),
        ("report normal.dcm -o out.pdf --rhythm-leads V99", "not the name of a lead"),
        ("report normal.dcm -o out.pdf --rhythm-leads I,II,III,V1", "one to 3"),
        ("report normal.dcm -o out.pdf --age 200", "impossible"),
        ("report 7K3M-9QX2-A4BC -o out.pdf", "7K3M-9QX2-A4BC"),
        ("compare normal.dcm absent.scp", "absent.scp"),
    ],
)
def test_bad_input_gets_one_sentence_and_writes_nothing(files, line, said):
    result = run(line)
    assert (result.exit_code, len(result.stderr.splitlines())) == (1, 1)
    assert said in result.stderr
    assert not (files / "out.pdf").exists()


def test_stored_ecgs_are_printed_and_compared_by_their_ids(files):
    with open_archive("archive.db") as archive:
        first, second = (Filing(archive).file(ecgcart.read(name)).id for name in ("normal.dcm", "lbbb.dcm"))
    assert run(f"report {second} -o out.pdf --comparison-page --archive archive.db").exit_code == 0
    pages = pages_of(files / "out.pdf")
    assert "Significant change of contour" in pages[0].text
    assert "side by side" in pages[-2].text
    assert json.loads(run(f"compare {first} {second} --json --archive archive.db").stdout)["significant_change"]
    assert "keeps its own patient data" in run(f"report {second} -o out.pdf --age 3 --archive archive.db").stderr


def test_a_rejected_attempt_says_so_on_paper(files):
    with open_archive("archive.db") as archive:
        ecg_id = Filing(archive).file(ecgcart.read("normal.dcm")).id
        Filing(archive).reject(ecg_id)
    run(f"report {ecg_id} -o out.pdf --archive archive.db")
    assert "This ECG has been rejected" in pages_of(files / "out.pdf")[0].text


@pytest.mark.parametrize(("later", "changed"), [("normal.dcm", False), ("lbbb.dcm", True)])
def test_compare_prints_one_line_of_json(files, later, changed):
    answer = json.loads(run(f"compare normal.dcm {later} --json").stdout)
    assert (answer["significant_change"], answer["warnings"]) == (changed, [])
    assert "ignificant change" in answer["statements"][-1]["text"]


def test_compare_warns_of_another_patient_and_the_wrong_order_on_screen_and_paper(files):
    ecgcart.write(with_ecg(sample(), patient=replace(PATIENT, id="TEST-002")).ecg, "other.dcm")
    result = run("compare lbbb.dcm other.dcm --pdf out.pdf")
    assert result.exit_code == 0
    for text in (result.stdout, pages_of(files / "out.pdf")[0].text):
        assert "differ in patient ID" in text
        assert "check their order" in text
