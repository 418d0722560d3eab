"""The measurement matrix: every wave of every lead."""

from collections.abc import Sequence
from dataclasses import replace

from ecgcart.language import tr
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions

from .. import captions
from ..columns import Column, Line, Shade, Words, paragraph
from ..layouts import WIDTH_MM, averaged_order, chunks
from ..pen import BODY, MIST, SMALL, STRONG, Style
from ..sheets import Sheets
from ..tables import MATRIX_NOTE, MATRIX_ROWS, further_measurements

UNIT_MM = 12
LEADS_ACROSS = 12


def draw_matrix_page(sheets: Sheets, report: Report) -> None:
    sheets.new_page(tr("Measurement matrix"))
    if not report.analysis.leads:
        sheets.write(paragraph(tr("There is no matrix: no beat could be averaged."), BODY, 0, WIDTH_MM))
        return
    further = captions.SEPARATOR.join(further_measurements(report.analysis.measurements))
    sheets.write([*paragraph(further, BODY, 0, WIDTH_MM), Line(space_mm=2)])
    # The matrix is of aVR as it was measured, so it keeps the standard order.
    names = averaged_order(report, PrintOptions())
    for at, group in enumerate(chunks(names, LEADS_ACROSS)):
        if at:
            sheets.new_page(tr("Measurement matrix, further leads"))
        sheets.write([*_table(report, group), Line(space_mm=2), *paragraph(tr(MATRIX_NOTE), SMALL, 0, WIDTH_MM)])


def _table(report: Report, names: Sequence[str]) -> Column:
    leads = [report.analysis.leads.get(name) for name in names]
    label_mm = max(BODY.width_mm(row.label) for row in MATRIX_ROWS) + 3
    lines = [_line("", label_mm, "", names, STRONG)]
    for at, row in enumerate(MATRIX_ROWS):
        line = _line(row.label, label_mm, row.unit, [row.text(lead) for lead in leads], BODY)
        lines.append(line if at % 2 else replace(line, shade=Shade(0, WIDTH_MM, MIST)))
    return lines


def _line(label: str, label_mm: float, unit: str, values: Sequence[str], style: Style) -> Line:
    first_mm = label_mm + UNIT_MM
    pitch_mm = (WIDTH_MM - 1 - first_mm) / LEADS_ACROSS
    cells = (Words(first_mm + pitch_mm * at, value, style, "right") for at, value in enumerate(values, 1))
    return Line((Words(1, label, BODY), Words(label_mm, unit, SMALL), *cells), space_mm=0.7)
