"""`ecgcart compare`: serial comparison of any two ECGs."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.language import later, listed, tr
from ecgcart.patient import Patient

from ..file_options import file_options
from ..options import archive_option, json_option, language_option, patient_options, settings

if TYPE_CHECKING:
    from ecgcart.comparison_values import Comparison
    from ecgcart.report import Report


_PATIENT_ID = later("patient ID")


@click.command("compare", short_help="Compare an ECG with an earlier one.")
@click.argument("earlier")
@click.argument("later")
@json_option
@click.option("--pdf", metavar="OUT.pdf", type=click.Path(path_type=Path), help="Also print both, side by side.")
@language_option
@patient_options
@file_options
@archive_option
def command(
    earlier: str,
    later: str,
    as_json: bool,
    pdf: Path | None,
    entered: Patient,
    reading: FileOptions,
    archive: str | None,
) -> None:
    """Say what has changed from EARLIER to LATER, each a file or the ID of a stored ECG. Nothing is stored.

    Any two are compared, whatever their patient IDs and times; a mismatch gets a warning.

    \b
    Example:
      ecgcart compare monday.scp friday.scp --pdf both.pdf
    """
    from ecgcart.comparison.compare import compare
    from ecgcart.durable import write_durably
    from ecgcart.translation import comparison_in_language

    from ..answers import json_line
    from ..sources import Sources, pdf_path

    sources = Sources(settings(), archive, entered, reading)
    named = {"earlier": earlier, "later": later}
    try:
        pdf = pdf and pdf_path(pdf)
        before, now = (sources.load(name)[0] for name in (earlier, later))
        comparison, mismatches = compare(before, now), tuple(_mismatches(before, now))
    except EcgError as error:
        if as_json:
            click.echo(json_line({**named, "error": str(error)}))
        raise
    worded = comparison_in_language(comparison)
    if as_json:
        click.echo(json_line({**named, **_fields(worded), "warnings": mismatches}))
    else:
        click.echo("\n".join(_lines(worded, mismatches)))
    if pdf:
        from ecgcart.reports.pdf import render_pdf

        # No reviewer has seen this comparison, so the paper must not say that it is confirmed.
        ecg = replace(now.ecg, warnings=now.ecg.warnings + mismatches)
        printed = replace(now, ecg=ecg, comparison=comparison, confirmation=None)
        options = replace(sources.settings.printing, comparison_page=True)
        write_durably(pdf, render_pdf([printed], options, earlier=[[before]]))


def _fields(comparison: "Comparison") -> dict[str, object]:
    """The public fields; the others only carry results from one stored comparison to the next."""
    flags = ("significant_change", "rhythm_change", "contour_change", "complete", "unlike_earlier")
    return {name: getattr(comparison, name) for name in (*flags, "statements", "minnesota", "advice")}


def _lines(comparison: "Comparison", mismatches: tuple[str, ...]) -> Iterator[str]:
    from ecgcart.report import DISCLAIMER

    from ..answers import statement_lines

    yield from statement_lines(comparison.statements)
    yield from ("  " + tr("Minnesota serial change: {changes}", changes=change) for change in comparison.minnesota)
    yield from ("  " + tr("Advice: {advice}", advice=advice) for advice in comparison.advice)
    yield from ("  " + tr("Warning: {warning}", warning=mismatch) for mismatch in mismatches)
    yield f"  {tr(DISCLAIMER)}"


def _mismatches(earlier: "Report", later: "Report") -> Iterator[str]:
    from ecgcart.archive.identity import disagreements, patient_key
    from ecgcart.comparison.pair import days_between, taken_at

    patients = (earlier.ecg.patient, later.ecg.patient)
    keys = [patient_key(patient.id) for patient in patients]
    differing = (*([_PATIENT_ID] if all(keys) and keys[0] != keys[1] else []), *disagreements(*patients))
    if differing:
        yield tr("The two ECGs differ in {what}; check that they are of one patient.", what=listed(map(tr, differing)))
    if (days_between(taken_at(earlier), taken_at(later)) or 0) < 0:
        yield tr("The ECG given as the earlier was taken after the other; check their order.")
    if earlier.ecg.recording.emulated != later.ecg.recording.emulated:
        yield tr("One of the two ECGs is emulated and the other is not.")
