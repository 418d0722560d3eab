"""`ecgcart analyse`: measure and interpret files, storing nothing."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import click

from ecgcart.errors import EcgError
from ecgcart.formats.options import FileOptions
from ecgcart.language import current_language, speaking
from ecgcart.patient import Patient
from ecgcart.settings.analysis import AnalysisOptions, QtcFormula

from ..file_options import file_options
from ..options import json_option, language_option, overridden, patient_options, settings

if TYPE_CHECKING:
    from ecgcart.report import Report


@dataclass(frozen=True)
class Job:
    """Turns one path into what is printed for it, and whether it failed. It travels to worker processes."""

    options: AnalysisOptions
    entered: Patient
    reading: FileOptions
    as_json: bool
    language: str

    def __call__(self, source: str) -> tuple[str, bool]:
        with speaking(self.language):
            return self._answer(source)

    def _answer(self, source: str) -> tuple[str, bool]:
        from ..answers import answer, json_line, plain_text, printable

        try:
            report = self._report(source)
            return json_line(answer(report, source)) if self.as_json else plain_text(report, source), False
        except EcgError as error:
            problem = str(error)
        except Exception as error:  # one odd file must not cost the rest of the batch
            problem = f"The analysis failed ({type(error).__name__}: {error}); please report this file as a fault."
        if self.as_json:
            return json_line({"source": source, "error": problem}), True
        return printable(f"Error: {source}: {problem}"), True

    def _report(self, source: str) -> "Report":
        from ecgcart.formats.files import read
        from ecgcart.pipeline import analyse

        ecg = read(source, **self.reading)
        return analyse(replace(ecg, patient=overridden(ecg.patient, self.entered)), self.options)


@click.command("analyse", short_help="Measure and interpret ECG files.")
@click.argument("paths", metavar="FILE|FOLDER...", nargs=-1, required=True)
@json_option
@language_option
@patient_options
@file_options
@click.option("--qtc", type=click.Choice([str(name) for name in QtcFormula]), help="The QTc formula.")
@click.option("--wording", metavar="NAME", help="european or american.")
@click.option("--rules-only", is_flag=True, help="Interpret without the networks.")
@click.option("--archive", expose_value=False, hidden=True)
def command(
    paths: tuple[str, ...],
    as_json: bool,
    entered: Patient,
    reading: FileOptions,
    qtc: str | None,
    wording: str | None,
    rules_only: bool,
) -> None:
    """Measure and interpret ECG files, in order, storing nothing. Exits 1 if any file failed.

    \b
    Example:
      ecgcart analyse ecg.scp --age 64 --sex female --drug digitalis
    """
    from tqdm import tqdm

    from ecgcart.formats.files import find_ecg_files
    from ecgcart.interpretation.catalogue import catalogue

    from ..parallel import in_order

    chosen = settings().analysis
    options = replace(
        chosen,
        qtc_formula=QtcFormula(qtc or chosen.qtc_formula),
        wording=wording or chosen.wording,
        use_networks=chosen.use_networks and not rules_only,
    )
    catalogue(options.wording)  # a wrong name is said once, not for each file
    sources = find_ecg_files(paths, lambda line: click.echo(line, err=True))
    any_failed = False
    results = in_order(Job(options, entered, reading, as_json, current_language()), sources)
    tqdm.monitor_interval = 0  # its thread would be alive when the workers are forked
    with tqdm(results, total=len(sources), unit="ECG", leave=False, disable=len(sources) < 2 or None) as progress:
        for text, failed in progress:
            with progress.external_write_mode():
                click.echo(text, err=failed and not as_json)
            any_failed |= failed
    click.get_current_context().exit(int(any_failed))
