"""Training a committee. Each member leaves other folds out, so every ECG gets an opinion from one that never saw it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from ecgcart.arrays import Floats, Ints

from . import augment, targets
from .model import Network

BATCH = 128


@dataclass(frozen=True)
class Recipe:
    name: str
    findings: tuple[str, ...]
    widths: tuple[int, ...]
    stem_stride: int
    members: int
    epochs: int
    plain: Callable[[Floats, Floats, Floats], augment.Batch]
    varied: Callable[[Floats, Floats, Floats, np.random.Generator], augment.Batch]


RECIPES = {
    "beat": Recipe("beat", tuple(targets.BEAT), (32, 48, 64, 64), 1, 4, 30, augment.plain_beats, augment.varied_beats),
    "strip": Recipe(
        "strip", tuple(targets.STRIP), (24, 32, 40, 48), 4, 4, 14, augment.plain_strips, augment.varied_strips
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
    network = Network(channels.shape[1], facts.shape[1], labels.shape[1], recipe.widths, recipe.stem_stride)
    network.out.bias.data = torch.logit(torch.from_numpy(examples.labels[rows].mean(axis=0)), eps=0.005)
    steps = len(rows) // BATCH
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps * recipe.epochs, pct_start=0.15)
    for _ in range(recipe.epochs):
        for batch in random.permutation(rows)[: steps * BATCH].reshape(steps, BATCH):
            _learn(network, optimiser, recipe.varied(*examples[batch], random))
            schedule.step()
    network.eval()
    unseen = np.flatnonzero(left_out)
    return (
        network,
        unseen,
        np.vstack([_predict(network, recipe.plain(*examples[part])) for part in np.array_split(unseen, 20)]),
    )


def _learn(network: Network, optimiser: torch.optim.Optimizer, batch: augment.Batch) -> None:
    channels, facts, labels = map(torch.from_numpy, batch)
    with torch.autocast("cpu", torch.bfloat16):
        log_odds = network(channels, facts)
    loss = nn.functional.binary_cross_entropy_with_logits(
        log_odds.float(), labels.nan_to_num(), labels.isfinite().float()
    )
    optimiser.zero_grad()
    torch.autograd.backward(loss)
    optimiser.step()


def _predict(network: Network, batch: augment.Batch) -> Floats:
    with torch.no_grad():
        return np.asarray(torch.sigmoid(network(torch.from_numpy(batch[0]), torch.from_numpy(batch[1]))))
