"""What is put off until the traces run, and done before the first ECG needs it."""

import logging
from importlib import import_module

from PySide6.QtCore import QSize

from ecgcart.drivers.synthetic import synthetic_recording
from ecgcart.ecg import Ecg
from ecgcart.settings.store import Settings

log = logging.getLogger(__name__)


def warm_up(settings: Settings) -> None:
    """Take a throw-away ECG through the analysis and onto a page, so that their libraries, tables and fonts load."""
    try:
        from ecgcart.reports.pdf import render_pdf
        from ecgcart.workflow.filing import read_safely

        from ..printing.document import open_pdf

        pdf = render_pdf([read_safely(Ecg(synthetic_recording()), settings.analysis)], settings.printing)
        open_pdf(pdf).render(0, QSize(297, 210))
        for module in ("ecgcart.comparison.compare", ".report_screen", "..patient.screen"):
            import_module(module, __package__)
    except Exception:  # whatever is wrong will be reported when it matters
        log.exception("The warm-up failed")
