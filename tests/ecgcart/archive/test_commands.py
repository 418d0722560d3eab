import json
from dataclasses import replace

from click.testing import CliRunner

from ecgcart.archive.store import open_archive
from ecgcart.ui.cli.main import cli
from tests.ecgcart.archive.making import BLOCK, FIBRILLATION, A, B, report


def run(*arguments, succeeds=True, **options):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)
    assert (result.exit_code == 0) == succeeds, result.output
    return result


def test_list_searches(archive, location):
    old, new, critical = (
        archive.store(made).id for made in (report(A, 0), report(B, 24, [FIBRILLATION]), report(A, 48, [BLOCK]))
    )
    expected = {
        (): [critical, new, old],
        ("synthetic", "002"): [new],
        ("--since", "2024-03-02", "--until", "2024-03-02"): [new],
        ("--summary", "Normal"): [old],
        ("--statement", "AFIB"): [new],
        ("--statement", "atrial fib"): [new],
        ("--statement", "sinus-rhythm"): [old],
        ("--status", "confirmed"): [],
        ("--critical",): [critical],
        ("--queue", "--limit", "2"): [critical, old],
    }
    for arguments, found in expected.items():
        lines = run("list", *arguments, "--json", "--archive", location).stdout.splitlines()
        assert [json.loads(line)["id"] for line in lines] == found, arguments


def test_list_prints_a_table_and_pins_its_json():
    assert run("list").stderr == "No stored ECG matches.\n"
    with open_archive() as archive:
        archive.store(report(B, 0))
        stored = archive.store(report(replace(A, given_name="A\x1b[2J\n"), 1))
    listed = run("list", "--limit", 1)
    _heads, line = listed.stdout.splitlines()
    assert (
        " ".join(line.split())
        == f"{stored.id} 2024-03-01 10:00 TEST-001 Synthetic, A [2J unconfirmed normal Sinus rhythm"
    )
    assert "1 of 2" in listed.stderr
    fields = json.loads(run("list", "002", "--json").stdout)
    assert fields.pop("id") and fields.pop("stored_at")
    assert fields == {
        "acquired_at": "2024-03-01T09:00:00+01:00",
        "patient_id": "TEST-002",
        "name": "Synthetic, Patient B",
        "birth_date": "1971-01-02",
        "sex": "male",
        "emulated": False,
        "status": "unconfirmed",
        "confirmed_by": None,
        "summary": "normal",
        "critical": [],
        "headline": "Sinus rhythm",
    }


def test_mistakes_get_a_sentence_and_leave_no_archive_behind(tmp_path):
    for arguments, cause in [
        (("backup", tmp_path / "copy.sqlite"), "There is no archive at"),
        (("list", "--archive", tmp_path / "mistyped"), "There is no archive at"),
        (("list", "--statement", "zzz"), "No statement has"),
        (("list", "--queue", "--status", "deleted"), "leave out --queue"),
        (("backup", tmp_path / "copy.sqlite", "--archive", tmp_path / "mistyped"), "There is no archive at"),
        (("restore", tmp_path / "copy.sqlite", "--archive", tmp_path / "new"), "There is no archive at"),
        (("central", "send"), "No central archive is set up"),
        (("central", "init", tmp_path / "new"), "is a PostgreSQL database"),
    ]:
        assert cause in run(*arguments, succeeds=False).stderr
    assert not list(tmp_path.iterdir())


def test_backup_to_a_folder_and_restore(local, tmp_path):
    stored = local.store(report())
    assert "Backed up 1 ECG" in run("backup", tmp_path, "--archive", local.name).stdout
    assert "cannot be written" in run("backup", f"{tmp_path}/usb/", "--archive", local.name, succeeds=False).stderr
    (backup,) = tmp_path.glob("ecgcart-*.sqlite")
    assert "ECGs added: 1" in run("restore", backup).stdout
    assert "The damaged archive is kept as" in run("restore", backup, "--rebuild").stdout
    assert stored.id in run("list").stdout
