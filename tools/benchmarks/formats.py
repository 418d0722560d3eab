"""The time to write and to read a real ECG in each format."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import ecgcart
from ecgcart.formats.files import WRITTEN

from .figure import Figure

RECORDS = 20


def run(data: Path) -> Iterator[Figure]:
    reports = [ecgcart.analyse(ecgcart.read(path)) for path in sorted((data / "ludb").rglob("*.hea"))[:RECORDS]]
    with tempfile.TemporaryDirectory() as folder:
        for extension, name in WRITTEN.items():
            path = Path(folder, f"ecg{extension}")
            writing_ms, reading_ms = [], []
            for report in reports:
                writing_ms.append(_cpu_ms(partial(ecgcart.write, report, path)))
                reading_ms.append(_cpu_ms(partial(ecgcart.read, path)))
            yield Figure(f"{name}, 12 leads of 10 s at 500 Hz: writing, median CPU time", median(writing_ms), "ms")
            yield Figure(f"{name}, the same: reading", median(reading_ms), "ms")


def _cpu_ms(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return (time.process_time() - start) * 1000
