"""Boosted decision trees, run with numpy alone. `tools/training/trees.py` writes their files."""

from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from . import resources
from .arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Trees:
    """The nodes of all trees lie in one row, and a leaf is its own child, so that all trees are walked at once."""

    classes: tuple[str, ...]
    features: tuple[str, ...]
    depth: int
    baseline: Floats  # of each output: two classes have one output, the log-odds of the second
    roots: Ints  # (round, output)
    feature: Ints
    threshold: Floats  # a value above it goes right
    missing_right: Flags
    children: Ints  # (node, left or right)
    value: Floats

    def scores(self, rows: ArrayLike) -> Floats:
        """(..., feature) to (..., output), before the softmax. NaN is a missing value."""
        table = np.asarray(rows, np.float32)
        if table.shape[-1:] != (len(self.features),):
            raise ValueError(f"These trees read {len(self.features)} features, not an array of shape {table.shape}.")
        flat, starts = table.ravel(), np.arange(0, table.size, len(self.features))[:, None, None]
        nodes = np.broadcast_to(self.roots, (len(starts), *self.roots.shape))
        for _ in range(self.depth):
            seen = flat[starts + self.feature[nodes]]
            right = (seen > self.threshold[nodes]) | (np.isnan(seen) & self.missing_right[nodes])
            nodes = self.children.take(2 * nodes + right)
        scores: Floats = self.baseline + self.value[nodes].sum(axis=1)
        return scores.reshape(*table.shape[:-1], len(self.baseline))

    def probabilities(self, rows: ArrayLike) -> Floats:
        """(..., feature) to (..., class)."""
        scores = self.scores(rows)
        if scores.shape[-1] == 1:
            scores = np.concatenate([np.zeros_like(scores), scores], axis=-1)
        odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
        probabilities: Floats = odds / odds.sum(axis=-1, keepdims=True)
        return probabilities


def load(path: Path) -> Trees:
    with np.load(path, allow_pickle=False) as file:
        stored = {field.name: file[field.name] for field in fields(Trees)}
    stored |= {name: tuple(stored[name].tolist()) for name in ("classes", "features")}
    stored |= {name: stored[name].astype(np.intp) for name in ("roots", "feature", "children")}  # quickest to index by
    return Trees(**{**stored, "depth": int(stored["depth"])})


@cache
def shipped(name: str) -> Trees:
    return load(resources.FOLDER / "networks" / f"{name}.npz")
