"""`ecgcart export`: a table of many ECGs, for a study."""

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.patient import Patient

from ..file_options import file_options
from ..options import archive_option, settings
from .backup import progress_bar

if TYPE_CHECKING:
    from ecgcart.report import Report

    from ..sources import Sources

_DAY = click.DateTime(["%Y-%m-%d"])


@click.command("export", short_help="Write a table of measurements and statements, for a study.")
@click.argument("names", metavar="[FILE|FOLDER|ID]...", nargs=-1)
@click.option("-o", "--output", metavar="OUT.csv", type=click.Path(path_type=Path), required=True, help="The table.")
@click.option("--anonymous", is_flag=True, help="Leave out names, IDs, dates, file names and free text.")
@click.option("--since", type=_DAY, metavar="YYYY-MM-DD", help="Only stored ECGs taken on or after this day.")
@click.option("--until", type=_DAY, metavar="YYYY-MM-DD", help="Only stored ECGs taken on or before this day.")
@file_options
@archive_option
def command(
    names: tuple[str, ...],
    output: Path,
    anonymous: bool,
    since: datetime | None,
    until: datetime | None,
    reading: FileOptions,
    archive: str | None,
) -> None:
    """Write one row for each ECG: its measurements, statements and Minnesota codes, and the matrix of every lead.

    Files are analysed now. With none named, the table holds the archive's ECGs as they stand. A bad file does not
    stop the rest; the exit status is then 1.

    \b
    Examples:
      ecgcart export -o study.csv --since 2026-01-01 --anonymous
      ecgcart export recordings/ -o study.csv
    """
    from ecgcart.archive.values import Action
    from ecgcart.formats.common.text import one_line
    from ecgcart.formats.files import find_ecg_files
    from ecgcart.formats.study import write_study_table
    from ecgcart.formats.writing import refuse_to_replace

    from ..sources import Sources

    if names and (since or until):
        raise EcgError("--since and --until choose among stored ECGs; leave them out, or name no files.")
    found = find_ecg_files(names, lambda line: click.echo(line, err=True))
    refuse_to_replace([output], map(Path, found))
    if output.suffix.lower() == ".csv" and _holds_ecg(output):
        raise EcgError(f"{output} holds an ECG, which the table would destroy; choose another name.")
    problems: list[str] = []
    sources = Sources(settings(), archive, Patient(), reading, Action.EXPORTED)
    rows = _named(found, sources, problems) if names else _stored(archive, since, until)
    count = write_study_table(rows, output, anonymous=anonymous)
    for problem in problems:
        click.echo(f"Failed: {one_line(problem)}", err=True)
    if not count:
        raise EcgError("There is no ECG to put in the table, so none was written; name files, or widen the dates.")
    click.echo(
        f"Wrote {output} with {count} {'ECG' if count == 1 else 'ECGs'}" + f"; {len(problems)} failed" * bool(problems)
    )
    click.get_current_context().exit(int(bool(problems)))


def _holds_ecg(path: Path) -> bool:
    """So it does after a slip such as `export -o *.csv`."""
    from ecgcart.formats.common.choices import AmbiguousFileError
    from ecgcart.formats.files import read

    try:
        read(path)
    except EcgError as error:
        return isinstance(error, AmbiguousFileError) and "leads" not in error.missing
    return True


def _named(found: list[str], sources: "Sources", problems: list[str]) -> Iterator[tuple[str, "Report"]]:
    from tqdm import tqdm

    from ..parallel import in_order

    tqdm.monitor_interval = 0  # its thread would be alive when the workers are forked
    with progress_bar() as progress:
        for done, (name, result) in enumerate(zip(found, in_order(partial(_load, sources), found), strict=True), 1):
            progress(done, len(found))
            if isinstance(result, str):
                problems.append(result)
            else:
                yield name, result


def _load(sources: "Sources", name: str) -> "Report | str":
    try:
        return sources.load(name)[0]
    except EcgError as error:
        return str(error)
    except Exception as error:  # one odd file must not cost the rest of the table
        return f"{name}: The analysis failed ({type(error).__name__}); please report this file as a fault."


def _stored(location: str | None, since: datetime | None, until: datetime | None) -> Iterator[tuple[str, "Report"]]:
    from ecgcart.archive.store import open_archive
    from ecgcart.archive.values import Action, Order, Query

    query = Query(since=since.date() if since else None, until=until.date() if until else None, order=Order.OLDEST)
    with open_archive(location, create=location is None) as archive, progress_bar() as progress:
        total = archive.count(query)
        exported = [entry.id for entry in archive.search(query, limit=None)]
        archive.note_access(exported, Action.EXPORTED, detail="command line")
        for done, stored in enumerate(archive.each(query), start=1):
            progress(done, total)
            yield stored.id, stored.report
