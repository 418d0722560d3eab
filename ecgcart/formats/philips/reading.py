"""Philips Sierra XML, versions 1.03 to 1.04.02, compressed (XLI) or not."""

from xml.etree.ElementTree import Element

import numpy as np

from ...arrays import Ints
from ...ecg import Visit
from ...errors import EcgError
from ...language import tr
from ...leads import LIMB, STANDARD
from ...recording import Bandwidth
from ..common.contents import Channel, Contents
from ..common.demographics import CM_PER_INCH, KG_PER_POUND, age_in, patient_from, race_in, sex_in
from ..common.foreign import cart_name, foreign_reading
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError, check_size
from ..common.text import date_in, day_and_time, positive_in, whole_in
from ..common.xml_tree import base64_in, numbers_in, part, text_at, texts_at

_FIGURES = {
    "heart_rate_bpm": "heartrate",
    "rr_ms": "rrint",
    "p_duration_ms": "pdur",
    "pr_ms": "print meanprint",
    "qrs_ms": "qrsdur meanqrsdur",
    "qt_ms": "qtint meanqtint",
    "qtc_ms": "qtcb meanqtc",
    "qtc_bazett_ms": "qtcb",
    "qtc_fridericia_ms": "qtcf",
    "p_axis_deg": "pfrontaxis",
    "qrs_axis_deg": "qrsfrontaxis",
    "t_axis_deg": "tfrontaxis",
}
_CHUNK_HEAD_BYTES = 8
_MOST_XLI_SAMPLES = 120_000


def read_philips(root: Element, warnings: list[str]) -> Contents:
    waves, acquisition = part(root, "waveforms/parsedwaveforms"), part(root, "dataacquisition")
    signal, acquirer = part(acquisition, "signalcharacteristics"), part(acquisition, "acquirer")
    rate_hz = positive_in(text_at(waves, "@samplespersecond") or text_at(signal, "samplingrate"))
    step_uv = positive_in(text_at(waves, "@resolution") or text_at(signal, "resolution", "signalresolution"))
    if not text_at(waves, ".") or rate_hz is None:
        raise EcgError(tr("This Philips file holds no waveforms, or not their rate; export it again with them."))
    labels = _labels(waves, signal)
    count = round((positive_in(waves.get("durationperchannel")) or 0) * rate_hz / 1000)
    check_size(len(labels), count)
    rows = _rows(waves, labels, count)
    if count == round(11 * rate_hz):  # the eleventh second holds the calibration pulse
        rows = [row[: round(10 * rate_hz)] for row in rows]
    reading = (root.findall("interpretations/interpretation") or [Element("")])[-1]
    figures = part(
        reading,
        "globalmeasurements" if reading.find("globalmeasurements") is not None else "interpretationmeasurements",
    )
    statements = [text_at(line, "leftstatement") for line in reading.iterfind("statement")]
    contents = Contents(
        "Philips XML",
        [Channel(label, lead_named(label), row, step_uv) for label, row in zip(labels, rows, strict=True)],
        rate_hz,
        day_and_time(date_in(acquisition.get("date"), warnings), acquisition.get("time"), warnings),
        visit=Visit(
            technician=text_at(acquirer, "operator", "operator@id", "operatorid"),
            location=text_at(acquirer, "room", "departmentname"),
            institution=text_at(acquirer, "institutionname"),
        ),
        bandwidth=_bandwidth(waves, signal),
        foreign=foreign_reading(
            cart_name("Philips", text_at(acquisition, "machine")),
            texts_at(figures, _FIGURES),
            [*statements, text_at(reading, "severity")],
        ),
        warnings=warnings,
    )
    _add_patient(contents, part(root, "patient"))
    return contents


def _add_patient(contents: Contents, patient: Element) -> None:
    person, warnings = part(patient, "generalpatientdata"), contents.warnings
    ages = (
        f"{age} {unit}"
        for unit in ("years", "months", "weeks", "days", "hours")
        if (age := text_at(person, f"age/{unit}"))
    )
    contents.patient = patient_from(
        warnings,
        id=text_at(person, "patientid", "mrn"),
        family_name=text_at(person, "name/lastname"),
        given_name=text_at(person, "name/firstname"),
        birth_date=date_in(text_at(person, "age/dateofbirth"), warnings),
        age_years=age_in(next(ages, None), warnings),
        sex=sex_in(text_at(person, "sex")),
        race=race_in(text_at(person, "race")),
        height_cm=positive_in(text_at(person, "height/cm")) or positive_in(text_at(person, "height/inch"), CM_PER_INCH),
        weight_kg=positive_in(text_at(person, "weight/kg")) or positive_in(text_at(person, "weight/lb"), KG_PER_POUND),
        systolic_mmhg=whole_in(text_at(patient, ".//systolic/mmhg")),
        diastolic_mmhg=whole_in(text_at(patient, ".//diastolic/mmhg")),
    )


def _bandwidth(waves: Element, signal: Element) -> Bandwidth:
    high_pass, _, low_pass = (text_at(signal, "signalbandwidth") or "").partition("-")
    return Bandwidth(
        positive_in(waves.get("hipass") or text_at(signal, "hipass") or high_pass),
        positive_in(waves.get("lowpass") or text_at(signal, "lowpass") or low_pass),
        positive_in(waves.get("notchfilterfreqs", "").partition(" ")[0]),
    )


def _labels(waves: Element, signal: Element) -> list[str]:
    if labels := waves.get("leadlabels", "").split():
        return labels[: whole_in(waves.get("numberofleads"))]
    count = whole_in(text_at(signal, "numberchannelsvalid", "numberchannelsallocated")) or len(STANDARD)
    check_size(count, 1)
    # Version 1.03 names the set of leads, not each one.
    named = STANDARD if (text_at(signal, "leadset", "acquisitiontype") or "").upper() in ("STD-12", "10-WIRE") else ()
    return [named[row] if row < len(named) else f"channel {row + 1}" for row in range(count)]


def _rows(waves: Element, labels: list[str], count: int) -> list[Ints]:
    method = (text_at(waves, "@compression", "@compressmethod") or "uncompressed").lower()
    if waves.get("compressflag", "").lower() == "false":
        method = "uncompressed"
    if waves.get("dataencoding", "").lower() == "plain":
        values = numbers_in(waves.text).astype(np.int32)
    elif method == "xli":
        return _with_limb_leads(_expanded(base64_in(waves.text), labels, count), labels)
    elif method == "uncompressed":
        values = np.frombuffer(base64_in(waves.text), "<i2")
    else:
        raise EcgError(
            tr('Philips compression "{method}" is not known; export the file with XLI or none.', method=method[:20])
        )
    if not count or len(values) % count or len(values) < count * len(labels):
        raise DamagedFileError(tr("its leads do not hold the samples that it counts"))
    return list(values.reshape(-1, count)[: len(labels)])


def _expanded(data: bytes, labels: list[str], count: int) -> list[Ints]:
    """The library trusts the sizes in the data, so it gets one checked chunk at a time."""
    from sierraecg.lzw import LzwDecoder
    from sierraecg.xli import xli_decode_deltas

    if count > _MOST_XLI_SAMPLES:
        raise EcgError(
            tr(
                "This Philips file holds over {most_xli_samples} samples a lead; export a shorter part.",
                most_xli_samples=_MOST_XLI_SAMPLES,
            )
        )
    rows: list[Ints] = []
    position = 0
    for label in labels:
        head = data[position : position + _CHUNK_HEAD_BYTES]
        start = position + _CHUNK_HEAD_BYTES
        position = start + int.from_bytes(head[:4], "little")
        decoder = LzwDecoder(data[start:position], bits=10)
        expanded = [value for _, value in zip(range(2 * count + 3), iter(decoder.read, -1), strict=False)]
        expanded += [0] * (len(expanded) % 2)
        if position > len(data) or len(expanded) != 2 * count:
            raise DamagedFileError(tr("lead {label} does not hold the samples that it counts", label=label[:20]))
        rows.append(xli_decode_deltas(expanded, int.from_bytes(head[6:], "little", signed=True)).astype(np.int32))
    return rows


def _with_limb_leads(rows: list[Ints], labels: list[str]) -> list[Ints]:
    """Compressed, the four dependent limb leads hold only how far they are from what I and II predict."""
    if tuple(map(lead_named, labels[: len(LIMB)])) != LIMB:
        if {*map(lead_named, labels)} & {*LIMB[2:]}:
            raise EcgError(tr("This Philips file's limb leads are in an unknown order; export it uncompressed."))
        return rows
    one, two, three, right, left, foot = rows[: len(LIMB)]
    three = two - one - three
    return [one, two, three, -right - (one + two) // 2, (one - three) // 2 - left, (two + three) // 2 - foot, *rows[6:]]
