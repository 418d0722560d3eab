"""Make the archive and the settings file that every later release must open whole, from synthetic ECGs.

python -m tools.release_archive

Run it once for each release, before that is published. It writes what the files hold beside them, for the test.
"""

import dataclasses
import gzip
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone
from enum import Enum
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import click
import numpy as np

from ecgcart.analysis.values import Measurements
from ecgcart.archive.store import Archive, open_archive
from ecgcart.archive.tables import REVISION
from ecgcart.archive.values import CENTRAL, PACS, Action, Order, Query, Status, Stored
from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg, ForeignReading, Visit
from ecgcart.interpretation.values import Section, Statement, Summary
from ecgcart.patient import ClinicalClass, Drug, Patient, Race, Sex
from ecgcart.recording import Bandwidth, LeadOff, PacingSpike, Source, SourceKind, Span
from ecgcart.report import Report
from ecgcart.settings.analysis import AnalysisOptions, QtcFormula
from ecgcart.settings.bedside import BedsideSettings, ColourCode, Question
from ecgcart.settings.central import CentralSettings
from ecgcart.settings.device import DeviceSettings
from ecgcart.settings.hospital import DicomServer, HospitalSettings, PacsContent
from ecgcart.settings.printing import Layout, Paper, PrintOptions
from ecgcart.settings.review import ReviewSettings
from ecgcart.settings.store import Settings, save_settings, settings_path
from ecgcart.version import VERSION
from ecgcart.workflow import overreading
from ecgcart.workflow.filing import Filing

RELEASES = Path(__file__).parents[1] / "tests" / "ecgcart" / "archive" / "releases"
TECHNICIAN, REVIEWER = "Technician One", "Reviewer One"
START = datetime(2024, 3, 1, 9, 0, tzinfo=timezone(timedelta(hours=1)))
A = Patient(
    "TEST-001", "Synthétic", "Patient A", date(1960, 5, 4), None, Sex.FEMALE, Race.WHITE,
    (ClinicalClass.HYPERTENSION,), (Drug.DIGITALIS, Drug.DIURETIC), 165, 70.5, 140, 90,
)  # fmt: skip
B = Patient("TEST-002", "Синтетический", "Patient B", age_years=54, sex=Sex.MALE)
VISIT = Visit(TECHNICIAN, "Ward 1", "Test Hospital", "Physician One", "ACCESSION-1", "2.25.1")
RETIRED = Statement("in-no-catalogue", Section.MISCELLANEOUS, "A finding of another release", summary=Summary.ABNORMAL)
SETTINGS = Settings(
    institution="Test Hospital",
    analysis=AnalysisOptions(mains_hz=50, qtc_formula=QtcFormula.FRIDERICIA, comparison_interval_min=20),
    device=DeviceSettings("COM3", "text", 1000, ("II", "I", "V1", "V2", "V3", "V4", "V5", "V6"), uv_per_unit=0.5),
    printing=PrintOptions(layout=Layout.SIX_BY_TWO, paper=Paper.LETTER, rhythm_leads=("II", "V1"), low_pass_hz=40),
    bedside=BedsideSettings(lead_count=6, colour_code=ColourCode.AHA, required=(Question.ID,), location="Ward 1"),
    review=ReviewSettings(reviewer=REVIEWER),
    hospital=HospitalSettings(pacs=DicomServer("127.0.0.1", 11112, "PACS", tls=True), content=PacsContent.BOTH),
    central=CentralSettings("127.0.0.1", user="cart1", tls="verify-full", ca_file="ca.pem", automatic=False),
)


@click.command(help=__doc__)
@click.option("--output", type=Path, default=RELEASES / VERSION, help="The folder to write. Default: this release's.")
def main(output: Path) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["ECGCART_HOME"] = home
        save_settings(SETTINGS)
        with open_archive() as archive:
            _fill(Filing(archive, SETTINGS))
            expected = {
                "revision": REVISION,
                "archive": contents(archive),
                "settings": plain(SETTINGS),
                "types": stored_types(),
            }
        output.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(archive.name, output / "archive.sqlite")
        shutil.copyfile(settings_path(), output / "settings.json")
    (output / "expected.json.gz").write_bytes(gzip.compress(json.dumps(expected, indent=1).encode(), mtime=0))
    click.echo(f"Wrote {output}")


def contents(archive: Archive) -> Any:
    """All that a user can get out of an archive, as JSON values that are the same in every time zone."""
    entries = [entry for status in Status for entry in archive.search(Query(status=status, order=Order.OLDEST))]
    ecgs = {
        entry.id: {
            "entry": entry,
            "versions": (versions := archive.versions(entry.id)),
            "reports": [archive.load(entry.id, version.number).report for version in versions],
            "history": [other.id for other in archive.history(entry.patient, emulated=entry.emulated)],
            "namesakes": [other.id for other in archive.search(Query(entry.patient.name or entry.id))],
        }
        for entry in entries
    }
    return plain(
        {
            "ecgs": ecgs,
            "audit": archive.audit_trail(limit=None),
            "conflicts": archive.conflicts(),
            "statistics": archive.statistics(),
            "outbox": {destination: archive.outbox.waiting(destination) for destination in (CENTRAL, PACS)},
        }
    )


def plain(value: Any, *, own_zone: bool = False) -> Any:
    """Written apart from the archive's own encoding, so that a fault in that cannot hide. An array is its checksum."""
    if dataclasses.is_dataclass(value):
        value, own_zone = vars(value), own_zone or isinstance(value, Report)
    if isinstance(value, dict):
        return {name: plain(item, own_zone=own_zone) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, own_zone=own_zone) for item in value]
    if isinstance(value, np.ndarray):
        return f"{value.shape} {hashlib.sha256(value.astype('<f4').tobytes()).hexdigest()}"
    if isinstance(value, datetime) and value.tzinfo and not own_zone:
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    return value.value if isinstance(value, Enum) else value


def stored_types() -> dict[str, dict[str, Any]]:
    """By its path, each field that can be stored: whether it may be missing, and its choices if it has any."""
    found = {"action": {"required": True, "choices": _choices(Action)}}
    return found | dict(_fields(Report, "report")) | dict(_fields(Settings, "settings"))


def _fields(kind: Any, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    if not dataclasses.is_dataclass(kind):
        for part in get_args(kind):
            yield from _fields(part, path)
        return
    hints = get_type_hints(kind)
    for field in dataclasses.fields(kind):
        required = field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
        yield f"{path}.{field.name}", {"required": required, "choices": _choices(hints[field.name])}
        yield from _fields(hints[field.name], f"{path}.{field.name}")


def _choices(kind: Any) -> list[Any]:
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    return [choice for part in get_args(kind) for choice in _choices(part)]


def _fill(filing: Filing) -> None:
    alone = Filing(filing.archive, replace(SETTINGS, central=CentralSettings()))  # only such a cart confirms

    def file(ecg: Ecg) -> Stored:
        return filing.file(ecg, by=TECHNICIAN)

    first = file(_ecg("normal", A, 0))
    alone.save_review(first.id, _overread(first.report), based_on=1, by=REVIEWER, confirm=True)
    file(_ecg("anterior-infarction", A, 48))
    late = file(_ecg("atrial-fibrillation", A, 24))
    alone.save_review(late.id, overreading.add(late.report, RETIRED), based_on=1, by=REVIEWER, confirm=False)
    misfiled = file(_ecg("ventricular-pacing", A, 72, spikes=(PacingSpike(0.5, 2000, 0.5),)))
    filing.correct(misfiled.id, B, based_on=1, by=REVIEWER)
    emergency = file(_ecg("complete-block", Patient(), 96))
    filing.archive.acknowledge(emergency.id, by=TECHNICIAN)
    filing.correct(emergency.id, replace(B, given_name="Patient C"), based_on=1, by=TECHNICIAN)  # a conflict
    filing.reject(file(_faulty(_ecg("loose-electrode", B, 120))).id, by=TECHNICIAN)
    foreign = ForeignReading("Another cart", Measurements(heart_rate_bpm=70), ("Right bundle branch block",))
    imported = _ecg("rbbb", B, 0, source=Source(SourceKind.FILE, "SCP-ECG"), acquired_at=datetime(2020, 2, 29, 12))
    imported = replace(imported, foreign=foreign, warnings=("The file gives no time zone.",))
    filing.delete(file(imported).id, by=REVIEWER, reason="Imported by mistake")
    file(
        Ecg(synthetic_recording("normal", duration_s=5, rate_hz=250))
    )  # emulated, with every bit of its samples in use


def _ecg(scenario: str, patient: Patient, hours: int, **changed: Any) -> Ecg:
    """In whole counts of 5 µV, which keeps the archive small."""
    made = synthetic_recording(scenario, seed=hours)
    recording = replace(
        made,
        samples_uv=np.round(made.samples_uv / 5) * 5,
        acquired_at=START + timedelta(hours=hours),
        source=Source(SourceKind.DEVICE, "Synthetic patient"),
        bandwidth=Bandwidth(0.05, 150),
    )
    return Ecg(replace(recording, **changed), patient, VISIT)


def _faulty(ecg: Ecg) -> Ecg:
    samples = ecg.recording.samples_uv.copy()
    samples[:, 1000:1100] = np.nan
    faults = replace(ecg.recording, samples_uv=samples, gaps=(Span(2.0, 2.2),), lead_off=(LeadOff("V6", 0, 10),))
    return replace(ecg, recording=faults)


def _overread(report: Report) -> Report:
    limits = report.analysis.limits
    assert limits is not None
    report = overreading.with_limits(report, replace(limits, qrs_end_ms=limits.qrs_end_ms + 4))
    report = overreading.remove(report, report.interpretation.statements[0])
    report = overreading.write(report, "Written by the reviewer: <b>& µV", Summary.BORDERLINE_NORMAL)
    return overreading.with_comment(report, "A final comment.")


if __name__ == "__main__":
    main()
