"""HL7 annotated ECG. It has no mark for a lost sample, so each unbroken stretch is a sequence set of its own."""

from collections import defaultdict
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...arrays import runs
from ...version import VERSION
from ..common.notes import IDENTITY_KEYS, note_lines
from ..common.outgoing import Outgoing
from ..common.text import one_line
from .reading import AGE_CODE, FIGURE_CODES, FILTER

_MDC = "2.16.840.1.113883.6.24"
_ACT_CODE = "2.16.840.1.113883.5.4"
_CPT = "2.16.840.1.113883.6.12"
_LOINC = "2.16.840.1.113883.6.1"
_GENDER = "2.16.840.1.113883.5.1"
_UNITS = {"ms": "ms", "deg": "deg", "bpm": "/min"}


def aecg_bytes(outgoing: Outgoing) -> bytes:
    namespaces = {"xmlns": "urn:hl7-org:v3", "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance"}
    root = Element("AnnotatedECG", namespaces)
    _add(root, "id", root=str(outgoing.identifier("aECG", outgoing.statements())).upper())
    _add(root, "code", code="93000", codeSystem=_CPT)
    _add(root, "text").text = "\n".join(note_lines(outgoing.ecg, held=IDENTITY_KEYS))
    _add_period(root, outgoing)
    _add_subject(_add(root, "componentOf/timepointEvent/componentOf/subjectAssignment"), outgoing)
    if outgoing.ecg.age_years is not None:
        age = _add(root, "controlVariable/relatedObservation")
        _add(age, "code", code=AGE_CODE, codeSystem=_LOINC)
        _add_value(age, "PQ", value=f"{outgoing.ecg.age_years:.6f}".rstrip("0").rstrip("."), unit="a")
    series = _add(root, "component/series")
    _add(series, "code", code="RHYTHM", codeSystem=_ACT_CODE)
    _add_period(series, outgoing)
    device = _add(series, "author/seriesAuthor/manufacturedSeriesDevice")
    _add(device, "manufacturerModelName").text = "ecgcart"
    _add(device, "softwareName").text = f"ecgcart {VERSION}"
    _add_filters(series, outgoing)
    _add_signal(series, outgoing)
    _add_reading(series, outgoing)
    indent(root)
    content: bytes = tostring(root, "utf-8", xml_declaration=True)
    return content + b"\n"


def _add(parent: Element, path: str, /, **attributes: str) -> Element:
    """New elements, one within another. The last takes the attributes."""
    for name in path.split("/"):
        parent = SubElement(parent, name)
    parent.attrib.update(attributes)
    return parent


def _add_value(parent: Element, kind: str, **attributes: str) -> Element:
    return _add(parent, "value", **{"xsi:type": kind}, **attributes)


def _add_coded(parent: Element, path: str, code: str) -> Element:
    element = _add(parent, path)
    _add(element, "code", code=f"MDC_ECG_{code}", codeSystem=_MDC)
    return element


def _stamp(time: datetime) -> str:
    return f"{time.year:04}{time:%m%d%H%M%S}" + f".{time:%f}" * bool(time.microsecond) + f"{time:%z}"[:5]


def _add_period(parent: Element, outgoing: Outgoing) -> None:
    period = _add(parent, "effectiveTime")
    _add(period, "low", value=_stamp(outgoing.time))
    _add(period, "high", value=_stamp(outgoing.time + timedelta(seconds=outgoing.ecg.recording.duration_s)))


def _add_subject(assignment: Element, outgoing: Outgoing) -> None:
    patient = outgoing.ecg.patient
    subject = _add(assignment, "subject/trialSubject")
    _add(subject, "id", **({"extension": text} if (text := one_line(patient.id)) else {"nullFlavor": "NI"}))
    person = _add(subject, "subjectDemographicPerson")
    if patient.name:
        name = _add(person, "name")
        for tag, value in (("given", patient.given_name), ("family", patient.family_name)):
            if value:
                _add(name, tag).text = one_line(value)
    _add(person, "administrativeGenderCode", code=patient.sex[0].upper() if patient.sex else "UN", codeSystem=_GENDER)
    if patient.birth_date:
        _add(person, "birthTime", value=patient.birth_date.isoformat().replace("-", ""))
    _add(assignment, "componentOf/clinicalTrial/id", nullFlavor="NA")


def _add_filters(series: Element, outgoing: Outgoing) -> None:
    band = outgoing.ecg.recording.bandwidth
    for kind, hz in (("HIGH_PASS", band.high_pass_hz), ("LOW_PASS", band.low_pass_hz), ("NOTCH", band.notch_hz)):
        if hz:
            variable = _add_coded(series, "controlVariable/controlVariable", f"{FILTER}_{kind}")
            setting = f"{FILTER}_{'NOTCH' if kind == 'NOTCH' else 'CUTOFF'}_FREQ"
            _add_value(_add_coded(variable, "component/controlVariable", setting), "PQ", value=f"{hz:g}", unit="Hz")


def _add_signal(series: Element, outgoing: Outgoing) -> None:
    counts, rate_hz = outgoing.counts(), outgoing.ecg.recording.sample_rate_hz
    rows_of_stretch = defaultdict(list)
    for row, lost in enumerate(counts.lost):
        for stretch in runs(~lost):
            rows_of_stretch[stretch].append(row)
    for (start, end), rows in sorted(rows_of_stretch.items()):
        group = _add(series, "component/sequenceSet")
        clock = _add(group, "component/sequence")
        _add(clock, "code", code="TIME_ABSOLUTE", codeSystem=_ACT_CODE)
        times = _add_value(clock, "GLIST_TS")
        _add(times, "head", value=_stamp(outgoing.time + timedelta(seconds=start / rate_hz)))
        _add(times, "increment", value=f"{1 / rate_hz:.15f}".rstrip("0"), unit="s")
        for row in rows:
            value = _add_value(_add_coded(group, "component/sequence", f"LEAD_{counts.leads[row].upper()}"), "SLIST_PQ")
            _add(value, "origin", value=f"{counts.offsets[row] * counts.step_uv:.0f}", unit="uV")
            _add(value, "scale", value=f"{counts.step_uv:g}", unit="uV")
            _add(value, "digits").text = " ".join(map(str, counts.values[row, start:end].tolist()))


def _add_reading(series: Element, outgoing: Outgoing) -> None:
    if not (statements := outgoing.statements()):
        return
    annotations = _add(series, "subjectOf/annotationSet")
    for name, code in FIGURE_CODES.items():
        if (value := getattr(outgoing.measurements, name)) is not None:
            figure = _add_coded(annotations, "component/annotation", code)
            _add_value(figure, "PQ", value=str(value), unit=_UNITS[name.rpartition("_")[2]])
    interpretation = _add_coded(annotations, "component/annotation", "INTERPRETATION")
    for line in statements:
        _add_value(_add_coded(interpretation, "component/annotation", "INTERPRETATION_STATEMENT"), "ST").text = line
