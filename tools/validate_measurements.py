"""Measure the measurements on real ECGs, as PhysioNet distributes them.

python -m tools.validate_measurements [--data FOLDER] [--every N] [ludb] [chapman] [noise] [frank] [rates]

FOLDER holds ludb, chapman, noise (the MIT-BIH noise stress test), ptbdb, ptbxl500 and ptbxl100.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click
import numpy as np
import wfdb

import ecgcart
from ecgcart import AnalysisOptions, Recording
from ecgcart.analysis.cleaning.baseline import wander
from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.cleaning.resampling import resampled
from ecgcart.analysis.measure import measure
from ecgcart.analysis.values import Measurements
from ecgcart.analysis.vector_values import Transform
from ecgcart.analysis.vectors.vectorcardiogram import orthogonal_leads
from ecgcart.arrays import Floats
from ecgcart.leads import INDEPENDENT

from .ludb import INTERVALS, read_ludb

KEPT = 0.92  # IEC 60601-2-25 drops the 8 worst of its 100 ECGs
SAME_BEAT_S = 0.15
CART_MEASUREMENTS = ("heart_rate_bpm", "qrs_ms", "qt_ms", "qrs_axis_deg", "t_axis_deg")
MUSCLE_UV, WANDER_UV, HUM_UV = 25, 1000, 200  # rms, peak to peak, amplitude
STEADY_WITHIN_MS = {"qrs_ms": 6, "qt_ms": 12}


def headers(folder: Path, every: int) -> list[Path]:
    if not (found := sorted(folder.rglob("*.hea"))):
        raise click.ClickException(f"There are no WFDB records in {folder}; name their folder with --data.")
    return found[::every]


def measurements_of(recording: Recording) -> Measurements:
    return measure(condition(recording), AnalysisOptions()).measurements


def values(found: Sequence[Measurements], name: str) -> Floats:
    return np.array([getattr(each, name) for each in found], dtype=float)


def trimmed(errors: Floats) -> Floats:
    known: Floats = errors[np.isfinite(errors)]
    return known[np.argsort(np.abs(known - known.mean()))][: round(KEPT * len(known))]


def error_row(name: str, found: Floats, reference: Floats) -> str:
    errors = (found - reference + 180) % 360 - 180 if name.endswith("_deg") else found - reference
    kept, known = trimmed(errors), errors[np.isfinite(errors)]
    return (
        f"{name:15} trimmed {kept.mean():+5.1f} ± {kept.std(ddof=1):4.1f}   all {known.mean():+5.1f} ± "
        f"{known.std(ddof=1):4.1f}   measured in {len(known)} of {np.isfinite(reference).sum()}"
    )


def against_ludb(data: Path, every: int) -> Iterator[str]:
    """The whole program against the cardiologists' marks."""
    ecgs, marks = zip(*map(read_ludb, headers(data / "ludb", every)), strict=True)
    analyses = [ecgcart.analyse(ecg).analysis for ecg in ecgs]
    found = [analysis.measurements for analysis in analyses]
    marked = {name: np.array([each.intervals_ms[name] for each in marks]) for name in INTERVALS}
    yield from (error_row(name, values(found, name), marked[name]) for name in INTERVALS)
    invented = np.isfinite(values(found, "pr_ms")[np.isnan(marked["pr_ms"])])
    yield f"a PR where no P wave is marked: {invented.sum()} of {len(invented)}"
    missed = extra = 0
    for analysis, each in zip(analyses, marks, strict=True):
        # The first and last beats of a record are not marked.
        first_s, last_s = each.beats_s[0] - SAME_BEAT_S, each.beats_s[-1] + SAME_BEAT_S
        times_s = np.array([beat.time_s for beat in analysis.beats if first_s <= beat.time_s <= last_s])
        hits = int((np.abs(times_s[:, None] - each.beats_s) <= SAME_BEAT_S).any(axis=0).sum())
        missed, extra = missed + len(each.beats_s) - hits, extra + len(times_s) - hits
    yield f"beats: {sum(len(each.beats_s) for each in marks)} marked, {missed} missed, {extra} extra"


def against_cart(data: Path, every: int) -> Iterator[str]:
    """Against the GE cart's numbers. labels.csv copies them from the publisher's Diagnostics table."""
    with (data / "chapman" / "labels.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[::every]
    paths = {path.stem: path for path in headers(data / "chapman", 1)}
    found = [measurements_of(ecgcart.read(paths[row["record"]]).recording) for row in rows]
    for name in CART_MEASUREMENTS:
        yield error_row(name, values(found, name), np.array([row[name] or None for row in rows], dtype=float))


def noise_makers(folder: Path, random: np.random.Generator) -> dict[str, Callable[[], Floats]]:
    """Each makes 10 s for eight leads at 500 samples/s, from another stretch of the noise for every lead."""

    def real(name: str, size_uv: float, size_of: Callable[[Floats], float]) -> Callable[[], Floats]:
        record = wfdb.rdrecord(str(folder / name))
        rows = resampled(record.p_signal.T, record.fs, 500)

        def make() -> Floats:
            starts = random.integers(rows.shape[1] - 5000, size=len(INDEPENDENT))
            pieces = [rows[lead % 2, start : start + 5000] for lead, start in enumerate(starts)]
            return np.array([size_uv * (piece - piece.mean()) / size_of(piece) for piece in pieces])

        return make

    def hum(mains_hz: int) -> Floats:
        cycles = (mains_hz + random.uniform(-0.1, 0.1)) * np.arange(5000) / 500 + random.random((len(INDEPENDENT), 1))
        wave: Floats = HUM_UV * np.sin(2 * np.pi * cycles)
        return wave

    return {
        "muscle": real("ma", MUSCLE_UV, lambda piece: float(piece.std())),
        "wander": real("bw", WANDER_UV, lambda piece: float(np.ptp(piece))),
        "hum, 50 Hz": partial(hum, 50),
        "hum, 60 Hz": partial(hum, 60),
    }


def with_noise(data: Path, every: int) -> Iterator[str]:
    """The share of ECGs whose QRS and QT stay put when noise is added."""
    sets = {
        "ludb": [read_ludb(path)[0].recording for path in headers(data / "ludb", every)],
        "chapman": [ecgcart.read(path).recording for path in headers(data / "chapman", 4 * every)],
    }
    for title, recordings in sets.items():
        eights = [
            Recording(INDEPENDENT, np.array([each.lead(name) for name in INDEPENDENT]), 500) for each in recordings
        ]
        clean = [measurements_of(each) for each in eights]
        for kind, make in noise_makers(data / "noise", np.random.default_rng(0)).items():
            noisy = [measurements_of(replace(each, samples_uv=each.samples_uv + make())) for each in eights]
            moved = {name: np.abs(values(noisy, name) - values(clean, name)) for name in STEADY_WITHIN_MS}
            shares = (f"{name} within {ms}: {np.mean(moved[name] <= ms):.1%}" for name, ms in STEADY_WITHIN_MS.items())
            yield f"{title:8} {kind:11} {'   '.join(shares)}   of {len(clean)}"


def frank_correlations(header: Path) -> dict[Transform, list[float]]:
    """Of the derived X, Y and Z with the recorded Frank leads, over the first 10 s without their wander."""
    record = wfdb.rdrecord(str(header.with_suffix("")), sampto=10_000)
    names = [name.lower() for name in (*INDEPENDENT, "vx", "vy", "vz")]
    rows = 1000 * record.p_signal.T[[record.sig_name.index(name) for name in names]]
    rows -= wander(rows, record.fs)
    frank = rows[-3:] * [[1], [1], [-1]]  # Frank's Z points backwards
    return {
        transform: np.corrcoef(orthogonal_leads(rows[:-3], transform), frank).diagonal(3).tolist()
        for transform in Transform
    }


def against_frank(data: Path, every: int) -> Iterator[str]:
    for header in headers(data / "ptbdb", every):
        for transform, (x, y, z) in frank_correlations(header).items():
            yield f"{header.stem} {transform:14} X {x:.2f}   Y {y:.2f}   Z {z:.2f}"


def across_rates(data: Path, every: int) -> Iterator[str]:
    """PTB-XL at 100 samples/s against the same ECGs at 500."""
    slow_paths = {path.stem.removesuffix("_lr"): path for path in (data / "ptbxl100").rglob("*_lr.hea")}
    fast_paths = [path for path in headers(data / "ptbxl500", every) if path.stem.endswith("_hr")]
    fast = [measurements_of(ecgcart.read(path).recording) for path in fast_paths]
    slow = [measurements_of(ecgcart.read(slow_paths[path.stem.removesuffix("_hr")]).recording) for path in fast_paths]
    yield from (error_row(name, values(slow, name), values(fast, name)) for name in INTERVALS)


CHECKS = {
    "ludb": against_ludb,
    "chapman": against_cart,
    "noise": with_noise,
    "frank": against_frank,
    "rates": across_rates,
}


@click.command(help=__doc__)
@click.argument("checks", nargs=-1, type=click.Choice(list(CHECKS)))
@click.option("--data", type=Path, default=Path.home() / ".cache" / "ecg", help="The folder that holds the ECG sets.")
@click.option("--every", type=click.IntRange(1), default=1, help="Take only every Nth record.")
def main(checks: tuple[str, ...], data: Path, every: int) -> None:
    for name in checks or CHECKS:
        click.echo(name)
        for line in CHECKS[name](data, every):
            click.echo(f"  {line}")


if __name__ == "__main__":
    main()
