"""An hour of signal through the port, the cost of acquisition in real time, and its fidelity on real ECGs."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ecgcart.analysis.values import Analysis
from ecgcart.arrays import Floats
from ecgcart.drivers.acquisition import Acquisition
from ecgcart.drivers.buffer import LOOK_BACK_S, RATE_HZ
from ecgcart.drivers.stream import SETTLE_S
from ecgcart.drivers.synthetic import true_values
from ecgcart.ecg import Ecg
from ecgcart.formats.files import read
from ecgcart.pipeline import analyse
from ecgcart.settings.device import DeviceSettings

from .figure import Figure
from .panel.memory import resident_mb

HOUR_S = 3600
FLAT_OUT = 1000  # faster than any computer can follow
PACED = DeviceSettings("demo:sequential-pacing")
RECORDS_PER_SET = 50


def run(data: Path) -> Iterator[Figure]:
    yield from _real_time()
    yield from _hour()
    files = [path for name in ("ludb", "chapman") for path in sorted((data / name).rglob("*.hea"))[:RECORDS_PER_SET]]
    if files:
        yield from _fidelity(files)


def _wait_for(acquisition: Acquisition, seconds: float) -> None:
    if not acquisition.buffer.wait_for(round(seconds * RATE_HZ), timeout_s=seconds + 30):
        raise TimeoutError(acquisition.status)


def _real_time() -> Iterator[Figure]:
    began_s = time.perf_counter()
    with Acquisition(DeviceSettings()) as acquisition:
        _wait_for(acquisition, 1 / RATE_HZ)
        yield Figure("Opening the port to the first sample", time.perf_counter() - began_s, "s")
        cpu_s = time.process_time()
        _wait_for(acquisition, 10)
        yield Figure("Driver and emulator at 4000 samples/s", 10 * (time.process_time() - cpu_s), "% of a core")


def _hour() -> Iterator[Figure]:
    levels_mb, cpu_s = [], time.process_time()
    with Acquisition(PACED, FLAT_OUT) as acquisition:
        for seconds in range(2 * LOOK_BACK_S, HOUR_S + 1, 10):
            _wait_for(acquisition, seconds)
            levels_mb.append(resident_mb())
    yield Figure("Processor time for an hour of signal, emulator included", time.process_time() - cpu_s, "s")
    # A slip that nobody counted would move the pacemaker's spikes off their grid.
    spikes_s = np.array([spike.time_s for spike in acquisition.buffer.read(0).spikes])
    yield Figure("Samples lost in an hour", acquisition.status.lost_s * RATE_HZ, "samples", "0")
    yield Figure("Largest error in a spike's time, in the last 5 minutes", _slip_ms(spikes_s), "ms", "≤ 1")
    growth_mb = min(levels_mb[-30:]) - min(levels_mb[:30])
    yield Figure("Growth of memory from minutes 10-15 to minutes 55-60", growth_mb, "MB", "level")


def _slip_ms(spikes_s: Floats) -> float:
    true_s = np.array([spike.time_s for spike in true_values("sequential-pacing", 2 * HOUR_S).spikes]) - SETTLE_S
    return 1000 * max(float(np.abs(true_s - time_s).min()) for time_s in spikes_s)


def _fidelity(files: list[Path]) -> Iterator[Figure]:
    pairs = []
    for path in files:
        with Acquisition(DeviceSettings(f"demo:{path}"), FLAT_OUT) as acquisition:
            recorded = acquisition.first_seconds(10)
        pairs.append((analyse(Ecg(read(path).recording)).analysis, analyse(Ecg(recorded)).analysis))
    for what, agreements in (("rate", _rates), ("intervals", _intervals), ("amplitudes", _amplitudes)):
        agreed = [same for direct, recorded in pairs for same in agreements(direct, recorded)]
        yield Figure(f"{len(files)} ECGs recorded and read directly: same {what}", 100 * float(np.mean(agreed)), "%")


def _close(one: float | None, other: float | None, tolerance: float) -> bool:
    return one == other if one is None or other is None else abs(one - other) <= tolerance


def _rates(direct: Analysis, recorded: Analysis) -> Iterator[bool]:
    yield _close(direct.measurements.heart_rate_bpm, recorded.measurements.heart_rate_bpm, 1)


def _intervals(direct: Analysis, recorded: Analysis) -> Iterator[bool]:
    for name in ("p_duration_ms", "pr_ms", "qrs_ms", "qt_ms"):
        yield _close(getattr(direct.measurements, name), getattr(recorded.measurements, name), 6)


def _amplitudes(direct: Analysis, recorded: Analysis) -> Iterator[bool]:
    for lead, waves in direct.leads.items():
        for name in ("q_uv", "r_uv", "s_uv", "t_positive_uv", "t_negative_uv"):
            expected_uv = getattr(waves, name) or 0
            found_uv = getattr(recorded.leads.get(lead), name, None) or 0
            yield _close(expected_uv, found_uv, max(25, 0.03 * expected_uv))
