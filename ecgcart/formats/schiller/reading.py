"""The rhythm strip, the patient and the cart's reading in a SEMA export."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from ...ecg import Visit
from ...errors import EcgError
from ...language import kept, tr
from ...patient import Patient
from ...recording import Bandwidth
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.demographics import CM_PER_INCH, KG_PER_POUND, patient_from, race_in, sex_in
from ..common.foreign import cart_name, foreign_reading
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError, check_size
from ..common.text import compact_time, date_in, positive_in, whole_in
from ..common.xml_tree import numbers_in, part, text_at

_FIGURES = {
    "heart_rate_bpm": "HR",
    "rr_ms": "RR",
    "p_duration_ms": "P",
    "pr_ms": "PQ",
    "qrs_ms": "QRS",
    "qt_ms": "QT",
    "qtc_ms": "QTC",
    "p_axis_deg": "AXIS_P",
    "qrs_axis_deg": "AXIS_QRS",
    "t_axis_deg": "AXIS_T",
}
_METRIC = {"kg": 1.0, "g": 0.001, "lb": KG_PER_POUND, "lbs": KG_PER_POUND}
_METRIC |= {"cm": 1.0, "m": 100.0, "in": CM_PER_INCH, "inch": CM_PER_INCH}


def read_sema(root: Element, warnings: list[str]) -> Contents:
    rhythms = [
        (event, wave)
        for event in root.iter("event")
        for wave in event.iter("wavedata")
        if text_at(wave, "type") == "ECG_RHYTHMS"
    ]
    if not rhythms:
        raise EcgError(tr("This Schiller file holds no rhythm strip; export it again with its waveforms."))
    if len(rhythms) > 1:
        warnings.append(kept("The file holds {count} rhythm strips, of which the first was read.", count=len(rhythms)))
    (event, wave), exam = rhythms[0], part(root, "examdescript")
    unit_uv = microvolts_in(text_at(wave, "resolution/yres/units") or "")
    step_uv = positive_in(text_at(wave, "resolution/yres/unitperbit"), unit_uv or 0)
    check_size(len(wave.findall("channel")), 1)
    figures, filters = _by_name(event.iter("annotation_global")), _by_name(event.iter("filter"))
    readings = [each for each in event.findall("textdata") if text_at(each, "type") == "INTERPRETATION"]
    day, clock = (text_at(exam, f"startdatetime/{name}") or "" for name in ("date", "time"))
    return Contents(
        "Schiller SEMA XML",
        [_channel(channel, step_uv, unit_uv or 1.0) for channel in wave.findall("channel")],
        positive_in(text_at(wave, "resolution/samplerate/value")),
        compact_time(day + clock[:6]),
        _patient(part(root, "patdata"), figures, warnings),
        Visit(
            technician=text_at(exam, "idu/aquiring_user/name"),
            location=text_at(exam, "idu/aquiring_department/name"),
            institution=text_at(exam, "idu/aquiring_institute/name"),
            referring_physician=text_at(exam, "idu/referring_user/name"),
        ),
        Bandwidth(
            *(positive_in(filters.get(name)) for name in ("HIGHPASS_CUTOFF_FREQ", "LOWPASS_CUTOFF_FREQ", "MAINS"))
        ),
        foreign_reading(
            cart_name("Schiller", text_at(exam, "aquiringdevice/hardware/model")),
            {name: figures.get(own) for name, own in _FIGURES.items()},
            [line for each in readings for line in (each.findtext("textdata") or "").splitlines()],
        ),
        warnings=warnings,
    )


def _by_name(elements: Iterable[Element]) -> dict[str | None, str | None]:
    return {text_at(element, "name"): text_at(element, "value") for element in elements}


def _channel(element: Element, step_uv: float | None, unit_uv: float) -> Channel:
    label, spelling = text_at(element, "name") or "", text_at(element, "datastype") or "COMMASEPARATE"
    if not spelling.startswith("COMMASEPARATE"):
        raise EcgError(tr("This Schiller file's samples are not plain numbers; export them separated by commas."))
    values = numbers_in(element.findtext("data"))
    if whole_in(text_at(element, "samplecount")) not in (None, len(values)):
        raise DamagedFileError(tr("it holds fewer samples than it counts"))
    return Channel(label, lead_named(label), values, step_uv, unit_uv)


def _patient(person: Element, figures: dict[str | None, str | None], warnings: list[str]) -> Patient:
    def metric(name: str) -> float | None:
        unit = (text_at(person, f"{name}/unit") or "").lower()
        return positive_in(text_at(person, f"{name}/value"), _METRIC.get(unit, 0))

    return patient_from(
        warnings,
        id=text_at(person, "id"),
        family_name=text_at(person, "lastname"),
        given_name=text_at(person, "firstname"),
        birth_date=date_in(text_at(person, "birthdate"), warnings),
        sex=sex_in(text_at(person, "gender")),
        race=race_in((text_at(person, "ethnic") or "").removeprefix("ETHNIC_")),
        height_cm=metric("height"),
        weight_kg=metric("weight"),
        systolic_mmhg=whole_in(figures.get("BP_S")),
        diastolic_mmhg=whole_in(figures.get("BP_D")),
    )
