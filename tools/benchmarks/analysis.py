"""The whole analysis beside NeuroKit2 on the same ECGs, a folder on every core, and the command's start."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import ecgcart
from ecgcart.leads import STANDARD

from .figure import Figure

PEER_RECORDS = 60
FOLDER_RECORDS = 2000
COMMAND = Path(sys.executable).with_name("ecgcart")


def run(data: Path) -> Iterator[Figure]:
    paths = sorted((data / "ptbxl500").rglob("*.hea"))
    ecgs = [ecgcart.read(path) for path in paths[:PEER_RECORDS]]
    times_ms = [(_cpu_ms(ecgcart.analyse, ecg), _cpu_ms(_neurokit, ecg)) for ecg in ecgs]
    ours_ms, peer_ms = (median(column) for column in zip(*times_ms, strict=True))
    yield Figure("Whole analysis of a 10 s ECG, median CPU time", ours_ms, "ms")
    yield Figure("NeuroKit2 cleaning and delineating its 12 leads", peer_ms, "ms")
    yield Figure("Speed against NeuroKit2", peer_ms / ours_ms, "times", "5")

    many = ["analyse", "--json", *map(str, islice(cycle(paths), FOLDER_RECORDS))]
    cores = os.sched_getaffinity(0)
    (one_s, _), (all_s, many_mb) = _command(many, {min(cores)}), _command(many, cores)
    yield Figure(f"ecgcart analyse, {FOLDER_RECORDS} ECGs on {len(cores)} cores", all_s, "s")
    yield Figure("Speed against one core", one_s / all_s, "times", "1.7 on two")
    yield Figure("Peak memory of its largest process", many_mb, "MB")
    yield Figure(
        f"The same for {FOLDER_RECORDS // 10} ECGs", _command(many[: 2 + FOLDER_RECORDS // 10], cores)[1], "MB"
    )
    yield Figure("ecgcart --help, median", median(_command(["--help"], cores)[0] for _ in range(7)), "s", "0.3 s")


def _cpu_ms(job: Callable[[ecgcart.Ecg], object], ecg: ecgcart.Ecg) -> float:
    start = time.process_time()
    job(ecg)
    return 1000 * (time.process_time() - start)


def _neurokit(ecg: ecgcart.Ecg) -> None:
    import neurokit2

    rate_hz = round(ecg.recording.sample_rate_hz)
    with warnings.catch_warnings(action="ignore"):
        for lead in STANDARD:
            clean = neurokit2.ecg_clean(ecg.recording.lead(lead) / 1000, sampling_rate=rate_hz)
            peaks = neurokit2.ecg_findpeaks(clean, sampling_rate=rate_hz)["ECG_R_Peaks"]
            if len(peaks) > 3:  # it fails on fewer
                neurokit2.ecg_delineate(clean, peaks, sampling_rate=rate_hz, method="prominence")


def _command(arguments: list[str], cores: set[int]) -> tuple[float, float]:
    """Seconds on the clock and peak memory in MB. GNU time starts it, since a child of ours would count our memory."""
    pinned = ["taskset", "--cpu-list", ",".join(map(str, cores)), "time", "--format=%e %M", str(COMMAND), *arguments]
    done = subprocess.run(pinned, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    seconds, kilobytes = map(float, done.stderr.split()[-2:])
    return seconds, kilobytes / 1000
