"""The XML of GE, Philips and HL7, cut down to what is read."""

import zlib
from base64 import b64encode, encodebytes
from datetime import date, datetime

import numpy as np
import pytest

from ecgcart import read
from ecgcart.leads import CHEST, INDEPENDENT, LIMB, STANDARD
from tests.ecgcart.formats.making import COUNTS, RECORDING, assert_same_signal, refusal


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def muse_wave(kind, leads, end=600, start_ms=lambda lead: 0):
    def lead_data(lead):
        data = COUNTS[lead][:end].astype("<i2").tobytes()
        scale = tags(LeadAmplitudeUnitsPerBit="5,0", LeadAmplitudeUnits="MICROVOLTS", LeadTimeOffset=start_ms(lead))
        samples = tags(LeadDataCRC32=zlib.crc32(data), WaveFormData=encodebytes(data).decode())
        return tags(LeadData=tags(LeadID=lead.upper(), LeadSampleCountTotal=end) + scale + samples)

    return tags(Waveform=tags(WaveformType=kind, SampleBase=500, HighPassFilter=16) + "".join(map(lead_data, leads)))


def muse(name="Synthetic", born="05-04-1960", rhythm=muse_wave("Rhythm", INDEPENDENT[::-1])):  # noqa: B008
    fragments = (tags(StmtText="Sinus rhythm"), tags(StmtFlag="ENDSLINE", StmtText="with PVCs"), tags(StmtText="LVH"))
    body = tags(
        PatientDemographics=tags(PatientLastName=name, DateofBirth=born, PatientAge="XX", HeightIN=65),
        TestDemographics=tags(AcquisitionDate="03-07-2024", AcquisitionTime="09:26:53"),
        RestingECGMeasurements=tags(PRInterval="XX", QRSDuration=92, RAxis=319),
        Diagnosis="".join(tags(DiagnosisStatement=fragment) for fragment in fragments),
    )
    return '<!DOCTYPE RestingECG SYSTEM "restecg.dtd">' + tags(
        RestingECG=body + muse_wave("Median", LIMB, 300) + rhythm
    )


def aecg(*sets, unit="uV", scale=5, origin=0):
    """Each set is its leads, and its first and last sample."""

    def sequence(code, value):
        return tags(component=tags(sequence=f'<code code="{code}"/><value>{value}</value>'))

    def sequence_set(leads, start, end):
        clock = sequence("TIME_RELATIVE", f'<head value="{2 * start}" unit="ms"/><increment value="2" unit="ms"/>')
        units = f'<origin value="{origin * scale}" unit="{unit}"/><scale value="{scale}" unit="{unit}"/>'
        digits = {lead: tags(digits="\n".join(map(str, COUNTS[lead][start:end] - origin))) for lead in leads}
        return tags(sequenceSet=clock + "".join(sequence(f"MDC_ECG_LEAD_{one}", units + digits[one]) for one in leads))

    series = "".join(tags(component=sequence_set(*one)) for one in sets or [(STANDARD, 0, 600)])
    return f'<AnnotatedECG xmlns="urn:hl7-org:v3">{tags(component=tags(series=series))}</AnnotatedECG>'


def cardiosoft(counts=COUNTS):
    waves = (f'<WaveformData lead="{lead}">{",".join(map(str, row))}</WaveformData>' for lead, row in counts.items())
    head = '<SampleRate units="Hz">500</SampleRate><Resolution units="uVperLsb">5</Resolution>'
    return tags(CardiologyXML=tags(StripData=head + "".join(waves)))


def philips(rows):
    waves = (
        f'<parsedwaveforms dataencoding="Base64" samplespersecond="500" resolution="5" numberofleads="12" '
        f'durationperchannel="{2 * rows.shape[1]}" leadlabels="{" ".join(STANDARD)}">'
        f"{b64encode(rows.astype('<i2').tobytes()).decode()}</parsedwaveforms>"
    )
    return tags(restingecgdata=tags(waveforms=waves))


ORDINARY = {
    "MUSE": muse(),
    "MUSE in an envelope": tags(Export=muse().partition(">")[2]),
    "CardioSoft": cardiosoft(),
    "Philips": philips(np.array(list(COUNTS.values()))),
    "aECG": aecg(),
    "aECG in mV with an origin": aecg(unit="mV", scale=0.005, origin=-200),
    "aECG in two halves": aecg((INDEPENDENT, 0, 300), (INDEPENDENT, 300, 600)),
    "aECG with a piece repeated": aecg((["II"], 0, 150), (STANDARD, 0, 600)),
    "a blank line before the declaration": '\n<?xml version="1.0"?>' + aecg() + "\0",
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(kind, saved):
    assert_same_signal(read(saved(ORDINARY[kind])))


@pytest.mark.parametrize(
    ("declared", "used", "name"),
    [
        ("ISO-8859-1", "cp1252", "Šynthétique"),
        ("ISO-8859-1", "utf-8", "Synthétique"),
        ("windows-1251", "cp1251", "Синтетик"),
        ("Shift_JIS", "shift_jis", "合成"),
        ("GB2312", "gb2312", "合成"),
        ("UTF-16", "utf-16", "Synthétique"),
        ("UTF-16", "utf-8", "Synthétique"),
        ("UTF-8", "utf-16", "Synthétique"),
    ],
)
def test_any_declared_encoding_and_files_saved_again_in_another(declared, used, name, saved):
    ecg = read(saved(f'<?xml version="1.0" encoding="{declared}"?>{muse(name)}'.encode(used)))
    assert ecg.patient.family_name == name
    assert_same_signal(ecg)


def test_muse_gives_the_patient_the_filters_and_its_reading(saved):
    ecg = read(saved(muse()))
    assert (ecg.patient.birth_date, ecg.patient.height_cm) == (date(1960, 5, 4), 165.1)
    assert ecg.recording.acquired_at == datetime(2024, 3, 7, 9, 26, 53)
    assert ecg.recording.bandwidth.high_pass_hz == 0.16
    figures = ecg.foreign.measurements
    assert (figures.pr_ms, figures.qrs_ms, figures.qrs_axis_deg) == (None, 92, -41)
    assert ecg.foreign.statements == ("Sinus rhythm with PVCs", "LVH")


def test_one_muse_date_with_its_day_first_turns_the_others(saved):
    ecg = read(saved(muse(born="25-04-1960")))
    assert (ecg.patient.birth_date, ecg.recording.acquired_at.date()) == (date(1960, 4, 25), date(2024, 7, 3))


def test_leads_recorded_one_after_another_are_not_taken_as_simultaneous(saved):
    in_turn = muse(rhythm=muse_wave("Rhythm", STANDARD, 300, lambda lead: 600 * (lead in CHEST)))
    for text, start in ((in_turn, 0), (aecg((LIMB, 0, 300), (CHEST, 300, 600)), 300)):
        ecg = read(saved(text))
        np.testing.assert_array_equal(ecg.recording.lead("V1"), [*[np.nan] * 300, *RECORDING.lead("V1")[start:][:300]])
        assert [group.leads[-1] for group in ecg.recording.groups] == ["II", "V6"]


def test_ges_mark_for_a_lost_sample_is_no_voltage(saved):
    ecg = read(saved(cardiosoft(COUNTS | {"V1": [-32768, *COUNTS["V1"][1:]]})))
    np.testing.assert_array_equal(ecg.recording.lead("V1"), [np.nan, *RECORDING.lead("V1")[1:]])


def test_the_philips_calibration_pulse_is_cut_off_in_any_format(saved):
    strip = np.tile(list(COUNTS.values()), 9)[:, :5000]
    rows = np.hstack([strip, np.tile(np.repeat([0, 200, 0], [350, 100, 50]), (12, 1))])
    for text in (philips(rows), cardiosoft(dict(zip(STANDARD, rows, strict=True)))):
        np.testing.assert_array_equal(read(saved(text)).recording.lead("V6"), 5 * strip[-1])


BOMB = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'<!DOCTYPE a [<!ENTITY e0 "x">{BOMB}]><RestingECG>&e9;</RestingECG>', "entities"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><RestingECG>&e;</RestingECG>', "entities"),
        (muse(rhythm=""), "no rhythm strip"),
        (muse().replace("<LeadDataCRC32>", "<LeadDataCRC32>1"), "checksum"),
        (muse().replace(">600<", ">601<"), "does not hold the samples"),
        (aecg().replace("<digits>", "<digits>1 ", 1), "differ in length"),
        (aecg().replace("<digits>", "<digits>1 x "), "not a number"),
        (tags(Export=cardiosoft() * 2), "2 ECGs"),
        ("<html><body/></html>", '"html" is not a known kind'),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals(text, cause, saved):
    assert cause in refusal(saved(text))
