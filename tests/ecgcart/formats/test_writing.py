"""What is written reads back, here and in programs that we did not write."""

import json
import re
from dataclasses import replace

import numpy as np
import pydicom
import pyedflib
import pytest
from hypothesis import given as given_values
from hypothesis import strategies as st
from lxml import etree

from ecgcart import Ecg, EcgError, Patient, Recording, read, write
from ecgcart.formats.files import WITH_READING, WRITTEN
from ecgcart.leads import INDEPENDENT, STANDARD
from ecgcart.recording import LeadOff, Note, PacingSpike, Source, SourceKind, Span
from tests.ecgcart.formats.making import (
    ECG,
    FIGURES,
    PATIENT,
    RECORDING,
    STATEMENTS,
    TAKEN,
    VISIT,
    assert_same_signal,
    output_of,
    quietly,
    report_of,
    with_recording,
)

wfdb = quietly("wfdb")
TWELVE_UV = np.array([RECORDING.lead(lead) for lead in STANDARD])
GAPPED_UV = np.where((np.arange(600) >= 100) & (np.arange(600) < 150), np.nan, RECORDING.samples_uv)
AWKWARD = replace(PATIENT, id='<7> & "=1";x', family_name="合成 O'Test", given_name="Ζωή")
GIVEN = {
    "report": report_of(),
    "nothing known": Ecg(Recording(("II",), [RECORDING.lead("II")], 100)),
    "gap": report_of(with_recording(samples_uv=GAPPED_UV)),
    "awkward text": report_of(replace(ECG, patient=AWKWARD), ["QRS ≥ 120 ms <&> a\\b"]),
    "events": report_of(with_recording(notes=(Note(0.25, "Adenosine"),))),
    "long": with_recording(samples_uv=np.tile(RECORDING.samples_uv, 28)),
}
every_format = pytest.mark.parametrize("extension", WRITTEN)


@pytest.fixture
def written(tmp_path):
    def write_as(given, extension, **options):
        write(given, tmp_path / f"out{extension}", **options)
        return tmp_path / f"out{extension}"

    return write_as


@every_format
def test_the_signal_the_patient_and_the_occasion_come_back(extension, written):
    marks = {"spikes": (PacingSpike(0.25, 3000, 0.5),)}
    ecg = read(written(report_of(with_recording(**marks)), extension))
    assert_same_signal(ecg)
    assert replace(ecg.patient, age_years=None) == PATIENT
    assert replace(ecg.visit, study_uid=None) == VISIT
    assert (ecg.recording.acquired_at, ecg.recording.bandwidth) == (TAKEN, RECORDING.bandwidth)
    assert ecg.recording.spikes == marks["spikes"]
    assert not ecg.recording.emulated
    if extension in WITH_READING:
        assert ecg.foreign.measurements == FIGURES
        assert ecg.foreign.statements[:2] == STATEMENTS
        assert ecg.foreign.statements[-1].startswith("Unconfirmed")


EVENTS = (Note(0.25, 'Adenosine 6 mg; "rapid", age: 7'), Note(0.5), Note(1.1, "Signal lost"))


@every_format
def test_marked_events_and_why_the_ecg_was_taken_come_back_but_no_words_when_anonymous(extension, written):
    visit = replace(VISIT, indication="Chest pain", comment="Seated, sex: F", pacemaker=True, urgent=True)
    given = report_of(replace(with_recording(notes=EVENTS), patient=Patient(), visit=visit))
    ecg = read(written(given, extension))
    assert (ecg.recording.notes, replace(ecg.visit, study_uid=None), ecg.patient) == (EVENTS, visit, Patient())
    assert not [line for line in (ecg.foreign.statements if ecg.foreign else ()) if "Event" in line]
    assert_same_signal(ecg)
    path = written(given, extension, anonymous=True)
    assert read(path).recording.notes == tuple(Note(event.time_s) for event in EVENTS)
    assert not re.search(b"Adenosine|Chest pain|Seated", path.read_bytes())


def test_other_programs_find_each_event_at_its_time(written):
    given = with_recording(notes=EVENTS[1:])
    expected = [(0.5, "Event"), (1.1, "Event: Signal lost")]
    with pyedflib.EdfReader(str(written(given, ".edf"))) as edf:
        onsets_s, _, texts = edf.readAnnotations()
    assert [pair for pair in zip(onsets_s, texts, strict=True) if pair[1].startswith("Event")] == expected
    annotations = pydicom.dcmread(written(given, ".dcm")).WaveformAnnotationSequence
    assert [(one.ReferencedTimeOffsets, one.UnformattedTextValue) for one in annotations] == expected


@every_format
@pytest.mark.parametrize(("rate_hz", "count"), [(250, 2503), (360, 1080), (1000, 1999), (100, 1000)])
def test_any_signal_comes_back_within_half_a_count(extension, rate_hz, count, written):
    random = np.random.default_rng(count)
    offsets_uv = random.uniform(-300_000, 300_000, (8, 1)) * (extension != ".scp")
    given = with_recording(samples_uv=random.normal(0, 900, (8, count)) + offsets_uv, sample_rate_hz=rate_hz).recording
    recording = read(written(Ecg(given), extension)).recording
    assert recording.sample_rate_hz == pytest.approx(rate_hz, rel=1e-4 if extension == ".scp" else 1e-6)
    for lead in INDEPENDENT:  # a count is 1 µV, and float32 resolves 0.03 µV on these offsets
        error_uv = recording.lead(lead) - given.lead(lead)
        assert np.abs(error_uv - error_uv.mean() * (extension == ".dcm")).max() < 0.6  # DICOM is levelled


@every_format
def test_what_is_not_known_stays_unknown(extension, written):
    ecg = read(written(GIVEN["nothing known"], extension))
    assert (ecg.patient, ecg.recording.acquired_at, ecg.foreign, ecg.warnings) == (Patient(), None, None, ())


@every_format
def test_text_stays_text_and_a_baby_keeps_its_age(extension, written):
    patient = read(written(GIVEN["awkward text"], extension)).patient
    assert (patient.id, patient.name) == (AWKWARD.id, AWKWARD.name)
    baby = replace(ECG, patient=Patient(age_years=10 / 365.25))
    assert read(written(baby, extension)).age_years == pytest.approx(10 / 365.25, abs=1e-5)


@every_format
def test_an_emulated_ecg_stays_marked_even_without_identifiers(extension, written):
    emulated = with_recording(source=Source(SourceKind.EMULATOR))
    assert read(written(emulated, extension, anonymous=True)).recording.emulated


@pytest.mark.parametrize("extension", sorted({*WRITTEN} - {".scp"}))
def test_a_gap_and_a_lead_that_was_off_are_not_written_as_signal(extension, written):
    recording = read(
        written(with_recording(samples_uv=GAPPED_UV, lead_off=(LeadOff("V3", 1, 1.2),)), extension)
    ).recording
    expected_uv = GAPPED_UV.copy()
    expected_uv[4, 500:] = np.nan
    np.testing.assert_array_equal(recording.samples_uv, expected_uv)
    assert recording.gaps == (Span(0.2, 0.3),)


@pytest.mark.parametrize(
    ("ecg", "name", "cause"),
    [
        (GIVEN["gap"], "out.scp", "cannot mark"),
        (with_recording(samples_uv=np.tile(RECORDING.samples_uv, 55)), "out.scp", "at most 66 s"),
        (with_recording(sample_rate_hz=2000), "out.dcm", "no class"),
        (replace(ECG, patient=Patient("7" * 65)), "out.dcm", "patient ID"),
        (with_recording(samples_uv=RECORDING.samples_uv * 1e4), "out.edf", "far beyond"),
        (ECG, "out.pdf", "ecgcart report"),
        (ECG, "two words.hea", "only letters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_format_cannot_hold_is_refused_and_the_old_file_stays(ecg, name, cause, saved, tmp_path):
    old = saved("old", name)
    with pytest.raises(EcgError, match=cause):
        write(ecg, old)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {old: "old"}


@pytest.mark.parametrize("had_samples", [True, False])
def test_a_wfdb_header_that_cannot_be_written_leaves_the_samples_as_they_were(had_samples, saved, tmp_path):
    (tmp_path / "out.hea").mkdir()
    before = {saved("old", "out.dat"): "old"} if had_samples else {}
    with pytest.raises(EcgError, match="cannot be written"):
        write(ECG, tmp_path / "out.hea")
    assert {path: path.read_text() for path in tmp_path.iterdir() if path.is_file()} == before


def test_a_wfdb_record_is_replaced_whole_with_nothing_left_over(written, tmp_path):
    written(GIVEN["long"], ".hea")
    assert_same_signal(read(written(ECG, ".hea")))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.dat", "out.hea"]


def complaints(path):
    return re.findall("(?m)^.*(?:Error|Warning).*", output_of("dciodvfy", path))


@pytest.mark.parametrize("kind", GIVEN)
def test_dciodvfy_and_dcmdump_accept_the_waveform(kind, written):
    path = written(GIVEN[kind], ".dcm")
    # A DICOMDIR would need the patient's ID; the ECG itself does not.
    assert [line for line in complaints(path) if kind != "nothing known" or "DICOMDIR" not in line] == []
    dump = output_of("dcmdump", path)
    assert not re.search("(?m)^[EW]: ", dump)
    sop_class = {"nothing known": "Ambulatory", "long": "General"}.get(kind, "TwelveLead")
    assert f"={sop_class}ECGWaveformStorage" in dump


def test_dciodvfy_and_dcmdump_accept_the_encapsulated_pdf(written):
    path = written(report_of(), ".dcm", pdf=b"%PDF-1.4\n%%EOF\n")
    assert complaints(path) == []
    assert "=EncapsulatedPDFStorage" in output_of("dcmdump", path)
    dataset = pydicom.dcmread(path)
    assert dataset.EncapsulatedDocument[: dataset.EncapsulatedDocumentLength] == b"%PDF-1.4\n%%EOF\n"


def test_what_a_dicom_viewer_computes_lies_about_zero_and_the_limb_leads_add_up(written):
    offsets_uv = np.array([[250_000], [-120_000], *[[90_000]] * 6])
    dataset = pydicom.dcmread(written(with_recording(samples_uv=RECORDING.samples_uv + offsets_uv), ".dcm"))
    shown_uv = dataset.waveform_array(0).T
    assert np.abs(np.median(shown_uv, axis=1)).max() < 100
    assert np.ptp(shown_uv - TWELVE_UV, axis=1).max() <= 1
    np.testing.assert_allclose(shown_uv[2], shown_uv[1] - shown_uv[0], atol=1)


def test_save2gdf_reads_the_scp_file(written, tmp_path):
    path = written(report_of(), ".scp")
    described = output_of("save2gdf", "-JSON", path)
    header = json.JSONDecoder(strict=False).raw_decode(described[described.index("{") :])[0]
    assert (header["TYPE"], header["Samplingrate"], header["NumberOfSamples"]) == ("SCP", 500, 600)
    assert [channel["Label"] for channel in header["CHANNEL"]] == list(STANDARD)
    output_of("save2gdf", "-CSV", path, tmp_path / "out.csv")
    np.testing.assert_allclose(np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).T, TWELVE_UV)


def test_the_aecg_schema_accepts_every_kind(shared, written):
    schema = etree.XMLSchema(file=shared / "data/formats/aecg-schema/schema/PORT_MT020001.xsd")
    for given in GIVEN.values():
        for anonymous in (False, True):
            schema.assertValid(etree.parse(written(given, ".xml", anonymous=anonymous)))


@pytest.mark.parametrize("kind", GIVEN)
def test_pyedflib_and_wfdb_read_the_same_signal(kind, written):
    recording = getattr(GIVEN[kind], "ecg", GIVEN[kind]).recording
    expected_uv = np.array([recording.lead(lead) for lead in recording.available_leads])
    held = np.isfinite(expected_uv)
    with pyedflib.EdfReader(str(written(GIVEN[kind], ".edf"))) as edf:
        assert edf.filetype == pyedflib.FILETYPE_EDFPLUS
        assert edf.getSignalLabels() == [f"ECG {lead}" for lead in recording.available_leads]
        assert {*edf.getSampleFrequencies()} == {recording.sample_rate_hz}
        samples_uv = np.array([edf.readSignal(row) for row in range(edf.signals_in_file)])
    np.testing.assert_allclose(samples_uv[held], expected_uv[held], atol=1e-6)
    record = wfdb.rdrecord(str(written(GIVEN[kind], ".hea").with_suffix("")))
    assert (record.fs, record.sig_name) == (recording.sample_rate_hz, list(recording.available_leads))
    np.testing.assert_allclose(record.p_signal.T * 1000, expected_uv, atol=1e-6)


@given_values(st.integers(2, 9000), st.sampled_from([100, 250, 257, 360, 500, 512, 1e6 / 1667, 800, 1000]))
def test_pyedflib_reads_any_length_at_any_rate(tmp_path_factory, count, rate_hz):
    path, samples_uv = tmp_path_factory.mktemp("edf") / "out.edf", np.arange(count)[None] % 1000
    write(Ecg(Recording(("II",), samples_uv, rate_hz)), path)
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.getSampleFrequency(0) == pytest.approx(rate_hz, rel=5e-4)
        np.testing.assert_allclose(edf.readSignal(0), samples_uv[0], atol=1e-6)
