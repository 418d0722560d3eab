"""The time from measurements and rhythm to worded statements and Minnesota codes, on real ECGs."""

import time
from collections.abc import Iterator
from pathlib import Path

import ecgcart
from ecgcart.interpretation.case import Case
from ecgcart.interpretation.findings import Finding
from ecgcart.interpretation.interpret import interpret
from ecgcart.interpretation.opinions import Opinions
from ecgcart.interpretation.rhythm.values import Origin, Rhythm

from .figure import Figure

RECORDS = 100
SINUS = Rhythm(Origin.SINUS, (Finding("sinus-rhythm"),), conducted_p=True)  # so that every section is read


def run(data: Path) -> Iterator[Figure]:
    reports = [ecgcart.analyse(ecgcart.read(path)) for path in sorted((data / "ptbxl500").rglob("*.hea"))[:RECORDS]]
    start = time.process_time()
    for report in reports:
        ecg = report.ecg
        interpret(Case(report.analysis, SINUS, ecg.patient, ecg.age_years, report.options, Opinions()))
    mean_ms = (time.process_time() - start) * 1000 / len(reports)
    yield Figure("Diagnostic sections and Minnesota Code, mean CPU time", mean_ms, "ms", "1 ms")
