"""The time and size of a PDF, and the time of a serial comparison, on real ECGs."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import ecgcart
from ecgcart.comparison.compare import compare_with_history
from ecgcart.reports.pdf import render_pdf
from ecgcart.settings.printing import Layout, PrintOptions

from .figure import Figure

RECORDS = 20


def run(data: Path) -> Iterator[Figure]:
    reports = [ecgcart.analyse(ecgcart.read(path)) for path in sorted((data / "ludb").rglob("*.hea"))[:RECORDS]]
    for layout in (Layout.STANDARD, Layout.AMERICAN, Layout.SIX_BY_TWO, Layout.TWELVE_BY_ONE):
        times_ms, sizes_kb = [], []
        for report in reports:
            start = time.process_time()
            sizes_kb.append(len(render_pdf([report], PrintOptions(layout))) / 1000)
            times_ms.append((time.process_time() - start) * 1000)
        yield Figure(f"PDF in the {layout} layout, median CPU time", median(times_ms), "ms", "150 ms a page")
        yield Figure(f"PDF in the {layout} layout, largest", max(sizes_kb), "kB", "300 kB a page")
    start = time.process_time()
    for at in range(3, len(reports)):
        compare_with_history(reports[at], reports[at - 3 : at])
    mean_ms = (time.process_time() - start) * 1000 / (len(reports) - 3)
    yield Figure("Comparison with three earlier ECGs, mean CPU time", mean_ms, "ms")
