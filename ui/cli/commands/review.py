"""`ecgcart review`: the review station."""

from pathlib import Path

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions

from ..file_options import file_options
from ..options import archive_option, settings


@click.command("review")
@click.argument("files", nargs=-1, metavar="[FILE|FOLDER]...", type=click.Path(exists=True, path_type=Path))
@archive_option
@click.option("--central", is_flag=True, help="Work directly on the central archive that the set-up names.")
@file_options
def command(files: tuple[Path, ...], archive: str | None, central: bool, reading: FileOptions) -> None:
    """Open the review station: search, read, edit, confirm and print ECGs.

    Any files are shown first, and are stored only if you save or confirm them.

    \b
    Example:
      ecgcart review ecg.dcm
    """
    chosen = settings()
    if central and archive:
        raise click.UsageError("Give --central or --archive, not both.")
    if central and not chosen.central.url:
        raise EcgError("No central archive is set up; name one in the cart's set-up, or give --archive URL.")

    from ...startup import create_application, run_window

    app = create_application(without_screen="ecgcart list")

    from threadpoolctl import threadpool_limits

    from ecgcart.central.signing import open_for_review

    from ...links import Links
    from ...review.walk import Walk
    from ...review.window import ReviewWindow

    links = Links()
    with threadpool_limits(1), open_for_review(chosen.central.url if central else archive) as opened:
        window = ReviewWindow(opened, chosen, links)
        if files:
            window.review.begin(Walk.through_files(files, reading))
        links.start(opened, chosen)
        try:
            status = run_window(app, window)
        finally:
            links.stop()
    click.get_current_context().exit(status)
