"""Turning scikit-learn's boosted trees into a file for `ecgcart.trees`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from ecgcart.trees import Trees


def exported(model: HistGradientBoostingClassifier, features: Sequence[str]) -> Trees:
    """The same function as the fitted model, for inputs in single precision. `features` names its columns."""
    if len(features) != model.n_features_in_:
        raise ValueError(f"The model has {model.n_features_in_} features, but {len(features)} are named.")
    trees = [tree.nodes for one_round in model._predictors for tree in one_round]
    nodes, sizes = np.concatenate(trees), [len(tree) for tree in trees]
    if nodes["is_categorical"].any():
        raise ValueError("Categorical features cannot be exported.")
    roots = np.cumsum([0, *sizes[:-1]])
    is_leaf = nodes["is_leaf"].astype(bool)
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    children[is_leaf] = np.flatnonzero(is_leaf)[:, None]
    # Rounded down, so that no value in single precision changes sides.
    nearest = nodes["num_threshold"].astype(np.float32)
    threshold = np.where(nearest > nodes["num_threshold"], np.nextafter(nearest, np.float32(-np.inf)), nearest)
    return Trees(
        classes=tuple(map(str, model.classes_)),
        features=tuple(features),
        depth=int(nodes["depth"].max()),
        baseline=model._baseline_prediction.ravel().astype(np.float32),
        roots=roots.reshape(len(model._predictors), -1).astype(np.int32),
        feature=nodes["feature_idx"].astype(np.int32),
        threshold=threshold,
        missing_right=~nodes["missing_go_to_left"].astype(bool),
        children=children.astype(np.int32),
        value=np.where(is_leaf, nodes["value"], 0).astype(np.float32),
    )


def save(trees: Trees, path: Path) -> None:
    np.savez_compressed(path, **asdict(trees))
