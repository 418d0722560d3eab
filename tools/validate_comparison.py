"""Measure serial comparison on real ECGs.

python -m tools.validate_comparison [--data FOLDER] [--tuning] [--every N]
"""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import click
import numpy as np

import ecgcart
from ecgcart import Ecg, Report
from ecgcart.analysis.cleaning.resampling import resampled
from ecgcart.arrays import Floats
from ecgcart.comparison.pair import Pair
from ecgcart.comparison.shifts import INTERVALS

REPORTING_FOLD = "9"
LABELS = {
    "atrial fibrillation": {"AFIB"},
    "bundle branch block": {"CLBBB", "CRBBB"},
    "infarct": {"IMI", "ILMI", "IPMI", "IPLMI", "AMI", "ASMI", "ALMI", "LMI", "PMI"},
}
CHANGED, NORMAL, STEADY = "Label changed", "Both labelled normal", "Same abnormal labels"
NOISE_UV = {"bw": 100, "ma": 25, "em": 25}  # rms of baseline wander, muscle noise and electrode motion


@dataclass(frozen=True)
class Labelled:
    path: Path
    scp: frozenset[str]
    recorded: datetime

    def report(self) -> Report:
        ecg = ecgcart.read(self.path)
        return ecgcart.analyse(replace(ecg, recording=replace(ecg.recording, acquired_at=self.recorded)))


def rows_of(folder: Path) -> list[dict[str, str]]:
    with (folder / "labels.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def serial_pairs(folder: Path, *, tuning: bool) -> Iterator[tuple[Labelled, Labelled]]:
    """Each patient's consecutive ECGs. All of one patient's ECGs are in one fold."""
    patients = defaultdict(list)
    for row in rows_of(folder):
        if (row["fold"] != REPORTING_FOLD) == tuning:
            labelled = Labelled(
                folder / row["record"], frozenset(row["scp"].split()), datetime.fromisoformat(row["recorded"])
            )
            patients[row["patient"]].append(labelled)
    for ecgs in patients.values():
        yield from pairwise(sorted(ecgs, key=lambda one: one.recorded))


def changed_labels(earlier: Labelled, later: Labelled) -> list[str]:
    return [name for name, codes in LABELS.items() if bool(earlier.scp & codes) != bool(later.scp & codes)]


def group_of(earlier: Labelled, later: Labelled) -> str | None:
    if changed_labels(earlier, later):
        return CHANGED
    if "NORM" in earlier.scp & later.scp:
        return NORMAL
    return STEADY if earlier.scp == later.scp else None


def with_samples(ecg: Ecg, samples_uv: Floats) -> Ecg:
    return replace(ecg, recording=replace(ecg.recording, samples_uv=samples_uv))


def halves(ecg: Ecg) -> tuple[Ecg, Ecg]:
    """Of the first 20 s, or of all there is."""
    first, second = np.array_split(ecg.recording.samples_uv[:, : round(20 * ecg.recording.sample_rate_hz)], 2, axis=1)
    return with_samples(ecg, first), with_samples(ecg, second)


def noise_tracks(data: Path) -> dict[str, Floats]:
    recordings = {name: ecgcart.read(data / "noise" / name, leads="I,II").recording for name in NOISE_UV}
    return {name: resampled(one.samples_uv, one.sample_rate_hz, 500).ravel() for name, one in recordings.items()}


def noisy(ecg: Ecg, tracks: dict[str, Floats], random: np.random.Generator) -> Ecg:
    """Each lead gets its own stretch of each kind of noise."""
    samples_uv = ecg.recording.samples_uv.copy()
    for lead in samples_uv:
        for name, track in tracks.items():
            stretch = track[random.integers(track.size - lead.size) :][: lead.size]
            lead += (stretch - stretch.mean()) * NOISE_UV[name] / stretch.std()
    return with_samples(ecg, samples_uv)


def with_arms_exchanged(ecg: Ecg) -> Ecg:
    one, two, *chest = ecg.recording.samples_uv
    return with_samples(ecg, np.array([-one, two - one, *chest]))


def serial_trials(data: Path, every: int, *, tuning: bool) -> Iterator[tuple[str, bool]]:
    for earlier, later in list(serial_pairs(data / "ptbxl100", tuning=tuning))[::every]:
        group = group_of(earlier, later)
        if group is None:
            continue
        before, now = earlier.report(), later.report()
        comparison = ecgcart.compare(before, now)
        if group == NORMAL:
            yield f"{group}: significant change of contour", comparison.contour_change
            yield f"{group}: advice to the technician", bool(comparison.advice)
            exchanged = ecgcart.compare(before, with_arms_exchanged(now.ecg))
            yield f"{group}, arm cables then exchanged: advice", bool(exchanged.advice)
            continue
        yield f"{group}: significant change", comparison.significant_change
        for label in changed_labels(earlier, later):
            yield f"{group}, {label}: significant change", comparison.significant_change
        if group == CHANGED and not comparison.significant_change and (pair := Pair(before, now)).leads:
            yield f"{group}, but no significant change: QRS shapes alike", pair.qrs_difference < INTERVALS.qrs_shape


def steady_trials(data: Path, every: int, *, tuning: bool) -> Iterator[tuple[str, bool]]:
    tracks, random = noise_tracks(data), np.random.default_rng(0)
    folder = data / ("ptbxl500" if tuning else "chapman")
    for row in [row for row in rows_of(folder) if row.get("fold") != REPORTING_FOLD][::every]:
        ecg = ecgcart.read(folder / row["record"])
        yield "Two 5 s halves of one ECG: no significant change", not ecgcart.compare(*halves(ecg)).significant_change
        against_noisy = ecgcart.compare(ecg, noisy(ecg, tracks, random))
        yield "One ECG with real noise added: no significant change", not against_noisy.significant_change
    for row in rows_of(data / "children")[::every]:
        ecg = ecgcart.read(data / "children" / row["record"])
        if ecg.recording.duration_s >= 20:
            stretches = ecgcart.compare(*halves(ecg))
            yield "Two 10 s stretches of a child's ECG: no significant change", not stretches.significant_change


@click.command(help=__doc__)
@click.option("--data", type=Path, default=Path.home() / ".cache" / "ecg", help="The folder that holds the ECG sets.")
@click.option("--tuning", is_flag=True, help="Use PTB-XL folds 1-8, in place of fold 9 and Chapman.")
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Take every Nth case.")
def main(data: Path, tuning: bool, every: int) -> None:
    counts = Counter((*serial_trials(data, every, tuning=tuning), *steady_trials(data, every, tuning=tuning)))
    for what in sorted({what for what, _ in counts}):
        hits, total = counts[what, True], counts[what, True] + counts[what, False]
        click.echo(f"{what:62} {100 * hits / total:5.1f} %  ({hits} of {total})")


if __name__ == "__main__":
    main()
