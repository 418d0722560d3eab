"""Fit the weights that find the end of T to LUDB's marks, and print the cross-validated error of QT.

python -m tools.fit_t_end [--data FOLDER] [--write]

Each LUDB record is another patient. No other data set takes part.
"""

from pathlib import Path

import click
import numpy as np

from ecgcart import resources
from ecgcart.analysis.signals import samples_in
from ecgcart.analysis.values import MS_PER_SAMPLE
from ecgcart.analysis.waves.t_limit import WEIGHTS_FILE, candidates, likeliest
from ecgcart.arrays import Floats, Ints

from .training.t_waves import Marked, marked_beat, varied
from .validate_measurements import error_row, headers

SEED = 0
FOLDS = 5
VARIANTS = 40  # of each beat
MEMBERS, UNITS = 4, 12
EPOCHS, BATCH, LEARNING_RATE, DECAY = 6, 32, 0.01, 0.008
MARK_SD_MS = 6
WRONG_MARKS = 0.002  # odds that are granted to any mark, so that a stray one does not pull on the fit

Example = tuple[Floats, Floats]  # the signs of each candidate, and how well it fits the mark


def candidates_of(beat: Marked) -> tuple[Ints, Floats] | None:
    return candidates(beat.leads_uv, 0, samples_in(beat.qrs_ms), beat.cycle_ms, beat.next_ms)


def examples_of(beats: list[Marked], random: np.random.Generator) -> list[Example]:
    made = [*beats * 4, *(varied(beat, beats, random) for beat in beats for _ in range(VARIANTS))]
    return [
        (found[1], np.exp(-0.5 * ((found[0] * MS_PER_SAMPLE - beat.qt_ms) / MARK_SD_MS) ** 2).astype(np.float32))
        for beat in made
        if (found := candidates_of(beat))
    ]


def gradients(batch: list[Example], hidden: Floats, bias: Floats, output: Floats) -> list[Floats]:
    """Of minus the logarithm of the odds that fall on the mark."""
    signs, fits = (np.concatenate(part) for part in zip(*batch, strict=True))
    counts = [len(fit) for _, fit in batch]
    starts = np.cumsum([0, *counts[:-1]])
    units = np.maximum(signs @ hidden + bias, 0)
    scores = units @ output
    odds = np.exp(scores - np.maximum.reduceat(scores, starts).repeat(counts))
    odds /= np.add.reduceat(odds, starts).repeat(counts)
    on_mark = np.add.reduceat(odds * fits, starts).repeat(counts)
    pull = odds * (on_mark - fits) / (on_mark + WRONG_MARKS) / len(batch)
    back = np.outer(pull, output) * (units > 0)
    return [signs.T @ back + DECAY * hidden, back.sum(axis=0), pull @ units + DECAY * output]


def fit_member(examples: list[Example], random: np.random.Generator) -> list[Floats]:
    """By Adam, with a learning rate that falls to nothing."""
    shapes = (examples[0][0].shape[1], UNITS), (UNITS,), (UNITS,)
    weights = [random.normal(0, 0.15, shape).astype(np.float32) for shape in shapes]
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    steps = EPOCHS * len(examples) // BATCH
    for step in range(1, steps + 1):
        batch = [examples[index] for index in random.integers(len(examples), size=BATCH)]
        for weight, mean, square, slope in zip(weights, means, squares, gradients(batch, *weights), strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            weight -= LEARNING_RATE * (1 - step / steps) * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return weights


def fit(beats: list[Marked]) -> dict[str, Floats]:
    """The members' scores are averaged, which makes them one wider network."""
    random = np.random.default_rng(SEED)
    examples = examples_of(beats, random)
    members = [fit_member(examples, random) for _ in range(MEMBERS)]
    hidden, bias, output = (np.concatenate(part, axis=-1) for part in zip(*members, strict=True))
    return {"hidden": hidden, "bias": bias, "output": output / MEMBERS}


def cross_validated_ms(beats: list[Marked]) -> Floats:
    """Each beat's T end, by weights that were fitted without it."""
    folds, ends_ms = np.random.default_rng(SEED).permutation(len(beats)) % FOLDS, np.full(len(beats), np.nan)
    for fold in range(FOLDS):
        weights = fit([beat for beat, its in zip(beats, folds, strict=True) if its != fold])
        for index in np.flatnonzero(folds == fold):
            if found := candidates_of(beats[index]):
                ends_ms[index] = likeliest(*found, weights).sample * MS_PER_SAMPLE
    return ends_ms


@click.command(help=__doc__)
@click.option("--data", type=Path, default=Path.home() / ".cache" / "ecg", help="The folder that holds ludb.")
@click.option("--write", is_flag=True, help="Fit on every record, and replace the weights that ship.")
def main(data: Path, *, write: bool) -> None:
    beats = [marked_beat(header) for header in headers(data / "ludb", 1)]
    if write:
        np.savez(resources.FOLDER / "networks" / WEIGHTS_FILE, allow_pickle=False, **fit(beats))
    click.echo(error_row("T end, ms", cross_validated_ms(beats), np.array([beat.qt_ms for beat in beats])))


if __name__ == "__main__":
    main()
