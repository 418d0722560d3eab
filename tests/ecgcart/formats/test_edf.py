"""EDF as pyEDFlib writes it."""

from datetime import date, datetime

import numpy as np
import pyedflib
import pytest

from ecgcart import read
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.recording import Bandwidth, Span
from tests.ecgcart.formats.making import RECORDING, assert_same_signal, refusal

pytestmark = pytest.mark.filterwarnings("ignore:Forcing a specific record_duration")


def channel(label, lead=None, *, unit="uV", limits=(-10_000, 10_000), rate_hz=500):
    header = {"label": label, "dimension": unit, "sample_frequency": rate_hz, "prefilter": "HP:0.05Hz LP:0.15kHz"}
    header |= {"physical_min": limits[0], "physical_max": limits[1], "digital_min": -2000, "digital_max": 2000}
    counts = RECORDING.lead(lead) / 5 * np.sign(limits[1]) if lead else np.zeros(round(1.2 * rate_hz))
    return header, np.round(counts).astype(np.int32)


@pytest.fixture
def edf(tmp_path):
    def write(channels, kind=pyedflib.FILETYPE_EDFPLUS):
        with pyedflib.EdfWriter(str(tmp_path / "ecg"), len(channels), kind) as writer:
            writer.setDatarecordDuration(0.2)
            writer.setSignalHeaders([header for header, _ in channels])
            writer.setPatientCode("TEST-001")
            writer.setBirthdate(date(1960, 5, 4))
            writer.setStartdatetime(datetime(2024, 3, 7, 9, 26, 53))
            writer.writeSamples([counts for _, counts in channels], digital=True)
        return tmp_path / "ecg"

    return write


@pytest.mark.parametrize("kind", [pyedflib.FILETYPE_EDF, pyedflib.FILETYPE_EDFPLUS, pyedflib.FILETYPE_BDFPLUS])
def test_each_kind_with_its_time_and_filters(kind, edf):
    ecg = read(edf([channel(f"ECG {lead}", lead) for lead in STANDARD], kind))
    assert_same_signal(ecg)
    assert ecg.recording.acquired_at == datetime(2024, 3, 7, 9, 26, 53)
    assert ecg.recording.bandwidth == Bandwidth(0.05, 150)
    if kind != pyedflib.FILETYPE_EDF:
        assert (ecg.patient.id, ecg.patient.birth_date) == ("TEST-001", date(1960, 5, 4))


@pytest.mark.parametrize("scale", [{"unit": "mV", "limits": (-10, 10)}, {"limits": (10_000, -10_000)}])
def test_millivolts_and_an_inverted_range_among_other_channels(scale, edf):
    others = [channel("SpO2", unit="%", rate_hz=5), channel("Sound", rate_hz=1000)]
    assert_same_signal(read(edf(others + [channel(lead, lead, **scale) for lead in INDEPENDENT[::-1]])))


def test_a_header_padded_with_nul_or_with_its_date_crossed_out(edf, saved):
    content = edf([channel(lead, lead) for lead in INDEPENDENT]).read_bytes()
    assert_same_signal(read(saved(content[:2560].replace(b" ", b"\0") + content[2560:])))
    undated = read(saved(content[:168] + b"xx.xx.xx" * 2 + content[184:]))
    assert_same_signal(undated)
    assert undated.recording.acquired_at is None


def test_the_one_ecg_channel_of_a_sleep_study_is_asked_about(edf):
    path = edf([channel("C3"), channel("Sound", rate_hz=1000), channel("EKG", "II")])
    assert "--leads" in refusal(path)
    assert_same_signal(read(path, leads="-,-,II"), ["II"])


def test_a_blank_unit_is_asked_for(edf):
    path = edf([channel("II", "II", unit="")])
    assert "--unit" in refusal(path)
    assert_same_signal(read(path, unit="uV"), ["II"])


def test_a_discontinuous_file_keeps_its_gap(edf, saved):
    content = edf([channel("II", "II")]).read_bytes()
    assert content.count(b"+1.0000000\x14") == 1
    recording = read(saved(content.replace(b"EDF+C", b"EDF+D").replace(b"+1.0000000\x14", b"+3.0000000\x14"))).recording
    assert recording.gaps == (Span(1.0, 3.0),)
    np.testing.assert_array_equal(recording.lead("II")[1500:], RECORDING.lead("II")[500:])
