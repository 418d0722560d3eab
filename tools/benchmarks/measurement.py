"""The time and memory that conditioning and measuring take."""

import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np

import ecgcart
from ecgcart import Recording

from ..validate_measurements import headers, measurements_of
from .figure import Figure


def cpu_ms(recording: Recording) -> float:
    start = time.thread_time()
    measurements_of(recording)
    return 1000 * (time.thread_time() - start)


def run(data: Path) -> Iterator[Figure]:
    recordings = [ecgcart.read(path).recording for path in headers(data / "ludb", 1)]
    yield Figure("Conditioning and measuring 10 s of LUDB, median CPU time", median(map(cpu_ms, recordings)), "ms")
    for minutes in (1, 10):
        long = replace(recordings[0], samples_uv=np.tile(recordings[0].samples_uv, 6 * minutes))
        yield Figure(f"The same for {minutes} min, CPU time", cpu_ms(long), "ms", "in proportion")
        tracemalloc.start()
        measurements_of(long)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield Figure(f"The same for {minutes} min, peak memory", peak_mb, "MB", "in proportion")
