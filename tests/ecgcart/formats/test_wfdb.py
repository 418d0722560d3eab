import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest

from ecgcart import read
from ecgcart.formats.files import find_ecg_files
from ecgcart.leads import STANDARD
from tests.ecgcart.formats.making import COUNTS, assert_same_signal, quietly, refusal

wfdb = quietly("wfdb")
SAMPLES = np.array(list(COUNTS.values()), "<i2").T


def header(start="", file="a.dat 16", scale="200/mV 16 0", comments=""):
    signals = (f"{file} {scale} {row[0]} {row.sum()} 0 {lead}\n" for lead, row in COUNTS.items())
    return f"a 12 500 600 {start}\n{''.join(signals)}{comments}"


@pytest.fixture
def record(saved):
    saved(SAMPLES.tobytes(), "a.dat")
    return lambda text: saved(text, "a.hea")


@pytest.mark.filterwarnings("ignore:The inplace keyword")
@pytest.mark.parametrize("storage", ["16", "212", "24", "32", "516"])
def test_what_the_wfdb_package_writes(storage, tmp_path):
    scales = {"fmt": [storage] * 8, "adc_gain": [0.2] * 8, "baseline": [100] * 8}
    leads = ["v6", "v5", "v4", "v3", "v2", "v1", "ii", "i"]
    counts = np.array([COUNTS[lead.upper()] for lead in leads]).T + 100
    wfdb.wrsamp("a", 500, ["uV"] * 8, leads, d_signal=counts, write_dir=str(tmp_path), **scales)
    for name in ("a.hea", "a.dat", "a"):
        assert_same_signal(read(tmp_path / name))


def test_a_challenge_record_with_its_odd_date_loads_with_a_warning(saved):
    saved(bytes(24) + SAMPLES.tobytes(), "a.mat")
    comments = "#Age: 74\n#Sex: Male\n#Dx: 164889003\n"
    ecg = read(saved(header("05-Feb-2020 11:39:16", "a.mat 16x1+24", "200.0(0)/mv 16 0", comments), "a.hea"))
    assert_same_signal(ecg, warning="date is not in WFDB's form")
    assert (ecg.age_years, ecg.patient.sex, ecg.recording.acquired_at, ecg.foreign) == (74, "male", None, None)


@pytest.mark.parametrize("comments", ["#<age>: 51\n#<sex>: F", "# age: 51  sex: female", "# 51 F 1085 1629 x1"])
def test_the_patient_as_data_sets_give_it(comments, record):
    ecg = read(record(header("09:26:53 07/03/2024", comments=comments)))
    assert (ecg.age_years, ecg.patient.sex) == (51, "female")
    assert ecg.recording.acquired_at == datetime(2024, 3, 7, 9, 26, 53)


@pytest.mark.parametrize(
    "text",
    [header().replace("\n", "\r\n").encode("utf-8-sig"), header().encode("utf-16"), header(file="A.DAT\t16")],
    ids=["Notepad", "UTF-16", "capitals"],
)
def test_a_header_saved_on_windows(text, record):
    assert_same_signal(read(record(text)))


def test_the_adc_zero_is_the_baseline_when_none_is_given(record, saved):
    saved((SAMPLES + 1024).tobytes(), "a.dat")
    signals = "".join(f"a.dat 16 200 11 1024 0 0 0 {lead}\n" for lead in STANDARD)
    assert_same_signal(read(record(f"a 12 500\n{signals}")))


def test_an_uncalibrated_record_asks_for_its_unit(record):
    path = record(header(scale="0 16 0"))
    assert "--unit" in refusal(path)
    assert_same_signal(read(path, unit="200/mV"))


def test_changed_samples_warn_and_missing_ones_are_refused(record, saved):
    path = record(header())
    saved(SAMPLES.tobytes()[:-24] + bytes(24), "a.dat")
    assert "checksums" in read(path).warnings[0]
    samples = saved(SAMPLES.tobytes()[:-24], "a.dat")
    assert "holds 599 of 600 samples" in refusal(path)
    samples.unlink()
    assert "a.dat, which is missing" in refusal(path)


def test_a_header_reads_no_file_outside_its_folder(saved, tmp_path):
    saved(SAMPLES.tobytes(), "a.dat")
    (tmp_path / "inner").mkdir()
    assert "missing" in refusal(saved(header(file="../a.dat 16"), "inner/a.hea"))


def test_a_folder_gives_each_record_once_and_names_samples_without_a_header(record, saved, tmp_path):
    path, orphan = record(header()), saved(SAMPLES.tobytes(), "b.dat")
    saved("record,age,sex,label\na,51,F,normal\n", "labels.csv")
    saved("a\n", "RECORDS")
    assert find_ecg_files([tmp_path]) == [str(path), str(orphan)]
    assert "b.hea" in refusal(orphan)


def test_reading_wfdb_loads_no_heavy_library(record):
    script = "import ecgcart, sys; ecgcart.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, record(header())], text=True).split()
    assert "numpy" in loaded
    assert not {"wfdb", "pandas", "scipy", "pydicom", "edfio", "defusedxml", "sqlalchemy"} & {*loaded}
