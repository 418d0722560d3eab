"""GE's two XML exports: MUSE and CardioSoft."""

import re
import zlib
from datetime import datetime
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np

from ...arrays import Floats, Ints
from ...ecg import Visit
from ...errors import EcgError
from ...language import kept, tr
from ...recording import Bandwidth
from ..common.choices import microvolts_in
from ..common.contents import Channel, Contents
from ..common.demographics import CM_PER_INCH, KG_PER_POUND, age_in, is_given, patient_from, race_in, sex_in
from ..common.foreign import cart_name, foreign_reading
from ..common.lead_names import lead_named
from ..common.limits import DamagedFileError
from ..common.text import date_in, day_and_time, number_in, positive_in, whole_in
from ..common.timeline import laid_out
from ..common.xml_tree import base64_in, numbers_in, part, text_at, texts_at

_FIGURES = {
    "heart_rate_bpm": "ventricularrate",
    "rr_ms": "rrinterval",
    "p_duration_ms": "pduration",
    "pr_ms": "printerval pqinterval",
    "qrs_ms": "qrsduration",
    "qt_ms": "qtinterval",
    "qtc_ms": "qtcorrected qtcinterval",
    "qtc_fridericia_ms": "qtcfrederica",
    "p_axis_deg": "paxis",
    "qrs_axis_deg": "raxis",
    "t_axis_deg": "taxis",
}
_LOST = -32768
_NO_RHYTHM = "This GE file holds no rhythm strip; export it again with its waveforms."


def read_muse(root: Element, warnings: list[str]) -> Contents:
    rhythms = [wave for wave in root.iter("waveform") if (text_at(wave, "waveformtype") or "").lower() == "rhythm"]
    if not rhythms:
        raise EcgError(_NO_RHYTHM)
    rhythm = rhythms[0]
    if len(rhythms) > 1:
        warnings.append(kept("The file holds {count} rhythm strips, of which the first was read.", count=len(rhythms)))
    person, test = part(root, "patientdemographics"), part(root, "testdemographics")
    age = text_at(person, "patientage")
    rate_hz = positive_in(text_at(rhythm, "samplebase"), 10 ** (number_in(text_at(rhythm, "sampleexponent")) or 0))
    order = _date_order(root)
    return Contents(
        "GE MUSE XML",
        _muse_channels(rhythm.findall(".//leaddata"), rate_hz),
        rate_hz,
        day_and_time(
            date_in(text_at(test, "acquisitiondate"), warnings, order=order), text_at(test, "acquisitiontime"), warnings
        ),
        patient_from(
            warnings,
            id=text_at(person, "patientid"),
            family_name=text_at(person, "patientlastname"),
            given_name=text_at(person, "patientfirstname"),
            birth_date=date_in(text_at(person, "dateofbirth"), warnings, order=order),
            age_years=age_in(f"{age} {text_at(person, 'ageunits') or ''}" if is_given(age) else None, warnings),
            sex=sex_in(text_at(person, "gender")),
            race=race_in(text_at(person, "race")),
            height_cm=positive_in(text_at(person, "heightcm")) or positive_in(text_at(person, "heightin"), CM_PER_INCH),
            weight_kg=positive_in(text_at(person, "weightkg"))
            or positive_in(text_at(person, "weightlbs"), KG_PER_POUND),
            systolic_mmhg=whole_in(text_at(root, ".//systolicbp")),
            diastolic_mmhg=whole_in(text_at(root, ".//diastolicbp")),
        ),
        Visit(
            technician=text_at(test, "acquisitiontechlastname"),
            location=text_at(test, "locationname"),
            institution=text_at(test, "sitename"),
            referring_physician=text_at(test, "referringmdlastname"),
        ),
        Bandwidth(
            positive_in(text_at(rhythm, "highpassfilter"), 0.01),
            positive_in(text_at(rhythm, "lowpassfilter")),
            positive_in(text_at(rhythm, "acfilter")),
        ),
        foreign_reading(
            cart_name("GE", text_at(test, "acquisitiondevice")),
            texts_at(part(root, "restingecgmeasurements"), _FIGURES),
            _muse_statements(part(root, "diagnosis")),
        ),
        warnings=warnings,
    )


def _date_order(root: Element) -> Literal["dmy", "mdy"]:
    """MUSE puts the month first, unless one of the file's dates shows that its site does not."""
    dates = (text_at(root, f".//{name}") or "" for name in ("acquisitiondate", "dateofbirth", "editdate"))
    return "dmy" if any(re.match(r"(1[3-9]|2\d|3[01])[-/]", day) for day in dates) else "mdy"


def _muse_channels(leads: list[Element], rate_hz: float | None) -> list[Channel]:
    """Leads that were recorded one group after another each say when they began, in ms or in samples."""
    starts = [
        round((number_in(text_at(lead, "leadtimeoffset")) or 0) * (rate_hz or 0) / 1000)
        or whole_in(text_at(lead, "leadoffsetfirstsample"))
        or 0
        for lead in leads
    ]
    return laid_out(list(zip(starts, map(_muse_channel, leads), strict=True)))


def _with_losses(counts: Floats | Ints) -> Floats:
    return np.where(counts == _LOST, np.nan, counts)


def _muse_channel(lead: Element) -> Channel:
    label = text_at(lead, "leadid") or ""
    data = base64_in(lead.findtext("waveformdata"))
    if whole_in(text_at(lead, "leadsamplesize")) not in (None, 2):
        raise EcgError(tr("This MUSE file's samples are not of 16 bits; export it again with 16-bit samples."))
    if len(data) != 2 * (whole_in(text_at(lead, "leadsamplecounttotal")) or len(data) // 2):
        raise DamagedFileError(tr("lead {label} does not hold the samples that it counts", label=label[:20]))
    if (checksum := number_in(text_at(lead, "leaddatacrc32"))) and checksum % 2**32 != zlib.crc32(data):
        raise DamagedFileError(tr("the checksum of lead {label} is wrong", label=label[:20]))
    unit_uv = microvolts_in(text_at(lead, "leadamplitudeunits") or "")
    step_uv = positive_in(text_at(lead, "leadamplitudeunitsperbit"), unit_uv) if unit_uv else None
    return Channel(label, lead_named(label), _with_losses(np.frombuffer(data, "<i2")), step_uv, unit_uv or 1.0)


def _muse_statements(diagnosis: Element) -> list[str]:
    """A line may come in fragments, of which the last is flagged."""
    lines = [""]
    for statement in diagnosis.iter("diagnosisstatement"):
        lines[-1] += f" {text_at(statement, 'stmttext') or ''}"
        if any((text_at(flag, ".") or "").upper() == "ENDSLINE" for flag in statement.iter("stmtflag")):
            lines.append("")
    return [line.replace(" ,", ",") for line in lines]


def read_cardiosoft(root: Element, warnings: list[str]) -> Contents:
    strip = next((found for found in root.iter("stripdata") if found.find("waveformdata") is not None), None)
    if strip is None:
        raise EcgError(_NO_RHYTHM)
    unit_uv = microvolts_in(re.sub("(?i)(per|/)lsb", "", text_at(strip, "resolution@units") or "uV"))
    step_uv = positive_in(text_at(strip, "resolution"), unit_uv) if unit_uv else None
    channels = [
        Channel(label, lead_named(label), _with_losses(numbers_in(wave.text)), step_uv, unit_uv or 1.0)
        for wave in strip.iterfind("waveformdata")
        for label in [wave.get("lead", "")]
    ]
    if len(channels[0].values) < (whole_in(text_at(strip, "channelsamplecounttotal")) or 0):
        raise DamagedFileError(tr("its leads do not hold the samples that it counts"))
    person, visit, filters = part(root, "patientinfo"), part(root, "patientvisit"), part(root, "filtersetting")
    born = _cardiosoft_time(part(person, "birthdatetime"))
    age = text_at(person, "age")
    return Contents(
        "GE CardioSoft XML",
        channels,
        positive_in(text_at(strip, "samplerate")),
        _cardiosoft_time(part(root, "observationdatetime")),
        patient_from(
            warnings,
            id=text_at(person, "pid"),
            family_name=text_at(person, "name/familyname"),
            given_name=text_at(person, "name/givenname"),
            birth_date=born.date() if born else None,
            age_years=age_in(f"{age} {text_at(person, 'age@units') or ''}" if is_given(age) else None, warnings),
            sex=sex_in(text_at(person, "gender")),
            race=race_in(text_at(person, "race")),
            height_cm=_cardiosoft_amount(part(person, "height"), {"ce": 1.0, "cm": 1.0, "in": CM_PER_INCH}),
            weight_kg=_cardiosoft_amount(part(person, "weight"), {"ki": 1.0, "kg": 1.0, "po": KG_PER_POUND}),
            systolic_mmhg=whole_in(text_at(visit, "sysbp")),
            diastolic_mmhg=whole_in(text_at(visit, "diabp")),
        ),
        Visit(
            technician=text_at(root, "clinicalinfo/technician"),
            institution=text_at(visit, "servicingfacility/name"),
            referring_physician=text_at(visit, "referringdoctor"),
            accession_number=text_at(visit, "ordernumber"),
        ),
        Bandwidth(
            positive_in(text_at(filters, "highpass")),
            positive_in(text_at(filters, "lowpass")),
            next((float(hz) for hz in (50, 60) if (text_at(filters, f"filter{hz}hz") or "").lower() == "yes"), None),
        ),
        foreign_reading(
            cart_name("GE", text_at(root, "clinicalinfo/deviceinfo/desc")),
            texts_at(part(root, "restingecgmeasurements"), _FIGURES),
            [line.text for line in root.iterfind("interpretation/diagnosis/diagnosistext")],
        ),
        warnings=warnings,
    )


def _cardiosoft_amount(element: Element, units: dict[str, float]) -> float | None:
    factor = units.get(element.get("units", "").lower()[:2])
    return positive_in(element.text, factor) if factor else None


def _cardiosoft_time(element: Element) -> datetime | None:
    names = ("year", "month", "day", "hour", "minute", "second")
    year, month, day, hour, minute, second = (whole_in(text_at(element, name)) or 0 for name in names)
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None
