"""`ecgcart backup`: copy the archive to one file."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import click

from ..options import archive_option


@click.command("backup", short_help="Back up the archive, safely while it is in use.")
@click.argument("target", metavar="FILE|FOLDER", type=click.Path())
@archive_option
def command(target: str, archive: str | None) -> None:
    """Write a checked copy of the archive to one file. In a folder, the file is named after the date and time.

    The cart may go on recording meanwhile. Only an earlier backup is ever overwritten, by one that holds all it held.

    \b
    Example:
      ecgcart backup monday.sqlite
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.workflow.backup import back_up

    path = Path(target)
    if path.is_dir() or target.endswith(("/", os.sep)):
        path /= f"ecgcart-{datetime.now():%Y%m%d-%H%M%S}.sqlite"
    # A nightly job under the wrong account must fail, not back up a new, empty archive.
    with open_archive(archive, create=False) as opened, progress_bar() as progress:
        total = back_up(opened, path, progress=progress)
    click.echo(f"Backed up {total} {'ECG' if total == 1 else 'ECGs'} to {path}")


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Shown on a terminal only."""
    from tqdm import tqdm

    with tqdm(disable=None, leave=False, bar_format="{l_bar}{bar}| {remaining}") as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show
