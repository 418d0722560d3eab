"""`ecgcart record`: the main job, with no screen."""

import contextlib
import unicodedata
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecgcart.drivers.devices import NAMES
from ecgcart.errors import EcgError
from ecgcart.patient import Patient

from ..options import archive_option, json_option, language_option, not_empty, patient_options

if TYPE_CHECKING:
    from ecgcart.ecg import Ecg
    from ecgcart.recording import Recording
    from ecgcart.report import Report
    from ecgcart.settings.device import DeviceSettings
    from ecgcart.settings.store import Settings

DURATION_S = 10.0
# Nobody need wait for an emulated patient.
EMULATOR_SPEED = 20.0


@click.command("record", short_help="Record, interpret and store a 10 s ECG.")
@click.option(
    "--port",
    metavar="PORT",
    callback=not_empty,
    help="A serial port, or demo, demo:NAME or demo:FILE. Default: the set-up's.",
)
@click.option("--driver", type=click.Choice(NAMES), help="The kind of ECG module. Default: the set-up's.")
@click.option("--pdf", type=click.Path(path_type=Path), metavar="OUT.pdf", help="Write the report to this file.")
@json_option
@archive_option
@click.option("--id", "patient_id", metavar="ID", help="The patient's ID, which links their ECGs.")
@click.option("--family-name", metavar="NAME")
@click.option("--given-name", metavar="NAME")
@click.option("--born", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="Date of birth.")
@language_option
@patient_options
def command(
    port: str | None,
    driver: str | None,
    pdf: Path | None,
    as_json: bool,
    archive: str | None,
    patient_id: str | None,
    family_name: str | None,
    given_name: str | None,
    born: datetime | None,
    entered: Patient,
) -> None:
    """Record 10 s, interpret them, store the ECG and print the result. With no port set up, the emulator plays.

    Exits 1 if the ECG could not be recorded or stored, or the PDF not written. A recorded ECG is kept even then.

    \b
    Example:
      ecgcart record --port demo:bigeminy --id TEST-001 --age 64 --sex female --pdf ecg.pdf
    """
    from ecgcart.ecg import Ecg, Visit
    from ecgcart.settings.store import load_settings

    from ..answers import answer, json_line, plain_text
    from ..sources import pdf_path

    chosen, damage = load_settings()
    device = chosen.device.overridden(port, driver)
    source = device.port or "demo"
    try:
        if damage and not port:  # a real device may have been set up, and the emulator must not take its place
            raise EcgError(f"{damage} Nothing was recorded: name the ECG module's port with --port.")
        if damage:
            click.echo(f"Warning: {damage}", err=True)
        pdf = pdf and pdf_path(pdf)
        patient = _identified(entered, patient_id, family_name, given_name, born)
        recording = _record(device)
    except EcgError as error:
        if as_json:
            click.echo(json_line({"source": source, "error": str(error)}))
        raise
    visit = Visit(location=chosen.bedside.location or None, institution=chosen.institution or None)
    problems: list[str] = []
    report, ecg_id = _store(Ecg(recording, patient, visit), archive, chosen, problems)
    if pdf:
        _write_pdf(report, ecg_id, pdf, chosen, problems)
    if as_json:
        click.echo(json_line(answer(report, source) | {"id": ecg_id}))
    else:
        click.echo(plain_text(report, source) + (f"Stored as {ecg_id}." if ecg_id else "Not stored."))
    if problems:
        raise EcgError(" ".join(problems))


def _identified(
    entered: Patient, patient_id: str | None, family_name: str | None, given_name: str | None, born: datetime | None
) -> Patient:
    patient_id, family_name, given_name = (
        (text or "").strip() or None for text in (patient_id, family_name, given_name)
    )
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in f"{patient_id}{family_name}{given_name}"):
        raise EcgError("The ID or name holds a character that cannot be printed; type it again.")
    if born and entered.age_years is not None:
        raise EcgError("Both a date of birth and an age were given; give only one.")
    patient = replace(
        entered, id=patient_id, family_name=family_name, given_name=given_name, birth_date=born.date() if born else None
    )
    patient.age_on(date.today())  # refuses an impossible birth date before anything is recorded
    return patient


def _record(device: "DeviceSettings") -> "Recording":
    from ecgcart.drivers.acquisition import Acquisition

    with Acquisition(device, EMULATOR_SPEED) as acquisition:
        played = acquisition.played
        return acquisition.first_seconds(min(DURATION_S, played.duration_s) if played else DURATION_S)


def _store(ecg: "Ecg", location: str | None, chosen: "Settings", problems: list[str]) -> "tuple[Report, str | None]":
    """The report and its ID. If the archive fails, the ECG goes to a file, and `problems` says which."""
    from ecgcart.archive.store import open_archive
    from ecgcart.workflow.filing import Filing, read_safely

    try:
        with open_archive(location) as archive:
            stored = Filing(archive, chosen).file(ecg)
            with contextlib.suppress(EcgError):
                if ecg.patient.id and archive.conflicts(ecg.patient.id):
                    click.echo(
                        "Warning: ECGs under this ID disagree on the name, birth date or sex; "
                        'settle this in "ecgcart review".',
                        err=True,
                    )
            return stored.report, stored.id
    except Exception as error:  # whatever went wrong, the ECG must survive it
        cause = error if isinstance(error, EcgError) else f"The archive failed ({type(error).__name__})."
        problems.append(f"{cause} {_rescue(ecg)}")
        return read_safely(ecg, chosen.analysis), None


def _rescue(ecg: "Ecg") -> str:
    import secrets
    import tempfile

    from ecgcart.folders import data_folder
    from ecgcart.formats.files import write

    name = f"unstored-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.dcm"
    for folder in (data_folder, Path.cwd, Path.home, tempfile.gettempdir):
        with contextlib.suppress(EcgError, OSError):
            path = Path(folder()) / name
            write(ecg, path)
            return f'The ECG is kept in {path}; store it with "ecgcart import".'
    return "The ECG could not be kept in any folder either; make room on a disk and record it again."


def _write_pdf(report: "Report", ecg_id: str | None, path: Path, chosen: "Settings", problems: list[str]) -> None:
    from ecgcart.durable import write_durably
    from ecgcart.reports.pdf import render_pdf

    try:
        write_durably(path, render_pdf([report], chosen.printing))
    except EcgError as error:
        again = f' The ECG is stored; "ecgcart report {ecg_id} -o OUT.pdf" prints it.' if ecg_id else ""
        problems.append(f"{error}{again}")
