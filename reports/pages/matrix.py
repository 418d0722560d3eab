"""The measurement matrix: every wave of every lead."""

from collections.abc import Sequence
from dataclasses import replace

from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

from .. import captions
from ..columns import Column, Line, Shade, Words, paragraph
from ..layouts import WIDTH_MM, averaged_order, chunks
from ..pen import BODY, MIST, SMALL, STRONG, Style
from ..sheets import Sheets
from ..tables import MATRIX_NOTE, MATRIX_ROWS, further_measurements

UNIT_MM = 26
FIRST_LEAD_MM = 38
LEADS_ACROSS = 12


def draw_matrix_page(sheets: Sheets, report: Report) -> None:
    sheets.new_page("Measurement matrix")
    if not report.analysis.leads:
        sheets.write(paragraph("There is no matrix: no beat could be averaged.", BODY, 0, WIDTH_MM))
        return
    further = captions.SEPARATOR.join(further_measurements(report.analysis.measurements))
    sheets.write([*paragraph(further, BODY, 0, WIDTH_MM), Line(space_mm=2)])
    # The matrix is of aVR as it was measured, so it keeps the standard order.
    names = averaged_order(report, PrintOptions())
    for at, group in enumerate(chunks(names, LEADS_ACROSS)):
        if at:
            sheets.new_page("Measurement matrix, further leads")
        sheets.write([*_table(report, group), Line(space_mm=2), *paragraph(MATRIX_NOTE, SMALL, 0, WIDTH_MM)])


def _table(report: Report, names: Sequence[str]) -> Column:
    leads = [report.analysis.leads.get(name) for name in names]
    lines = [_line("", "", names, STRONG)]
    for at, row in enumerate(MATRIX_ROWS):
        line = _line(row.label, row.unit, [row.text(lead) for lead in leads], BODY)
        lines.append(line if at % 2 else replace(line, shade=Shade(0, WIDTH_MM, MIST)))
    return lines


def _line(label: str, unit: str, values: Sequence[str], style: Style) -> Line:
    pitch_mm = (WIDTH_MM - 1 - FIRST_LEAD_MM) / LEADS_ACROSS
    cells = (Words(FIRST_LEAD_MM + pitch_mm * at, value, style, "right") for at, value in enumerate(values, 1))
    return Line((Words(1, label, BODY), Words(UNIT_MM, unit, SMALL), *cells), space_mm=0.7)
