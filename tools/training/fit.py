"""Training a committee. Each member leaves other folds out, so every ECG gets an opinion from one that never saw it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from ecgcart.arrays import Floats, Ints

from . import augment, targets
from .model import Network, Shape

BATCH = 96
HALF_PRECISION = torch.backends.cpu.get_cpu_capability() == "AVX512"  # slower than full precision elsewhere


@dataclass(frozen=True)
class Recipe:
    name: str
    findings: tuple[str, ...]
    shape: Shape
    members: int
    epochs: int
    thinning: int  # an epoch shows one in so many of the ECGs that have only the first finding, weighed to match
    plain: Callable[[Floats, Floats, Floats], augment.Batch]
    varied: Callable[[Floats, Floats, Floats, np.random.Generator], augment.Batch]


RECIPES = {
    "beat": Recipe(
        "beat",
        tuple(targets.BEAT),
        Shape(widths=(48, 56, 56), kernels=(5, 3, 3), strides=(1, 2, 2), keeps_time=True),
        members=8,
        epochs=45,
        thinning=1,
        plain=augment.plain_beats,
        varied=augment.varied_beats,
    ),
    "strip": Recipe(
        "strip",
        tuple(targets.STRIP),
        Shape(widths=(32, 32, 48, 48), kernels=(11, 5, 5, 3), strides=(5, 2, 2, 2), keeps_time=False),
        members=4,
        epochs=45,
        thinning=4,
        plain=augment.plain_strips,
        varied=augment.varied_strips,
    ),
}


@dataclass(frozen=True, eq=False)
class Examples:
    signals: Floats
    facts: Floats
    labels: Floats
    folds: Ints

    def __getitem__(self, rows: Ints) -> augment.Batch:
        return self.signals[rows].astype(np.float32), self.facts[rows], self.labels[rows]


def fit_member(recipe: Recipe, examples: Examples, member: int) -> tuple[Network, Ints, Floats]:
    """The trained member, the rows that it left out, and its probabilities for those."""
    torch.manual_seed(member)
    random = np.random.default_rng(member)
    left_out = examples.folds % recipe.members == member
    rows = np.flatnonzero(~left_out)
    channels, facts, labels = recipe.plain(*examples[rows[:1]])
    network = Network(recipe.shape, channels.shape[1], channels.shape[2], facts.shape[1], labels.shape[1])
    network.out.bias.data = torch.logit(torch.from_numpy(examples.labels[rows].mean(axis=0)), eps=0.005)
    common = (examples.labels[:, 0] == 1) & (examples.labels.sum(axis=1) == 1)
    weights = np.where(common, recipe.thinning, 1).astype(np.float32)[:, None]
    rare, thinned = rows[~common[rows]], rows[common[rows]]
    steps = (len(rare) + len(thinned) // recipe.thinning) // BATCH
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.25, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps * recipe.epochs, pct_start=0.15)
    for _ in range(recipe.epochs):
        shown = np.concatenate([rare, random.permutation(thinned)[: len(thinned) // recipe.thinning]])
        for batch in random.permutation(shown)[: steps * BATCH].reshape(steps, BATCH):
            _learn(network, optimiser, recipe.varied(*examples[batch], random), weights[batch])
            schedule.step()
    network.eval()
    unseen = np.flatnonzero(left_out)
    return (
        network,
        unseen,
        np.vstack([_predict(network, recipe.plain(*examples[part])) for part in np.array_split(unseen, 20)]),
    )


def _learn(network: Network, optimiser: torch.optim.Optimizer, batch: augment.Batch, weights: Floats) -> None:
    channels, facts, labels = map(torch.from_numpy, batch)
    counted = labels.isfinite() * torch.from_numpy(weights)
    with torch.autocast("cpu", enabled=HALF_PRECISION):
        log_odds = network(channels, facts)
    loss = nn.functional.binary_cross_entropy_with_logits(log_odds.float(), labels.nan_to_num(), counted)
    optimiser.zero_grad()
    torch.autograd.backward(loss)
    optimiser.step()


def _predict(network: Network, batch: augment.Batch) -> Floats:
    with torch.no_grad():
        return np.asarray(torch.sigmoid(network(torch.from_numpy(batch[0]), torch.from_numpy(batch[1]))))
