"""Put the findings into words, in the order of the report."""

from .case import Case
from .catalogue import catalogue, in_report_order
from .values import Interpretation


def interpret(case: Case) -> Interpretation:
    words = catalogue(case.options.wording)
    statements = in_report_order(words.statement(finding) for finding in case.rhythm.findings)
    return Interpretation(statements, case.rhythm.beat_kinds)
