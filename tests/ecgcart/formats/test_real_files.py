"""Files from real carts, against what independent readers find in them."""

import json

import numpy as np
import pytest

from ecgcart import read
from ecgcart.arrays import runs
from ecgcart.formats.files import find_ecg_files
from ecgcart.leads import STANDARD
from tests.conftest import SHARED
from tests.ecgcart.formats.making import refusal

FOLDER = SHARED / "data" / "formats"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8")) if FOLDER.is_dir() else {}
READABLE = [name for name, facts in EXPECTED.items() if "p2p_uV" in facts and name != "_about"]
# These two state neither rate, unit nor leads.
OPTIONS = {
    "csv/contec_0000050.csv": {"rate_hz": 800, "unit": "5uV", "leads": STANDARD},
    "csv/headerless_MUSE_20180111.csv": {"rate_hz": 500, "unit": "uV", "leads": STANDARD},
}
WARNINGS = {
    "scp/contec_0000050.scp": "promises 37855 samples",
    "csv/contec_0000050.csv": "holds no samples there",
    "csv/headerless_MUSE_20180111.csv": "III ≠ II − I",  # each of its leads was denoised on its own
}
CONVERTED_PHILIPS = "aecg/sierra_ad4d3d80-d165_1-04_converted.xml"
FIELDS = {"hr": "heart_rate_bpm"} | {name: f"{name}_ms" for name in ("rr", "pr", "qrs", "qt", "qtc")}
pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize("name", READABLE)
def test_a_real_file_reads_as_other_readers_read_it(name):
    facts, ecg = EXPECTED[name], read(FOLDER / name, **OPTIONS.get(name, {}))
    recording = ecg.recording
    spans_uv = facts.get("p2p_uV_first_10s") or facts.get("p2p_uV_without_smoothing") or facts["p2p_uV"]
    within_uv = 0.01
    if name == CONVERTED_PHILIPS:  # its converter moved some samples by two counts
        spans_uv, within_uv = EXPECTED["sierra/sierra_ad4d3d80-d165_1-04_orig.xml"]["p2p_uV_first_10s"], 10
    assert recording.sample_rate_hz == pytest.approx(facts["sample_rate_hz"], abs=0.001)
    assert recording.samples_uv.shape[1] == (5000 if "sierra" in name else facts["samples"])
    assert {*recording.available_leads} == {*facts["leads"], *STANDARD[:6]}
    for lead, span_uv in spans_uv.items():
        assert np.ptp(recording.lead(lead)) == pytest.approx(span_uv, rel=0.01, abs=within_uv), lead
    assert len(ecg.warnings) == (name in WARNINGS)
    assert all(WARNINGS[name] in warning for warning in ecg.warnings)
    if facts.get("sex"):
        assert ecg.patient.sex[0].upper() == facts["sex"]
    if age := facts.get("age_from_dates") or facts.get("age"):
        assert int(ecg.age_years) == int(str(age).removesuffix("Y").removesuffix(".0"))
    for short, value in (facts.get("measurements") or {}).items():
        if value is not None:
            assert getattr(ecg.foreign.measurements, FIELDS.get(short, f"{short}_deg")) == value, short
    for statement in filter(None, facts.get("statements", ())):
        assert statement.strip(" ,") in ecg.foreign.statements


def test_the_file_without_a_scale_is_refused():
    (name,) = (name for name, facts in EXPECTED.items() if "expect" in facts)
    assert "0 as its amplitude scale" in refusal(FOLDER / name)


@pytest.mark.parametrize("name", OPTIONS)
def test_a_bare_table_asks_for_all_three_options(name):
    message = refusal(FOLDER / name)
    assert all(flag in message for flag in ("--rate", "--unit", "--leads"))


def test_added_reference_beats_equal_the_published_decoding():
    """That decoding smooths between the beats, so the two are equal through a QRS and close elsewhere."""
    ours, published = (read(FOLDER / "scp" / name).recording for name in ("wfdb_test.scp", "wfdb_test.parsescp.hea"))
    for lead in ours.leads:
        error_uv = np.abs(ours.lead(lead) - published.lead(lead))
        assert max(end - start for start, end in runs(error_uv == 0)) > 40
        assert error_uv.mean() < 10


def test_a_p_wave_longer_than_the_pr_interval_is_not_shown():
    figures = read(FOLDER / "sierra/sierra_ad4d3d80-d165_1-04_orig.xml").foreign.measurements
    assert (figures.p_duration_ms, figures.pr_ms) == (None, 144)


def test_one_recording_is_the_same_in_three_formats():
    names = ("scp/ecgtoolkit_Example.scp", "dicom/ecgtoolkit_Example.dcm", "aecg/hl7_Example_aECG.xml")
    first, *others = (read(FOLDER / name) for name in names)
    for other in others:
        np.testing.assert_array_equal(other.recording.samples_uv, first.recording.samples_uv)
        assert (other.patient.id, other.recording.acquired_at) == ("SBJ-123", first.recording.acquired_at)


@pytest.mark.parametrize("name", [name for name in READABLE if not name.startswith("csv")])
def test_a_real_file_is_refused_wherever_it_is_cut(name, saved):
    content = (FOLDER / name).read_bytes()
    for share in (0.02, 0.5, 0.9, 0.999):
        assert "cut short" in refusal(saved(content[: int(len(content) * share)]))


def test_the_folder_yields_its_ecgs_and_neither_its_schemas_nor_its_lists():
    wanted = {*EXPECTED, "scp/wfdb_test.parsescp.hea"} - {"_about"}
    assert set(find_ecg_files([FOLDER])) == {str(FOLDER / name) for name in wanted}
