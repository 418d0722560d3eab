"""From a measured ECG and its rhythm to the statements of the report."""

from .case import Case
from .catalogue import catalogue, in_report_order
from .diagnosis import diagnose
from .doubt import inherited
from .minnesota.coding import minnesota_codes
from .values import Interpretation


def interpret(case: Case) -> Interpretation:
    words = catalogue(case.options.wording)
    findings, trusted = diagnose(case)
    statements = in_report_order(words.statement(inherited(case, finding)) for finding in findings)
    codes = minnesota_codes(trusted or case, findings, contour=trusted is not None)
    return Interpretation(statements, case.rhythm.beat_kinds, codes, case.rhythm.episodes)
