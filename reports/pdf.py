"""Reports as a vector PDF at true scale."""

import threading
from collections.abc import Sequence
from io import BytesIO

from reportlab import rl_config
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from ecgcart.errors import EcgError
from ecgcart.language import tr
from ecgcart.report import Report
from ecgcart.settings.printing import PrintOptions
from ecgcart.translation import translated
from ecgcart.version import VERSION

from .frame import frame_of
from .pages.comparison import draw_comparison_pages
from .pages.matrix import draw_matrix_page
from .pages.rr import draw_rr_page
from .pages.traces import draw_traces
from .pages.vectors import draw_vector_page
from .reading import draw_reading
from .sheets import PAPER_MM, Sheets
from .traces import shown_recording

rl_config.useA85 = 0  # binary streams are a fifth smaller, and much quicker to write
_FONTS_IN_USE = threading.Lock()  # reportlab reads a font's file through one shared position


def render_pdf(reports: Sequence[Report], options: PrintOptions, *, earlier: Sequence[Sequence[Report]] = ()) -> bytes:
    """One PDF of the reports in the current language, each starting a new page.

    `earlier` holds, for each report, the patient's earlier ECGs for the comparison page, oldest first.
    """
    if not reports:
        raise EcgError(tr("There is no ECG to print; choose at least one."))
    width_mm, height_mm = PAPER_MM[options.paper]
    file = BytesIO()
    with _FONTS_IN_USE:
        canvas = Canvas(file, pagesize=(width_mm * mm, height_mm * mm), pageCompression=1)
        canvas.setTitle(tr("Electrocardiogram"))
        canvas.setAuthor("")
        canvas.setSubject("")
        canvas.setCreator(f"ecgcart {VERSION}")
        canvas.setViewerPreference("PrintScaling", "None")
        for at, report in enumerate(reports):
            _draw_report(canvas, translated(report), options, [*map(translated, earlier[at] if earlier else ())])
        canvas.save()
    return file.getvalue()


def _draw_report(canvas: Canvas, report: Report, options: PrintOptions, earlier: Sequence[Report]) -> None:
    shown = shown_recording(report, options)
    sheets = Sheets(canvas, options.paper, frame_of(report, options, shown.bandwidth))
    draw_reading(sheets, report, options)
    draw_traces(sheets, report, shown, options)
    if options.matrix_page:
        draw_matrix_page(sheets, report)
    if options.vector_page:
        draw_vector_page(sheets, report, options.grid)
    if options.rr_page:
        draw_rr_page(sheets, report)
    if options.comparison_page and earlier:
        draw_comparison_pages(sheets, report, earlier, options)
    sheets.finish()
