"""The words that a report uses for its patient, times, measurements and filters."""

from collections.abc import Iterator
from datetime import datetime

from ecgcart.analysis.values import Fault, Measurements
from ecgcart.comparison.pair import is_date_only
from ecgcart.ecg import Ecg
from ecgcart.patient import describe_age
from ecgcart.recording import Bandwidth
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

SEPARATOR = "  ·  "
MISSING = "–"
CLIPPED = "Off scale: cut to fit the page."
REDUCED = "Gain reduced where marked, to fit the page."
FAULT_WORDS = {
    Fault.OFF: "off",
    Fault.FLAT: "flat",
    Fault.CLIPPED: "clipped",
    Fault.HUM: "hum",
    Fault.MUSCLE: "noise",
    Fault.WANDER: "wander",
}


def number(value: float | None) -> str:
    return MISSING if value is None else f"{value:.0f}".replace("-", "−")


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s, 1), 60)
    return f"{minutes:.0f}:{seconds:02.0f}" if minutes else f"{seconds:g} s"


def duration(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    if not minutes:
        return f"{round(time_s, 1):g} s"
    return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"


def moment(time: datetime | None) -> str:
    """The time on the clock where it happened, with that clock's offset if it is known."""
    if time is None:
        return "Time not recorded"
    if is_date_only(time):
        return f"{time:%Y-%m-%d}"
    offset = f"{time:%z}"
    zone = "" if not offset else " UTC" if offset == "+0000" else f" UTC{offset[:3]}:{offset[3:5]}"
    return f"{time:%Y-%m-%d %H:%M:%S}{zone.replace('-', '−')}"


def status(report: Report) -> str:
    confirmation = report.confirmation
    return f"Confirmed by {confirmation.reviewer}, {moment(confirmation.at)}" if confirmation else "Unconfirmed"


def identity(ecg: Ecg) -> Iterator[str]:
    patient, age_years = ecg.patient, ecg.age_years
    yield f"ID {patient.id}" if patient.id else "No ID"
    if patient.birth_date:
        yield f"Born {patient.birth_date}"
    yield "Age not given" if age_years is None else describe_age(age_years)
    yield patient.sex.capitalize() if patient.sex else "Sex not given"


def details(ecg: Ecg) -> Iterator[str]:
    patient, visit = ecg.patient, ecg.visit
    pressure = (patient.systolic_mmhg, patient.diastolic_mmhg)
    entries = {
        "Race": patient.race and patient.race.capitalize(),
        "Height": patient.height_cm and f"{patient.height_cm:.4g} cm",
        "Weight": patient.weight_kg and f"{patient.weight_kg:.4g} kg",
        "BP": any(pressure) and "/".join(map(number, pressure)) + " mmHg",
        "Clinical class": ", ".join(patient.classes).replace("-", " "),
        "Drugs": ", ".join(patient.drugs).replace("-", " "),
        "Institution": visit.institution,
        "Location": visit.location,
        "Technician": visit.technician,
        "Referred by": visit.referring_physician,
        "Accession": visit.accession_number,
    }
    return (f"{name}: {value}" for name, value in entries.items() if value)


def measurement_rows(measured: Measurements) -> list[tuple[str, str, str]]:
    """Name, value and unit."""
    axes = (measured.p_axis_deg, measured.qrs_axis_deg, measured.t_axis_deg)
    return [
        ("Heart rate", number(measured.heart_rate_bpm), "/min"),
        ("P duration", number(measured.p_duration_ms), "ms"),
        ("PR", number(measured.pr_ms), "ms"),
        ("QRS", number(measured.qrs_ms), "ms"),
        ("QT", number(measured.qt_ms), "ms"),
        (f"QTc {(measured.qtc_formula or '').capitalize()}".strip(), number(measured.qtc_ms), "ms"),
        ("Axes P/QRS/T", " / ".join(map(number, axes)), "°"),
    ]


def scale(options: PrintOptions) -> Iterator[str]:
    yield f"{options.speed_mm_per_s} mm/s"
    chest = f", chest leads {options.gain_mm_per_mv / 2:g} mm/mV" if options.half_gain_chest else ""
    yield f"{options.gain_mm_per_mv} mm/mV{chest}"


def band(bandwidth: Bandwidth) -> str:
    """Such as "0.05–150 Hz, notch 50 Hz"; empty when nothing is known."""
    high_pass, low_pass = bandwidth.high_pass_hz, bandwidth.low_pass_hz
    parts = []
    if high_pass is not None and low_pass:
        parts.append(f"{high_pass:.3g}–{low_pass:.4g} Hz")
    elif high_pass is not None:
        parts.append(f"high-pass {high_pass:.3g} Hz" if high_pass else "from 0 Hz")
    elif low_pass:
        parts.append(f"low-pass {low_pass:.4g} Hz")
    if bandwidth.notch_hz:
        parts.append(f"mains {bandwidth.notch_hz:g} Hz")
    return ", ".join(parts)
