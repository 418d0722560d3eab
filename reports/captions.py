"""The words that a report uses for its patient, times, measurements and filters."""

from collections.abc import Iterator
from datetime import datetime

from ecgcart.analysis.trust_values import TrustTable
from ecgcart.analysis.values import Fault, Measurements
from ecgcart.comparison.pair import is_date_only
from ecgcart.ecg import Ecg
from ecgcart.language import date_text, later, number_text, time_text, tr, tr_in
from ecgcart.names import heading_of, name_of
from ecgcart.patient import describe_age
from ecgcart.recording import Bandwidth
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.translation import phrase_in_language, statement_name

SEPARATOR = "  ·  "
MISSING = "–"
LISTED_FROM_S = 15
CLIPPED = later("Off scale: cut to fit the page.")
REDUCED = later("Gain reduced where marked, to fit the page.")
FAULT_WORDS = {
    Fault.OFF: later("off", "lead fault"),
    Fault.FLAT: later("flat", "lead fault"),
    Fault.CLIPPED: later("clipped", "lead fault"),
    Fault.HUM: later("hum", "lead fault"),
    Fault.MUSCLE: later("noise", "lead fault"),
    Fault.WANDER: later("wander", "lead fault"),
    Fault.CONTRADICTS: later("does not add up", "lead fault"),
    Fault.OUT_OF_STEP: later("out of step", "lead fault"),
}


def number(value: float | None) -> str:
    return MISSING if value is None else f"{value:.0f}".replace("-", "−")


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s, 1), 60)
    return f"{minutes:.0f}:{seconds:02.0f}" if minutes else f"{number_text(seconds, 'g')} s"


def duration(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    if not minutes:
        return f"{number_text(round(time_s, 1), 'g')} s"
    return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"


def moment(time: datetime | None) -> str:
    """The time on the clock where it happened, with that clock's offset if it is known."""
    if time is None:
        return tr("Time not recorded")
    if is_date_only(time):
        return date_text(time)
    offset = f"{time:%z}"
    zone = "" if not offset else " UTC" if offset == "+0000" else f" UTC{offset[:3]}:{offset[3:5]}"
    return f"{time_text(time, seconds=True)}{zone.replace('-', '−')}"


def status(report: Report) -> str:
    confirmation = report.confirmation
    if confirmation is None:
        return tr("Unconfirmed")
    reviewer, time = confirmation.reviewer, moment(confirmation.at)
    if confirmation.account is None:
        return tr("Confirmed by {reviewer}, {time} (name unverified)", reviewer=reviewer, time=time)
    return tr("Confirmed by {reviewer}, {time}", reviewer=reviewer, time=time)


def tellings(report: Report) -> Iterator[str]:
    for told in report.filed.told if report.filed else ():
        values = ", ".join(map(phrase_in_language, told.values))
        yield tr(
            "{values}: told to {whom} by {by}, {time}", values=values, whom=told.whom, by=told.by, time=moment(told.at)
        )


def events(report: Report) -> Iterator[str]:
    """What the technician marked, and each episode of a long recording, in order of time."""
    recording = report.ecg.recording
    found = [(note.time_s, note.text or tr("Event marked")) for note in recording.notes]
    for episode in report.interpretation.episodes if recording.duration_s > LISTED_FROM_S else ():
        length = duration(episode.end_s - episode.start_s)
        found.append((episode.start_s, f"{statement_name(episode.statement_id, report.options.wording)}, {length}"))
    return (f"{clock(time_s)}  {words}" for time_s, words in sorted(found))


def identity(ecg: Ecg) -> Iterator[str]:
    patient, age_years = ecg.patient, ecg.age_years
    yield tr("ID {id}", id=patient.id) if patient.id else tr("No ID")
    if patient.birth_date:
        yield tr("Born {day}", day=patient.birth_date)
    yield tr("Age not given") if age_years is None else describe_age(age_years)
    yield heading_of(patient.sex) if patient.sex else tr("Sex not given")


def details(ecg: Ecg) -> Iterator[str]:
    patient, visit = ecg.patient, ecg.visit
    pressure = (patient.systolic_mmhg, patient.diastolic_mmhg)
    entries = {
        tr("Race"): patient.race and heading_of(patient.race),
        tr("Height"): patient.height_cm and f"{number_text(patient.height_cm, '.4g')} cm",
        tr("Weight"): patient.weight_kg and f"{number_text(patient.weight_kg, '.4g')} kg",
        tr("BP"): any(pressure) and "/".join(map(number, pressure)) + " mmHg",
        tr("Clinical class"): ", ".join(map(name_of, patient.classes)),
        tr("Drugs"): ", ".join(map(name_of, patient.drugs)),
        tr("Indication"): visit.indication,
        tr("Pacemaker"): visit.pacemaker and tr("yes"),
        tr("Comment"): visit.comment,
        tr("Institution"): visit.institution,
        tr("Location"): visit.location,
        tr("Technician"): visit.technician,
        tr("Referred by"): visit.referring_physician,
        tr("Accession"): visit.accession_number,
    }
    return (tr("{name}: {value}", name=name, value=value) for name, value in entries.items() if value)


def measurement_rows(measured: Measurements, trust: TrustTable | None = None) -> list[tuple[str, str, str]]:
    """Name, value and unit. A question mark follows a doubtful value."""

    def shown(name: str) -> str:
        return number(getattr(measured, name)) + (trust.mark(name) if trust else "")

    return [
        (tr("Heart rate"), shown("heart_rate_bpm"), "/min"),
        (tr("P duration"), shown("p_duration_ms"), "ms"),
        (tr_in("interval", "PR"), shown("pr_ms"), "ms"),
        ("QRS", shown("qrs_ms"), "ms"),
        ("QT", shown("qt_ms"), "ms"),
        (f"QTc {(measured.qtc_formula or '').capitalize()}".strip(), shown("qtc_ms"), "ms"),
        (tr("Axes P/QRS/T"), " / ".join(map(shown, ("p_axis_deg", "qrs_axis_deg", "t_axis_deg"))), "°"),
    ]


def scale(options: PrintOptions) -> Iterator[str]:
    yield f"{options.speed_mm_per_s} mm/s"
    gain = options.gain_mm_per_mv
    if options.half_gain_chest:
        yield tr("{gain} mm/mV, chest leads {half:g} mm/mV", gain=gain, half=gain / 2)
    else:
        yield f"{gain} mm/mV"


def band(bandwidth: Bandwidth) -> str:
    """Such as "0.05–150 Hz, notch 50 Hz"; empty when nothing is known."""
    high_pass, low_pass = bandwidth.high_pass_hz, bandwidth.low_pass_hz
    parts = []
    if high_pass is not None and low_pass:
        parts.append(f"{number_text(high_pass, '.3g')}–{number_text(low_pass, '.4g')} Hz")
    elif high_pass is not None:
        parts.append(tr("high-pass {hz:.3g} Hz", hz=high_pass) if high_pass else tr("from 0 Hz"))
    elif low_pass:
        parts.append(tr("low-pass {hz:.4g} Hz", hz=low_pass))
    if bandwidth.notch_hz:
        parts.append(tr("mains {hz:g} Hz", hz=bandwidth.notch_hz))
    return ", ".join(parts)
