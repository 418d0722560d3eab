"""All twelve leads on one page, with the drift and the noise that averaging and the print filters would hide."""

from dataclasses import replace

from ecgcart.report import Report
from ecgcart.settings.printing import Layout, PrintOptions

from ..printing.dialog import pdf_of
from ..printing.document import open_pdf


def raw_strips_pdf(report: Report, usual: PrintOptions) -> bytes:
    """At half gain if tall traces or long warnings would push the leads off the first page."""
    options = PrintOptions(
        Layout.SIX_BY_TWO,
        usual.paper,
        cabrera_order=usual.cabrera_order or usual.layout is Layout.CABRERA,
        baseline_filter=False,
        mains_filter=False,
        interpretation=False,
        reasons=False,
    )
    pdf = pdf_of([report], options)
    return pdf if open_pdf(pdf).pageCount() == 1 else pdf_of([report], replace(options, gain_mm_per_mv=5))
