"""`ecgcart convert`: write an ECG in another format."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.patient import Patient

from ..file_options import file_options
from ..options import archive_option, overridden, patient_options, settings

if TYPE_CHECKING:
    from ecgcart.ecg import Ecg
    from ecgcart.report import Report

    from ..sources import Sources


@click.command("convert", short_help="Write an ECG in another format.")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT", type=click.Path(path_type=Path))
@click.option("--anonymous", is_flag=True, help="Leave out names, IDs, dates, places, staff and free text.")
@click.option("--as-pdf", is_flag=True, help="Put the printed report in a .dcm file, in place of the waveform.")
@patient_options
@file_options
@archive_option
def command(
    source: str,
    target: Path,
    anonymous: bool,
    as_pdf: bool,
    entered: Patient,
    reading: FileOptions,
    archive: str | None,
) -> None:
    """Write IN, a file or the id of a stored ECG, in the format of OUT's extension.

    \b
      .scp  SCP-ECG     .dcm  DICOM    .xml  HL7 aECG   with measurements and statements
      .hea  WFDB        .edf  EDF+     .csv  CSV        the signal and the patient

    \b
    Examples:
      ecgcart convert muse.xml ecg.dcm
      ecgcart convert samples.csv ecg.edf --rate 500 --unit uV --anonymous
    """
    from ecgcart.formats.anonymity import anonymised
    from ecgcart.formats.common.text import one_line
    from ecgcart.formats.files import WITH_READING, check_extension, write

    from ..sources import Sources

    check_extension(target, with_pdf=as_pdf)
    sources = Sources(settings(), archive, entered, reading)
    given = _load(source, sources, with_reading=target.suffix.lower() in WITH_READING)
    pdf = None
    if as_pdf:
        from ecgcart.report import Report
        from ecgcart.reports.pdf import render_pdf

        assert isinstance(given, Report)
        pdf = render_pdf([anonymised(given) if anonymous else given], sources.settings.printing)
    replacing = os.path.lexists(target)
    remarks = write(given, target, anonymous=anonymous, pdf=pdf, source=source)
    for remark in (*given.warnings, *remarks):
        click.echo(f"Warning: {one_line(remark)}", err=True)
    if replacing:
        click.echo(f"Warning: {target} was there already, and has been replaced.", err=True)
    click.echo(f"Wrote {target}")


def _load(source: str, sources: "Sources", *, with_reading: bool) -> "Ecg | Report":
    """A file that cannot be analysed can still be converted."""
    from ecgcart.formats.files import read

    if not os.path.lexists(source):
        report = sources.load(source)[0]
        return report if with_reading else report.ecg
    try:
        ecg = read(source, **sources.reading)
    except EcgError as error:
        raise EcgError(f"{source}: {error}") from error
    ecg = replace(ecg, patient=overridden(ecg.patient, sources.entered))
    if not with_reading:
        return ecg
    from ecgcart.workflow.filing import read_safely

    return read_safely(ecg, sources.settings.analysis)
