"""The top of the first page: critical values, measurements, statements with their reasons, and warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ecgcart.ecg import ForeignReading
from ecgcart.interpretation.values import Section, Statement, Summary
from ecgcart.language import later, tr, tr_in
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.translation import summary_line

from . import captions, fonts
from .captions import SEPARATOR
from .columns import Column, Line, Shade, Words, beside, paragraph, shaded
from .layouts import WIDTH_MM
from .pen import ALERT, BLACK, BODY, HEADING, MIST, RED, SMALL, STRONG, WHITE, Style
from .sheets import GAP_MM, Sheets

VALUE_MM = 51  # the right edge of our measurements, unless a name and its value need more
FOREIGN_VALUE_MM = 29  # the width of another cart's
UNIT_MM = 11
FOREIGN_MM = 50
GUTTER_MM = 3
USUAL_SHARE, LONGEST_SHARE = 0.36, 0.56  # of the width, for a statement that has reasons beside it
FONT_MISSING = later("A font is missing: {sign} stands for a character that cannot be printed.")


def draw_reading(sheets: Sheets, report: Report, options: PrintOptions) -> None:
    foreign = report.ecg.foreign
    measurements, left_mm = _measurements(report)
    other_cart = _foreign_statements(foreign) if foreign and foreign.statements and options.interpretation else []
    width_mm = WIDTH_MM - left_mm - (FOREIGN_MM + GUTTER_MM if other_cart else 0)
    ours = _interpretation(report, options, left_mm, width_mm)
    for warning in (*report.warnings, *_missing_font(report)):
        ours += paragraph(tr("Warning: {warning}", warning=warning), replace(ALERT, bold=False), left_mm, width_mm)
    sheets.write(_critical(report.interpretation.critical))
    sheets.write(_spaced(paragraph("\n".join(captions.tellings(report)), BODY, 0, WIDTH_MM)))
    sheets.write(_spaced(paragraph(SEPARATOR.join(captions.details(report.ecg)), SMALL, 0, WIDTH_MM)))
    sheets.write(measurements, ours, other_cart)
    if events := SEPARATOR.join(captions.events(report)):
        sheets.write(paragraph(tr("Events: {events}", events=events), BODY, 0, WIDTH_MM))
    sheets.top_mm += GAP_MM


def statement_lines(statements: Sequence[Statement], left_mm: float, width_mm: float, *, reasons: bool) -> Column:
    """Each statement with its reasons beside it. They line up, except after a statement that is unusually long."""
    widths_mm = {one: _style_of(one).width_mm(one.text) + 0.1 for one in statements if reasons and one.reasons}
    stop_mm = max((one_mm for one_mm in widths_mm.values() if one_mm <= width_mm * USUAL_SHARE), default=0)
    lines: Column = []
    for statement in statements:
        why = "; ".join(statement.reasons) if reasons else ""
        most_mm = max(width_mm * LONGEST_SHARE, width_mm - GUTTER_MM - SMALL.width_mm(why) - 0.1)
        text_mm = min(max(stop_mm, widths_mm.get(statement, 0)), most_mm)
        said = paragraph(statement.text, _style_of(statement), left_mm, text_mm if why else width_mm)
        entry = beside(said, paragraph(why, SMALL, left_mm + text_mm + GUTTER_MM, width_mm - text_mm - GUTTER_MM))
        lines += _spaced(entry, 0.25)
    return lines


def _style_of(statement: Statement) -> Style:
    if statement.critical:
        return replace(STRONG, colour=RED)
    return STRONG if statement.summary.gravity >= Summary.ABNORMAL.gravity else BODY


def _critical(values: Sequence[str]) -> Column:
    if not values:
        return []
    text = paragraph(
        tr("CRITICAL VALUE:  {values}", values=SEPARATOR.join(values)), Style(11, True, WHITE), 2, WIDTH_MM - 4
    )
    return [*shaded(text, Shade(0, WIDTH_MM, RED), 0.7), Line(space_mm=GAP_MM)]


def _measurements(report: Report) -> tuple[Column, float]:
    """The table, with another cart's values beside ours, and where the room to its right begins."""
    foreign = report.ecg.foreign
    rows = captions.measurement_rows(report.analysis.measurements, report.analysis.trust)
    theirs = captions.measurement_rows(foreign.measurements) if foreign else []
    if not any(letter.isdigit() for _, value, _ in theirs for letter in value):
        theirs = []
    value_mm = max(VALUE_MM, *(BODY.width_mm(name) + STRONG.width_mm(value) + 1 for name, value, _ in rows))
    unit_mm = value_mm + (FOREIGN_VALUE_MM if theirs else 0)
    lines = [
        Line((Words(0, name, BODY), Words(value_mm, value, STRONG, "right"), Words(unit_mm + 1, unit, SMALL)))
        for name, value, unit in rows
    ]
    if theirs:
        titles = Line(
            (Words(value_mm, tr("This report"), SMALL, "right"), Words(unit_mm, tr("Other cart"), SMALL, "right"))
        )
        lines = [titles, *beside(lines, [Line((Words(unit_mm, value, BODY, "right"),)) for _, value, _ in theirs])]
    return lines, unit_mm + UNIT_MM


def _interpretation(report: Report, options: PrintOptions, left_mm: float, width_mm: float) -> Column:
    interpretation = report.interpretation
    if not options.interpretation:
        kept = [one for one in interpretation.statements if one.critical or one.section is Section.WARNINGS]
        left_out = paragraph(tr("The interpretation is not printed."), SMALL, left_mm, width_mm)
        return left_out + statement_lines(kept, left_mm, width_mm, reasons=options.reasons)
    summary = summary_line(interpretation.summary)
    lines = shaded(paragraph(summary, HEADING, left_mm, width_mm), Shade(left_mm - 1, width_mm + 1, MIST))
    comments = [one for one in interpretation.statements if one.section is Section.COMMENTS]
    own = [one for one in interpretation.statements if one.section is not Section.COMMENTS]
    serial = _remaining_joined(report.comparison.statements) if report.comparison else []
    lines += [Line(space_mm=0.6), *statement_lines(own, left_mm, width_mm, reasons=options.reasons)]
    compared = tr("Serial comparison: VOID") if report.comparison_is_void else tr("Serial comparison")
    for title, statements in ((compared, serial), (tr("Comments"), comments)):
        if statements:
            heading = paragraph(title, replace(SMALL, bold=True, colour=BLACK), left_mm, width_mm)
            lines += shaded(heading, Shade(left_mm - 1, width_mm + 1, MIST))
            lines += statement_lines(statements, left_mm, width_mm, reasons=options.reasons)
    if options.minnesota:
        codes = ", ".join(interpretation.minnesota) or tr_in("Minnesota codes", "none")
        lines += paragraph(tr("Minnesota codes: {codes}", codes=codes), SMALL, left_mm, width_mm)
        if report.comparison:
            changes = "; ".join(report.comparison.minnesota) or tr_in("Minnesota codes", "none")
            lines += paragraph(tr("Minnesota serial change: {changes}", changes=changes), SMALL, left_mm, width_mm)
    return lines


def _remaining_joined(statements: Sequence[Statement]) -> list[Statement]:
    """The findings that simply remain, run together before the conclusion, so that the changes stand out."""
    plain = [one for one in statements if one.id == "serial-remains" and not one.reasons]
    others = [one for one in statements if one not in plain]
    joined = [replace(plain[0], text=".  ".join(one.text for one in plain))] if plain else []
    return [*others[:-1], *joined, *others[-1:]]


def _foreign_statements(foreign: ForeignReading) -> Column:
    left_mm = WIDTH_MM - FOREIGN_MM
    title = paragraph(
        tr("Other cart: {cart}", cart=foreign.cart), replace(SMALL, bold=True), left_mm + 1, FOREIGN_MM - 2
    )
    said = paragraph("\n".join(foreign.statements), SMALL, left_mm + 1, FOREIGN_MM - 2)
    return shaded(title + said, Shade(left_mm, FOREIGN_MM, MIST), 0.5)


def _missing_font(report: Report) -> Iterator[str]:
    ecg = report.ecg
    texts = (
        ecg.patient.name or "",
        captions.status(report),
        *captions.identity(ecg),
        *captions.details(ecg),
        *(statement.text for statement in report.interpretation.statements),
        *(ecg.foreign.statements if ecg.foreign else ()),
    )
    if not fonts.is_printable("".join(texts)):
        yield tr(FONT_MISSING, sign=fonts.UNPRINTABLE)


def _spaced(lines: Column, space_mm: float = 1.0) -> Column:
    return [*lines[:-1], replace(lines[-1], space_mm=space_mm)] if lines else []
