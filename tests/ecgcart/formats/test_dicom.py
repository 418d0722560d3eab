"""DICOM as other makers write it, built here attribute by attribute."""

import io
from datetime import UTC, datetime

import numpy as np
import pytest
from pydicom import Dataset, FileMetaDataset, dcmwrite, uid

from ecgcart import read
from ecgcart.leads import CHEST, INDEPENDENT, LIMB, STANDARD
from tests.ecgcart.formats.making import COUNTS, RECORDING, assert_same_signal, refusal

IDS = dict(zip(STANDARD, (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8), strict=True))


def item(**attributes):
    dataset = Dataset()
    for keyword, value in attributes.items():
        setattr(dataset, keyword, value)
    return dataset


def code(value, meaning=""):
    return [item(CodeValue=value, CodeMeaning=meaning)]


def group(leads=STANDARD, *, stored=np.asarray, kind="<i2", source=None, channel=None, **attributes):
    """`stored` turns counts of 5 µV into what the file holds."""
    samples = stored(np.array([COUNTS[lead] for lead in leads]))
    scale = {"ChannelSensitivity": 5, "ChannelSensitivityUnitsSequence": code("uV")} | (channel or {})
    source = source or (lambda lead: code(f"5.6.3-9-{IDS[lead]}"))
    made = item(
        WaveformOriginality="ORIGINAL",
        NumberOfWaveformChannels=len(leads),
        NumberOfWaveformSamples=samples.shape[1],
        SamplingFrequency=500,
        WaveformBitsAllocated=8 * np.dtype(kind).itemsize,
        WaveformSampleInterpretation={"i2": "SS", "u2": "US", "i4": "SL"}[kind[1:]],
        ChannelDefinitionSequence=[item(ChannelSourceSequence=source(lead), **scale) for lead in leads],
    )
    made.update(item(**attributes))
    made.add_new("WaveformData", "OW", samples.T.astype(kind).tobytes())
    return made


def dicom(*groups, syntax=uid.ExplicitVRLittleEndian, **attributes):
    dataset = item(SOPClassUID=uid.TwelveLeadECGWaveformStorage, SOPInstanceUID="2.25.1", **attributes)
    dataset.WaveformSequence = list(groups)
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = syntax
    content = io.BytesIO()
    dcmwrite(content, dataset, enforce_file_format=True)
    return content.getvalue()


def median(**attributes):
    return group(stored=lambda counts: counts[:, :400] // 2, **attributes)


def thrice(counts):
    return np.tile(counts, 3)


MILLIVOLTS = {"ChannelSensitivity": 0.005, "ChannelSensitivityUnitsSequence": code("mV")}
ORDINARY = {
    "clean": dicom(group()),
    "implicit VR": dicom(group(), syntax=uid.ImplicitVRLittleEndian),
    "big-endian": dicom(group(kind=">i2"), syntax=uid.ExplicitVRBigEndian),
    "deflated": dicom(group(), syntax=uid.DeflatedExplicitVRLittleEndian),
    "no preamble": dicom(group())[132:],
    "a baseline": dicom(group(stored=lambda counts: counts - 100, channel={"ChannelBaseline": 500})),
    "mV": dicom(group(channel=MILLIVOLTS)),
    "a baseline in mV": dicom(group(stored=lambda counts: counts + 40, channel=MILLIVOLTS | {"ChannelBaseline": -0.2})),
    "a correction": dicom(group(channel={"ChannelSensitivity": 4, "ChannelSensitivityCorrectionFactor": 1.25})),
    "12 bits with their sign extended": dicom(group(channel={"WaveformBitsStored": 12})),
    "12 bits alone": dicom(group(stored=lambda counts: counts & 0xFFF, channel={"WaveformBitsStored": 12})),
    "12 bits unsigned": dicom(
        group(
            kind="<u2",
            stored=lambda counts: counts + 2048,
            channel={"WaveformBitsStored": 12, "ChannelBaseline": -10240},
        )
    ),
    "32 bits": dicom(group(kind="<i4", stored=lambda counts: counts * 1000, channel={"ChannelSensitivity": 0.005})),
    "a median beat first": dicom(median(MultiplexGroupLabel="MEDIAN BEAT"), group(INDEPENDENT)),
    "a derived beat first": dicom(median(WaveformOriginality="DERIVED"), group()),
    "leads backwards": dicom(group(STANDARD[::-1])),
    "leads in two groups": dicom(group(CHEST), group(LIMB)),
    "MDC codes": dicom(group(source=lambda lead: code(f"2:{IDS[lead]}", "Kanal"))),
    "private codes": dicom(group(source=lambda lead: code("P1", f"Lead {lead.upper()}"))),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(kind, saved):
    assert_same_signal(read(saved(ORDINARY[kind])))


def test_a_median_beat_that_does_not_say_so_gives_way_to_a_strip_with_fewer_leads(saved):
    ecg = read(saved(dicom(median(), group(["II"], stored=thrice))))
    np.testing.assert_array_equal(ecg.recording.samples_uv, [thrice(RECORDING.lead("II"))])
    assert not ecg.warnings


def test_a_code_wins_over_a_name_that_contradicts_it_with_a_warning(saved):
    content = dicom(group(source=lambda lead: code(f"2:{IDS[lead]}", "Lead II")))
    assert_same_signal(read(saved(content)), warning="coded as I is named II")


def test_a_second_strip_is_not_dropped_in_silence(saved):
    assert_same_signal(read(saved(dicom(group(), group()))), warning="a further strip")


def test_groups_recorded_one_after_another_keep_their_times(saved):
    recording = read(saved(dicom(group(LIMB), group(CHEST, MultiplexGroupTimeOffset=1200)))).recording
    np.testing.assert_array_equal(recording.lead("V1"), [*[np.nan] * 600, *RECORDING.lead("V1")])


def test_a_padding_value_of_zero_takes_no_sample_away(saved):
    padded = group()
    padded.add_new("WaveformPaddingValue", "OW", bytes(2))
    assert_same_signal(read(saved(dicom(padded))))


def test_without_a_sensitivity_the_unit_is_asked_for(saved):
    path = saved(dicom(group(channel={"ChannelSensitivity": None})))
    assert "--unit" in refusal(path)
    assert_same_signal(read(path, unit="5uV"))


def test_the_patient_the_time_and_the_other_carts_reading(saved):
    notes = [
        item(UnformattedTextValue="Sinus rhythm\r\nNormal ECG"),
        item(),
        item(ConceptNameCodeSequence=code("5.13.5-11"), NumericValue=0.388, MeasurementUnitsCodeSequence=code("s")),
        item(ConceptNameCodeSequence=code("2:16160"), NumericValue=420, ReferencedWaveformChannels=[1, 3]),
    ]
    attributes = {"SpecificCharacterSet": "ISO_IR 144", "PatientName": "Синтетик^А", "PatientAge": "006M"}
    attributes |= {"ContentDate": "20240307", "ContentTime": "0926", "TimezoneOffsetFromUTC": "-0500"}
    ecg = read(saved(dicom(group(), Manufacturer="Maker", WaveformAnnotationSequence=notes, **attributes)))
    assert (ecg.patient.name, ecg.age_years) == ("Синтетик, А", 0.5)
    assert ecg.recording.acquired_at == datetime(2024, 3, 7, 14, 26, tzinfo=UTC)
    assert (ecg.foreign.cart, ecg.foreign.measurements.qt_ms) == ("Maker", 388)
    assert ecg.foreign.statements == ("Sinus rhythm", "Normal ECG")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (dicom(median(MultiplexGroupLabel="MEDIAN BEAT")), "no rhythm strip"),
        (dicom(EncapsulatedDocument=b"%PDF"), "a picture or a PDF"),
        (dicom(group(NumberOfWaveformSamples=601)), "does not hold the samples"),
        (dicom(group(NumberOfWaveformSamples=2**31)), "over the limit"),
        (dicom(group(), median(MultiplexGroupLabel="MEDIAN BEAT"))[:-100], "cut short"),
    ],
    ids=["median alone", "PDF", "miscounted", "huge count", "cut in the median"],
)
def test_refusals(content, cause, saved):
    assert cause in refusal(saved(content))
