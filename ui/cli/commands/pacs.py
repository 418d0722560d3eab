"""`ecgcart pacs`: test the PACS, send ECGs to it, and list the worklist."""

import re
from dataclasses import replace
from datetime import date, datetime
from functools import wraps
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.settings.hospital import DicomServer

from ..columns import echo_table
from ..options import Handler, archive_option, settings

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive


def server_options(handler: Handler) -> Handler:
    """Add --server and --tls, and pass them on as `server`, which is None for the one in the set-up."""

    @click.option("--server", metavar="AE@HOST:PORT", help="Call this server, not the one in the set-up.")
    @click.option("--tls", is_flag=True, help="Call --server over TLS, with the set-up's certificates.")
    @wraps(handler)
    def with_server(*, server: str | None, tls: bool, **others: object) -> None:
        match = re.fullmatch(r"(.+)@\[?([^\]]+)\]?:(\d{1,5})", server or "")
        if (server is not None or tls) and not match:
            raise EcgError(
                "Give --server as the AE title, the address and the port, such as PACS@pacs.example.org:104."
            )
        handler(server=DicomServer(match[2], int(match[3]), match[1], tls) if match else None, **others)

    return with_server


@click.group("pacs", short_help="Test the PACS, send ECGs to it, and list the worklist.")
def command() -> None:
    """The hospital's DICOM servers, as entered in the set-up or given with --server.

    \b
    Example:
      ecgcart pacs echo --server PACS@pacs.example.org:104
    """


@command.command(short_help="Test that the servers answer.")
@server_options
def echo(server: DicomServer | None) -> None:
    """Send a DICOM echo to the PACS and to the worklist server. Exits 1 unless each answers.

    \b
    Example:
      ecgcart pacs echo
    """
    from ecgcart.hospital import link

    hospital = settings().hospital
    in_use = [one for one in dict.fromkeys((hospital.pacs, hospital.worklist)) if one.host]
    failed = False
    for called in [server] if server else in_use or [hospital.pacs]:
        try:
            link.echo(called, hospital)
            click.echo(f"{link.describe(called)} answers.")
        except EcgError as error:
            click.echo(f"Error: {error}", err=True)
            failed = True
    click.get_current_context().exit(int(failed))


@command.command(short_help="Send what waits in the outbox, or the ECGs named.")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--emulated", is_flag=True, help="Allow emulated ECGs among those named, to test the link.")
@server_options
@archive_option
def send(ids: tuple[str, ...], emulated: bool, server: DicomServer | None, archive: str | None) -> None:
    """Put the stored ECGs named in the outbox, and send all that waits there. Exits 1 if any still waits.

    With --server, only the ECGs named are sent, once, and the outbox is left as it is.

    \b
    Examples:
      ecgcart pacs send
      ecgcart pacs send 7K3M-9QX2-A4BC
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import PACS
    from ecgcart.hospital.link import check_settings
    from ecgcart.hospital.sender import send_waiting
    from ecgcart.hospital.storage import store
    from ecgcart.report import Report
    from ecgcart.reports.pdf import render_pdf

    chosen = settings()
    hospital = replace(chosen.hospital, pacs=server or chosen.hospital.pacs)
    check_settings(hospital.pacs, hospital)
    if server and not ids:
        raise EcgError("The outbox is for the PACS in the set-up; with --server, name the ECGs to send.")

    def render(report: Report) -> bytes:
        return render_pdf([report], chosen.printing)

    with open_archive(archive, create=archive is None) as opened:
        for ecg_id in [_sendable(opened, typed, emulated) for typed in ids]:
            if server:
                store(opened.load(ecg_id).report, hospital, render)
                click.echo(f"Sent {ecg_id}")
            else:
                opened.outbox.queue(ecg_id, PACS)
        if server:
            return
        for ecg_id, problem in send_waiting(opened, hospital, render):
            click.echo(f"Error: {ecg_id}: {problem}" if problem else f"Sent {ecg_id}", err=bool(problem))
        waiting = opened.outbox.state(PACS).waiting
    click.echo(f"Waiting: {waiting}.")
    click.get_current_context().exit(int(waiting > 0))


@command.command(short_help="Show the outbox.")
@archive_option
def status(archive: str | None) -> None:
    """Show which ECGs wait for the PACS, and why. It calls no server.

    \b
    Example:
      ecgcart pacs status
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import PACS

    with open_archive(archive, create=archive is None) as opened:
        state, parcels = opened.outbox.state(PACS), opened.outbox.waiting(PACS)
    last = f", the last at {state.last_sent_at.astimezone():%Y-%m-%d %H:%M}" if state.last_sent_at else ""
    click.echo(f"Waiting: {state.waiting}. Sent: {state.sent}{last}.")
    if parcels:
        rows = [
            (one.ecg_id, f"{one.queued_at.astimezone():%Y-%m-%d %H:%M}", one.attempts, one.error) for one in parcels
        ]
        echo_table(("ECG", "Queued", "Tries", "Last failure"), rows)


@command.command(short_help="List the orders for ECGs.")
@click.option("--day", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="Default: today.")
@click.option("--patient-id", metavar="ID", help="One patient's orders, on any day unless --day is given.")
@server_options
def worklist(day: datetime | None, patient_id: str | None, server: DicomServer | None) -> None:
    """List the ECG orders on the Modality Worklist.

    \b
    Example:
      ecgcart pacs worklist --patient-id TEST-001
    """
    from ecgcart.hospital.worklist import find_orders

    hospital = settings().hospital
    wanted_day = day.date() if day else None if patient_id else date.today()
    orders = find_orders(replace(hospital, worklist=server or hospital.worklist), day=wanted_day, patient_id=patient_id)
    rows = [
        (
            f"{order.scheduled_at:%Y-%m-%d %H:%M}" if order.scheduled_at else None,
            *(order.patient.id, order.patient.name, order.patient.birth_date, order.patient.sex),
            *(order.visit.accession_number, order.description),
        )
        for order in orders
    ]
    if rows:
        echo_table(("Scheduled", "Patient ID", "Name", "Born", "Sex", "Accession", "Order"), rows)
    else:
        click.echo("No ECG is ordered.", err=True)


def _sendable(archive: "Archive", typed: str, emulated_too: bool) -> str:
    from ecgcart.archive.ids import parse_id
    from ecgcart.archive.values import Status

    ecg_id = parse_id(typed)
    if ecg_id is None:
        raise EcgError(f'"{typed}" is not an id from `ecgcart list`; to send a file, import it first.')
    entry = archive.entry(ecg_id)
    if entry.emulated and not emulated_too:
        raise EcgError(f"{ecg_id} is emulated and belongs in no patient's record; to test the link, add --emulated.")
    if entry.status in (Status.REJECTED, Status.DELETED):
        raise EcgError(f"{ecg_id} is {entry.status}; bring it back on the review screen first.")
    return ecg_id
