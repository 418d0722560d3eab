"""What a script meets: slips, signals, and output that cannot be written."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import ecgcart
from ecgcart.ui.cli.main import cli
from ecgcart.workflow.filing import Filing
from tests.reports.samples import sample

ECGCART = [sys.executable, "-c", "from ecgcart.ui.cli.main import main; main()"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    ecgcart.write(sample().ecg, "in/a.scp")
    ecgcart.write(sample("lbbb").ecg, "in/b.csv")


def run(*arguments):
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "status", "advice"),
    [
        (["analyze", "in/a.scp"], 2, "did you mean 'analyse'"),
        (["in/a.scp"], 2, "ecgcart analyse in/a.scp"),
        (["record", "--port", ""], 2, "it is empty"),
        (["import", "in", "--archive", " "], 2, "it is empty"),
        (["report", "TEST-001", "-o", "a.pdf"], 1, "ecgcart list"),
        (["compare", "in", "in/a.scp"], 1, "name one of the files in it"),
        (["convert", "in", "a.edf"], 1, "name one of the files in it"),
        (["analyse", "no\nsuch.scp"], 1, "Error: no such.scp: "),
    ],
)
def test_a_slip_is_told_what_to_do(arguments, status, advice):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert advice in result.stderr


def test_a_study_table_replaces_a_study_table_but_no_ecg():
    before = Path("in/b.csv").read_bytes()
    assert "holds an ECG" in run("export", "-o", "in/b.csv", "in/a.scp").stderr
    assert Path("in/b.csv").read_bytes() == before
    assert [run("export", "in", "-o", "study.csv").exit_code for _ in range(2)] == [0, 0]


def test_compare_answers_in_json_whatever_fails():
    unread = run("compare", "absent.scp", "in/a.scp", "--json")
    assert (unread.exit_code, [*json.loads(unread.stdout)]) == (1, ["earlier", "later", "error"])
    unprinted = run("compare", "in/a.scp", "in/b.csv", "--json", "--pdf", "absent/both.pdf")
    assert (unprinted.exit_code, json.loads(unprinted.stdout)["significant_change"]) == (1, True)


def test_an_interrupted_import_says_how_far_it_came(monkeypatch):
    file = Filing.file
    monkeypatch.setattr(Filing, "file", lambda *arguments: signal.raise_signal(signal.SIGINT) or file(*arguments))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = run("import", "in")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.exit_code == 1
    assert "1 stored, 0 already in the archive, 0 failed; stopped with 1 not tried." in result.stdout


def test_no_worker_outlives_a_killed_analysis():
    with subprocess.Popen([*ECGCART, "analyse", "--json", *["in/a.scp"] * 500], stdout=subprocess.PIPE) as process:
        assert all(process.stdout.readline() for _ in range(2))  # the second comes from a worker
        process.kill()
        process.communicate(timeout=120)  # the pipe ends only when every process that holds it has


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_gets_one_sentence():
    with Path("/dev/full").open("w") as full:
        result = subprocess.run([*ECGCART, "--version"], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (result.returncode, len(result.stderr.splitlines())) == (1, 1)
    assert "cannot be written" in result.stderr
