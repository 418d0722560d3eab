"""`ecgcart restore`: bring a backup's ECGs into the archive."""

from pathlib import Path

import click

from ..options import archive_option
from .backup import progress_bar


@click.command("restore", short_help="Restore the archive from a backup.")
@click.argument("backup", metavar="FILE", type=click.Path(path_type=Path))
@click.option("--rebuild", is_flag=True, help="For a damaged archive: set it aside and make a new one.")
@archive_option
def command(backup: Path, rebuild: bool, archive: str | None) -> None:
    """Add to the archive whatever the backup holds and it lacks. Nothing done since the backup is lost.

    The archive may be in use, except with --rebuild. That renames a damaged archive, restores the backup in its
    place, and then rescues every later ECG that can still be read from the damaged file. It exits 1 if anything
    was lost, or may have been.

    \b
    Example:
      ecgcart restore monday.sqlite
    """
    from ecgcart.archive.store import open_archive
    from ecgcart.workflow import backup as backups

    with progress_bar() as progress:
        if rebuild:
            restored, notes = backups.rebuild(archive, backup, progress=progress)
        else:
            # A mistyped name must not leave an empty archive behind.
            open_archive(backup, create=False, upgrade=False).close()
            with open_archive(archive) as opened:
                restored, notes = backups.restore(opened, backup, progress=progress), []
    click.echo("\n".join(restored.lines() + notes))
    if restored.failed or restored.lost_in_rebuild:
        raise SystemExit(1)
