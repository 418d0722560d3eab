"""The numpy evaluator against scikit-learn's own."""

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier
from threadpoolctl import threadpool_limits

from ecgcart.trees import load
from tools.training.trees import exported, save


@pytest.mark.parametrize("classes", [("no", "yes"), ("a", "b", "c", "d")])
def test_saved_trees_give_the_probabilities_of_the_model(classes, tmp_path):
    random = np.random.default_rng(1)
    rows = random.normal(size=(900, 4)).astype(np.float32)
    labels = np.array(classes)[np.abs(2 * rows[:, 0] + rows[:, 1]).astype(int) % len(classes)]
    rows[(labels == classes[0]) & (random.random(900) < 0.5), 2] = np.nan  # being missing says something
    rows[600::3, 0], rows[601::9, 1] = np.nan, np.inf  # never seen in training
    with threadpool_limits(1):
        model = HistGradientBoostingClassifier(max_iter=12, random_state=0).fit(rows[:600], labels[:600])
        expected = model.predict_proba(rows)
    save(exported(model, list("wxyz")), tmp_path / "trees.npz")
    trees = load(tmp_path / "trees.npz")

    assert (trees.classes, trees.features) == (classes, tuple("wxyz"))
    assert trees.probabilities(rows) == pytest.approx(expected, abs=1e-5)
    assert trees.probabilities(rows[7]) == pytest.approx(expected[7], abs=1e-5)
    assert trees.probabilities(rows[:0]).shape == (0, len(classes))
    with pytest.raises(ValueError, match="4 features"):
        trees.scores(rows[:, :3])
