import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from ecgcart import Ecg, Patient, write
from ecgcart.drivers.synthetic import SyntheticPatient, synthetic_recording
from ecgcart.ui.cli.main import cli
from ecgcart.ui.cli.parallel import FEWEST_WORTH_A_POOL


def run(*arguments):
    return CliRunner().invoke(cli, ["analyse", *map(str, arguments)], catch_exceptions=False)


def answers(output):
    return [json.loads(line) for line in output.splitlines()]


@pytest.fixture
def ecg_file(tmp_path):
    path = tmp_path / "synthetic.hea"
    write(Ecg(synthetic_recording(SyntheticPatient(rate_bpm=120)), Patient(age_years=60)), path)
    return path


def test_people_get_the_numbers_the_reasons_and_the_disclaimer(ecg_file):
    text = run(ecg_file).stdout
    assert "Rate 120/min" in text and "Sinus tachycardia" in text and "above 100" in text
    assert text.count("not a certified medical device") == 1


def test_flags_replace_what_the_file_says(ecg_file):
    (plain,), (flagged,) = (
        answers(run(ecg_file, "--json", *flags).stdout) for flags in ([], ["--age=1", "--sex=F", "--qtc=bazett"])
    )
    assert (plain["age_years"], flagged["age_years"], flagged["sex"]) == (60, 1, "female")
    assert "sinus-rhythm" in [statement["id"] for statement in flagged["statements"]]
    assert flagged["measurements"]["qtc_ms"] == plain["measurements"]["qtc_bazett_ms"]


def test_a_bad_file_gets_its_line_and_the_rest_are_read(ecg_file, tmp_path):
    (tmp_path / "noise.scp").write_bytes(bytes(range(256)))
    sources = [str(path) for path in (tmp_path / "absent.hea", ecg_file, tmp_path / "noise.scp")]
    result = run(*sources, "--json")
    assert result.exit_code == 1
    assert [(line["source"], "error" in line) for line in answers(result.stdout)] == [
        *zip(sources, [True, False, True], strict=True)
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--age", "200"], "impossible"), (["--wording", "klingon"], "european")],
    ids=["age", "wording"],
)
def test_a_wrong_flag_is_one_sentence(ecg_file, flags, cause):
    result = run(ecg_file, *flags)
    assert result.exit_code == 1 and not result.stdout
    assert cause in result.stderr and len(result.stderr.splitlines()) == 1


def test_an_empty_folder_is_an_error(tmp_path):
    result = run(tmp_path)
    assert result.exit_code == 1 and "no ECG" in result.stderr


def test_a_large_folder_keeps_its_order_across_processes(tmp_path):
    rates = [50 + number for number in range(FEWEST_WORTH_A_POOL + 2)]
    for rate in rates:
        write(Ecg(synthetic_recording(SyntheticPatient(rate_bpm=rate), 5, 250)), tmp_path / f"{rate:03}.hea")
    command = [Path(sys.executable).with_name("ecgcart"), "analyse", tmp_path, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert [line["measurements"]["heart_rate_bpm"] for line in answers(done.stdout)] == rates
    assert not done.stderr
