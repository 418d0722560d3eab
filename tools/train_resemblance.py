"""Train the trees that tell two people's ECGs from one person's, on folds 1 to 8 of PTB-XL.

python -m tools.train_resemblance PTBXL_FOLDER WORK_FOLDER

It writes resources/networks/resemblance.npz, and prints the limit for resources/limits/serial.toml.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import click
import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from ecgcart import resources
from ecgcart.arrays import Flags, Floats
from ecgcart.comparison.differences import checked_pair
from ecgcart.comparison.pair import Pair
from ecgcart.comparison.resemblance import can_be_judged, features
from ecgcart.leads import CHEST, INDEPENDENT, LIMB
from tools.training.people import Person, consecutive, people_of, strangers
from tools.training.trees import exported, save

FOLDS = range(1, 9)
STRANGERS_PER_FOLD = 900
FALSE_ALARMS = 0.0225  # of one patient's consecutive pairs that can be judged, which is about 2 % of them all


@dataclass(frozen=True)
class Example:
    fold: int
    different: bool
    as_recorded: bool  # with no leads taken out: only such examples set the limit
    features: dict[str, float]


def examples_of(people: list[Person], fold: int) -> Iterator[Example]:
    """Each pair as it is, and every other one also with some leads missing."""
    random = np.random.default_rng(fold)
    for different, pairs in ((False, consecutive(people)), (True, strangers(people, STRANGERS_PER_FOLD, random))):
        for earlier, later in pairs:
            pair, _ = checked_pair(earlier, later)
            for one in (pair, with_leads_missing(pair, random))[: random.integers(1, 3)]:
                if can_be_judged(one):
                    yield Example(fold, different, one is pair, features(one))


def with_leads_missing(pair: Pair, random: np.random.Generator) -> Pair:
    few = random.choice(CHEST, random.integers(1, 5), replace=False)
    kinds = (few, few, LIMB, random.choice(INDEPENDENT, 1))
    return replace(pair, doubtful=pair.doubtful | set(map(str, kinds[random.integers(len(kinds))])))


def fitted(rows: Floats, different: Flags) -> HistGradientBoostingClassifier:
    model = HistGradientBoostingClassifier(
        learning_rate=0.07,
        max_iter=250,
        max_depth=4,
        min_samples_leaf=40,
        l2_regularization=5,
        max_features=0.2,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    model.fit(rows, different)
    return model


@click.command(help=__doc__)
@click.argument("ptbxl", type=Path)
@click.argument("work", type=Path)
def main(ptbxl: Path, work: Path) -> None:
    examples = [one for fold in FOLDS for one in examples_of(people_of(ptbxl, fold, work), fold)]
    names = list(examples[0].features)
    rows = np.array([list(one.features.values()) for one in examples], np.float32)
    folds, different, as_recorded = (
        np.array([getattr(one, name) for one in examples]) for name in ("fold", "different", "as_recorded")
    )
    unseen = np.empty(len(rows))
    for left_out in (folds % 4 == part for part in range(4)):
        unseen[left_out] = fitted(rows[~left_out], different[~left_out]).decision_function(rows[left_out])
    limit = round(float(np.quantile(unseen[as_recorded & ~different], 1 - FALSE_ALARMS)), 1)
    save(exported(fitted(rows, different), names), resources.FOLDER / "networks" / "resemblance.npz")
    click.echo(f"unlike_log_odds = {limit}\nOf the pairs that can be judged, by trees that never saw their patients:")
    for leads, chosen in (("as recorded", as_recorded), ("with leads missing", ~as_recorded)):
        for who, truth in (("Two people", different), ("One patient", ~different)):
            flagged = unseen[chosen & truth] >= limit
            click.echo(f"{who}, {leads}: {flagged.mean():.1%} unlike ({flagged.sum()} of {flagged.size})")


if __name__ == "__main__":
    main()
