"""`ecgcart import`: store ECG files in the archive."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from ecgcart.formats.options import FileOptions

from ..file_options import file_options
from ..options import archive_option, settings
from .backup import progress_bar


@click.command("import", short_help="Store ECG files in the archive.")
@click.argument("paths", metavar="FILE|FOLDER...", nargs=-1, required=True)
@file_options
@archive_option
def command(paths: tuple[str, ...], reading: FileOptions, archive: str | None) -> None:
    """Analyse ECG files and store them, each ECG once. A bad file does not stop the rest; the exit status is then 1.

    It is safe to interrupt and to run again.

    \b
    Example:
      ecgcart import exports/ ecg.scp
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.formats.common.text import one_line
    from ecgcart.workflow.filing import Filing
    from ecgcart.workflow.importing import import_files

    with open_archive(archive) as opened, progress_bar() as progress, _interruption() as interrupted:
        summary = import_files(paths, Filing(opened, settings()), progress=progress, cancelled=interrupted, **reading)
    for one in summary.imported:
        click.echo(f"{one.id}  {'already stored' if one.duplicate else 'stored':14}  {one_line(one.path)}")
    for line in summary.lines()[1:]:
        click.echo(one_line(line), err=True)
    click.echo(summary.headline)
    click.get_current_context().exit(int(bool(summary.failures) or summary.cancelled))


@contextmanager
def _interruption() -> Iterator[Callable[[], bool]]:
    """The first Ctrl+C stops after the file in hand, so that the summary is still given; the second, at once."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is not signal.default_int_handler:  # a job in the background ignores Ctrl+C
        yield lambda: False
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
    try:
        yield lambda: signal.getsignal(signal.SIGINT) is usual
    finally:
        signal.signal(signal.SIGINT, usual)
