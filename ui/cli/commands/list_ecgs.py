"""`ecgcart list`: search the archive."""

import json
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.interpretation.values import Summary

from ..columns import echo_table
from ..options import archive_option, json_option

if TYPE_CHECKING:
    from ecgcart.archive.store import Archive
    from ecgcart.archive.values import Entry

_DAY = click.DateTime(["%Y-%m-%d"])
_STATUSES = ("unconfirmed", "confirmed", "rejected", "deleted")


@click.command("list", short_help="Search the stored ECGs.")
@click.argument("words", nargs=-1)
@click.option("--since", type=_DAY, metavar="YYYY-MM-DD", help="Taken on or after this day.")
@click.option("--until", type=_DAY, metavar="YYYY-MM-DD", help="Taken on or before this day.")
@click.option("--summary", type=click.Choice([str(summary) for summary in Summary], case_sensitive=False))
@click.option("--statement", metavar="WORDS", help="Has a statement with this id, SCP code or these words.")
@click.option("--status", type=click.Choice(_STATUSES, case_sensitive=False), help="Default: not rejected or deleted.")
@click.option("--critical", is_flag=True, help="Has a critical value.")
@click.option("--untold", is_flag=True, help="Has a critical value that nobody has been told of.")
@click.option("--urgent", is_flag=True, help="Was marked urgent.")
@click.option("--pacemaker", is_flag=True, help="The patient was said to have one.")
@click.option("--location", metavar="TEXT", help="Was taken at exactly this location.")
@click.option("--queue", is_flag=True, help="The unconfirmed ECGs: critical, then urgent, then the oldest.")
@click.option(
    "--limit", type=click.IntRange(0, 2**31), default=50, metavar="N", help="At most N (default 50); 0 for all."
)
@json_option
@archive_option
def command(
    words: tuple[str, ...],
    since: datetime | None,
    until: datetime | None,
    summary: str | None,
    statement: str | None,
    status: str | None,
    critical: bool,
    untold: bool,
    urgent: bool,
    pacemaker: bool,
    location: str | None,
    queue: bool,
    limit: int,
    as_json: bool,
    archive: str | None,
) -> None:
    """List stored ECGs, newest first. WORDS are parts of the name and ID, or of the indication and comment.

    The id in the first column is the one that `ecgcart report` takes.

    \b
    Examples:
      ecgcart list muller --since 2026-01-01
      ecgcart list --statement "bundle branch" --status unconfirmed
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import Order, Query, Status

    if queue and status not in (None, "unconfirmed"):
        raise EcgError(f"The queue holds only unconfirmed ECGs; leave out --queue to list the {status} ones.")
    if since and until and since > until:
        raise EcgError("--since is later than --until; swap them.")
    query = Query(
        text=" ".join(words),
        since=since.date() if since else None,
        until=until.date() if until else None,
        summary=Summary(summary) if summary else None,
        status=Status.UNCONFIRMED if queue else Status(status) if status else None,
        critical=critical,
        untold=untold,
        urgent=urgent,
        pacemaker=pacemaker,
        location=location,
        order=Order.QUEUE if queue else Order.NEWEST,
    )
    with open_archive(archive, create=archive is None) as opened:
        if statement is not None:
            query = replace(query, statements=_statement_ids(statement, opened))
        entries = opened.search(query, limit=limit or None)
        total = opened.count(query) if len(entries) == limit else len(entries)
    if as_json:
        for entry in entries:
            click.echo(json.dumps(_fields(entry)))
    elif entries:
        echo_table(("ECG", "Taken", "Patient ID", "Name", "Status", "Summary", "Reading"), list(map(_line, entries)))
    else:
        click.echo("No stored ECG matches.", err=True)
    if total > len(entries):
        click.echo(f"These are {len(entries)} of {total}; narrow the search, or give --limit 0.", err=True)


def _statement_ids(asked: str, archive: "Archive") -> tuple[str, ...]:
    from ecgcart.archive.identity import fold
    from ecgcart.archive.values import Query
    from ecgcart.interpretation.catalogue import catalogue, definitions, wordings

    known = definitions()
    if asked.lower() in known:
        return (asked.lower(),)
    coded = tuple(name for name, definition in known.items() if asked.upper() in definition.scp)
    phrases = [catalogue(wording).words["statements"] for wording in wordings()]
    worded = tuple(
        name
        for name in known
        if any(f" {fold(asked)}" in f" {fold(text)}" for text in (name, *(words.get(name) for words in phrases)))
    )
    if not (coded or worded) and archive.search(Query(statements=(asked.lower(),)), limit=1):
        return (asked.lower(),)  # made by another version of the program
    if not fold(asked) or not (coded or worded):
        raise EcgError(f"No statement has the id, code or words {asked!r}; try fewer words, such as 'infarct'.")
    return coded or worded


def _line(entry: "Entry") -> tuple[object, ...]:
    taken = f"{entry.acquired_at:%Y-%m-%d %H:%M}" if entry.acquired_at else "not known"
    status = f"{entry.status}, emulated" if entry.emulated else entry.status
    status += ", comparison void" * entry.void
    summary = "CRITICAL" if entry.critical else entry.summary
    return entry.id, taken, entry.patient.id, entry.patient.name, status, summary, entry.headline


def _fields(entry: "Entry") -> dict[str, object]:
    patient, confirmation = entry.patient, entry.confirmation
    return {
        "id": entry.id,
        "acquired_at": entry.acquired_at.isoformat() if entry.acquired_at else None,
        "stored_at": entry.stored_at.isoformat(),
        "patient_id": patient.id,
        "name": patient.name,
        "birth_date": patient.birth_date.isoformat() if patient.birth_date else None,
        "sex": patient.sex,
        "emulated": entry.emulated,
        "status": entry.status,
        "confirmed_by": confirmation.reviewer if confirmation else None,
        "summary": entry.summary,
        "critical": entry.critical,
        "headline": entry.headline,
    }
