"""HL7 annotated ECG. The rhythm may come in several sequence sets, which are laid out by their times."""

from datetime import datetime
from xml.etree.ElementTree import Element

from ...ecg import Visit
from ...errors import EcgError
from ...language import kept, tr
from ...recording import Bandwidth
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.demographics import age_in, names_in, patient_from, sex_in
from ..common.foreign import cart_name, foreign_reading
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError
from ..common.notes import apply_notes
from ..common.text import compact_time, number_in, positive_in
from ..common.timeline import laid_out
from ..common.xml_tree import numbers_in, part, text_at

FIGURE_CODES = {
    "heart_rate_bpm": "HEART_RATE",
    "rr_ms": "TIME_PD_RR",
    "p_duration_ms": "TIME_PD_P",
    "pr_ms": "TIME_PD_PR",
    "qrs_ms": "TIME_PD_QRS",
    "qt_ms": "TIME_PD_QT",
    "qtc_ms": "TIME_PD_QTc",
    "qtc_bazett_ms": "TIME_PD_QTcB",
    "qtc_fridericia_ms": "TIME_PD_QTcF",
    "p_axis_deg": "ANGLE_P_FRONT",
    "qrs_axis_deg": "ANGLE_QRS_FRONT",
    "t_axis_deg": "ANGLE_T_FRONT",
}
FILTER = "CTL_VBL_ATTR_FILTER"
AGE_CODE = "21612-7"
_SECONDS_IN = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6}


def read_aecg(root: Element, warnings: list[str]) -> Contents:
    rhythms = [series for series in root.iterfind("component/series") if _code(series) != "REPRESENTATIVE_BEAT"]
    if not rhythms:
        raise EcgError(tr("This HL7 aECG file holds no rhythm strip; export it again with its waveforms."))
    series = rhythms[0]
    if len(rhythms) > 1:
        warnings.append(kept("The file holds {count} rhythm series, of which the first was read.", count=len(rhythms)))
    channels, rate_hz = _signal(series)
    author = part(series, "author/seriesauthor")
    cart = cart_name(text_at(author, "manufacturerorganization/name"), text_at(author, "*/manufacturermodelname"))
    contents = Contents(
        "HL7 aECG",
        channels,
        rate_hz,
        _start(series) or _start(root),
        visit=Visit(
            technician=text_at(series, "secondaryperformer//name"),
            institution=text_at(root, ".//testingsite/location/name", ".//trialsite/location/name"),
        ),
        bandwidth=Bandwidth(*(_corner_hz(series, kind) for kind in ("HIGH_PASS", "LOW_PASS", "NOTCH"))),
        foreign=foreign_reading(cart, _figures(series), _statements(series)),
        warnings=warnings,
    )
    _add_patient(contents, root)
    apply_notes(contents, (root.findtext("text") or "").splitlines(), own_only=True)
    return contents


def _code(element: Element) -> str:
    return (text_at(element, "code@code") or "").upper().removeprefix("MDC_ECG_")


def _start(element: Element) -> datetime | None:
    return compact_time(
        text_at(element, "effectivetime/low@value", "effectivetime/center@value", "effectivetime@value")
    )


def _add_patient(contents: Contents, root: Element) -> None:
    subject = part(root, ".//trialsubject")
    person = part(subject, "subjectdemographicperson")
    family, given = text_at(person, "name/family"), text_at(person, "name/given")
    if not (family or given):
        family, given = names_in(text_at(person, "name"))
    born = compact_time(text_at(person, "birthtime@value"))
    ages = [part(found, "value") for found in root.iter("relatedobservation") if _code(found) == AGE_CODE]
    age = next((f"{age.get('value')} {age.get('unit', '')}" for age in ages if age.get("value")), None)
    contents.patient = patient_from(
        contents.warnings,
        id=text_at(subject, "id@extension"),
        family_name=family,
        given_name=given,
        birth_date=born.date() if born else None,
        age_years=age_in(age, contents.warnings),
        sex=sex_in(text_at(person, "administrativegendercode@code")),
    )


def _signal(series: Element) -> tuple[list[Channel], float | None]:
    pieces: list[tuple[int, Channel]] = []
    intervals_s = set()
    origin = _start(series)
    for group in series.iterfind("component/sequenceset"):
        sequences = group.findall("component/sequence")
        clock = next((part(found, "value") for found in sequences if _code(found).startswith("TIME")), Element(""))
        interval_s = _seconds(part(clock, "increment"))
        intervals_s.add(interval_s)
        head = part(clock, "head")
        began = None if head.get("unit") else compact_time(head.get("value"))
        origin = origin or began
        start_s = _seconds(head) or 0.0
        if began and origin:
            start_s = (began.replace(tzinfo=None) - origin.replace(tzinfo=None)).total_seconds()
        channels = [_channel(found) for found in sequences if found.find("value/digits") is not None]
        if len({len(channel.values) for channel in channels} - {0}) > 1:
            raise DamagedFileError(tr("its leads differ in length"))
        pieces += [(round(start_s / interval_s) if interval_s else 0, one) for one in channels if len(one.values)]
    if len(intervals_s) > 1:
        raise EcgError(tr("The file's leads differ in sample rate; export them at one rate."))
    interval_s = next(iter(intervals_s), None)
    return laid_out(pieces), round(1 / interval_s, 5) if interval_s else None


def _seconds(quantity: Element) -> float | None:
    value, unit_s = number_in(quantity.get("value")), _SECONDS_IN.get(quantity.get("unit", "").lower())
    return value * unit_s if value and unit_s else None


def _channel(sequence: Element) -> Channel:
    label = _code(sequence)
    origin, scale = part(sequence, "value/origin"), part(sequence, "value/scale")
    unit_uv, size = microvolts_in(scale.get("unit", "")), number_in(scale.get("value"))
    step_uv = size * unit_uv if size is not None and unit_uv else None
    values = numbers_in(sequence.findtext("value/digits"))
    if step_uv and unit_uv:
        values += (number_in(origin.get("value")) or 0) * (microvolts_in(origin.get("unit", "")) or unit_uv) / step_uv
    return Channel(label, lead_named(label), values, step_uv, unit_uv or 1.0)


def _corner_hz(series: Element, kind: str) -> float | None:
    for variable in series.iterfind("controlvariable/controlvariable"):
        if _code(variable) == f"{FILTER}_{kind}":
            for setting in variable.iterfind("component/controlvariable"):
                if _code(setting).endswith("_FREQ"):
                    return positive_in(text_at(setting, "value@value"))
    return None


def _figures(series: Element) -> dict[str, float | None]:
    """The representative beat's figures, or else the rhythm's. Those of one beat or one lead are passed over."""
    found: dict[str, float | None] = {}
    for owner in (*series.iterfind("derivation/derivedseries"), series):
        annotations = owner.findall("subjectof/annotationset/component/annotation")
        if owner is not series:
            annotations += owner.findall("subjectof/annotationset/component/annotation/component/annotation")
        for annotation in annotations:
            value = part(annotation, "value")
            if not any(lead_named(_code(boundary)) for boundary in annotation.iterfind("support//boundary")):
                seconds = _seconds(value)
                figure = seconds * 1000 if seconds and "TIME" in _code(annotation) else number_in(value.get("value"))
                if found.get(_code(annotation)) is None:
                    found[_code(annotation)] = figure
    figures = {name: found.get(code.upper()) for name, code in FIGURE_CODES.items()}
    return figures | {"qtc_ms": figures["qtc_ms"] or figures["qtc_bazett_ms"]}


def _statements(series: Element) -> list[str]:
    kinds = ("INTERPRETATION_STATEMENT", "INTERPRETATION_SUMMARY", "INTERPRETATION_COMMENT")
    lines = (
        text_at(found, "value", "value@displayname") for found in series.iter("annotation") if _code(found) in kinds
    )
    return list(dict.fromkeys(line.rstrip(", ") for line in lines if line))
