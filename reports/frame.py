"""What stands on every page: who and when at the head; scale, filters and version at the foot."""

from dataclasses import replace

from ecgcart.language import later, tr, tr_in
from ecgcart.recording import Bandwidth
from ecgcart.report import DISCLAIMER, VOID, Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.translation import translation_notice
from ecgcart.version import VERSION

from . import captions
from .captions import SEPARATOR
from .columns import Column, Shade, beside, paragraph, shaded
from .layouts import WIDTH_MM
from .pen import BLACK, BODY, HEADING, RED, SMALL, STRONG, TITLE, WHITE, Align, Style
from .sheets import PAGE_NUMBER_MM, Frame

PATIENT_MM = 160
STATUS_MM = WIDTH_MM - PATIENT_MM - 4
MOST_LINES = 4  # a head that repeats must leave room for the page, whatever a file holds as a name
IN_CONFLICT = later("CHECK THE PATIENT: this ID is also stored with another name, date of birth or sex")
EMULATED = later("EMULATED ECG: played by the built-in emulator, not recorded from this patient")


def frame_of(report: Report, options: PrintOptions, printed: Bandwidth) -> Frame:
    recording = report.ecg.recording
    source = f" ({recording.source.name[:60]})" if recording.source.name else ""
    filters = captions.band(printed) if printed != recording.bandwidth else tr_in("filters", "none added")
    band = captions.band(recording.bandwidth) or tr("bandwidth not known")
    technique = (
        *captions.scale(options),
        tr("Filters on strips: {filters}", filters=filters),
        tr("Recorded: {band}, {rate:.5g} samples/s", band=band, rate=recording.sample_rate_hz) + source,
    )
    program = f"ecgcart {report.program_version}"
    if report.program_version != VERSION:
        program = tr("Analysed by {program}, printed by {version}", program=program, version=VERSION)
    scale = paragraph(SEPARATOR.join(technique), replace(BODY, size_pt=8), 0, WIDTH_MM)
    width_mm = WIDTH_MM - PAGE_NUMBER_MM
    return Frame(
        head=_head(report),
        foot=scale + paragraph(program, SMALL, 0, width_mm),
        first_foot=scale + paragraph(program + SEPARATOR + tr(DISCLAIMER), SMALL, 0, width_mm),
    )


def _head(report: Report) -> Column:
    ecg = report.ecg
    name = _short(ecg.patient.name or tr("No name entered"), TITLE, 0, PATIENT_MM)
    taken = _short(captions.moment(ecg.recording.acquired_at), HEADING, WIDTH_MM, STATUS_MM, "right")
    number = [tr("ECG {id}", id=report.filed.id)] if report.filed else []
    number += [tr("URGENT")] * ecg.visit.urgent
    identity = _short(SEPARATOR.join([*captions.identity(ecg), *number]), replace(HEADING, bold=False), 0, PATIENT_MM)
    status_style = STRONG if report.confirmation else replace(HEADING, colour=RED)
    status = _short(captions.status(report), status_style, WIDTH_MM, STATUS_MM, "right")
    head = beside(name, taken) + beside(identity, status)
    in_conflict = report.filed is not None and report.filed.in_conflict
    banners = [tr(IN_CONFLICT)] * in_conflict + [tr(VOID)] * report.comparison_is_void
    banners += [tr(EMULATED)] * ecg.recording.emulated
    for words in filter(None, (*banners, translation_notice(report))):
        mark = paragraph(words, replace(STRONG, colour=WHITE), WIDTH_MM / 2, WIDTH_MM, "centre")
        head[-1] = replace(head[-1], space_mm=0.6)
        head += shaded(mark, Shade(0, WIDTH_MM, BLACK), 0.3)
    return head


def _short(text: str, style: Style, x_mm: float, width_mm: float, align: Align = "left") -> Column:
    lines = style.wrapped(" ".join(text.splitlines()), width_mm - 4)
    if len(lines) > MOST_LINES:
        lines = [*lines[: MOST_LINES - 1], lines[MOST_LINES - 1] + "…"]
    return paragraph("\n".join(lines), style, x_mm, width_mm, align)
