"""`ecgcart report`: print files or stored ECGs to a PDF."""

from pathlib import Path

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.patient import Patient

from ..file_options import file_options
from ..options import archive_option, language_option, patient_options, settings
from ..print_options import Adjustment, print_options


@click.command("report", short_help="Print ECGs to a PDF at true scale.")
@click.argument("names", metavar="FILE|ID...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="OUT.pdf", type=click.Path(path_type=Path), required=True, help="The PDF.")
@print_options
@language_option
@patient_options
@file_options
@archive_option
def command(
    names: tuple[str, ...],
    output: Path,
    adjusted: Adjustment,
    entered: Patient,
    reading: FileOptions,
    archive: str | None,
) -> None:
    """Print ECG files, folders of them, or stored ECGs to one PDF. Options not given come from the set-up.

    A file is analysed now; an ID from `ecgcart list` is printed as it is stored. If one of several cannot be read, the
    others are printed and the exit status is 1.

    \b
    Examples:
      ecgcart report ecg.scp -o ecg.pdf
      ecgcart report ecg.scp -o ecg.pdf --layout american --rhythm-leads V1,II,V5
    """
    from ecgcart.archive.values import Action
    from ecgcart.durable import write_durably
    from ecgcart.formats.files import find_ecg_files
    from ecgcart.reports.pdf import render_pdf

    from ..answers import printable
    from ..sources import Sources, pdf_path

    output = pdf_path(output)
    sources = Sources(settings(), archive, entered, reading, Action.PRINTED)
    options = adjusted(sources.settings.printing)
    found = find_ecg_files(names, lambda line: click.echo(line, err=True))
    loaded = []
    for name in found:
        try:
            loaded.append(sources.load(name, with_earlier=options.comparison_page))
        except EcgError as error:
            click.echo(printable(f"Error: {error}"), err=True)
    if loaded:
        reports, earlier = zip(*loaded, strict=True)
        write_durably(output, render_pdf(reports, options, earlier=earlier))
        click.echo(f"Wrote {output}" + (f" with {len(loaded)} of {len(found)} ECGs" if len(found) > 1 else ""))
    click.get_current_context().exit(int(len(loaded) < len(found)))
