"""Train the networks on PTB-XL folds 1 to 8, and write them to resources/networks. Needs the `train` extra.

python -m tools.train_networks PTBXL_FOLDER WORK_FOLDER [--only beat|strip]
"""

import csv
from pathlib import Path

import click
import numpy as np
import torch

from ecgcart import resources

from .training.examples import make_examples
from .training.fit import RECIPES, Examples, Recipe, fit_member


@click.command(help=__doc__)
@click.argument("ptbxl", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.option("--only", type=click.Choice(list(RECIPES)), help="Train just this network.")
def main(ptbxl: Path, work: Path, only: str | None) -> None:
    work.mkdir(parents=True, exist_ok=True)
    if not (work / "examples.npz").exists():
        make_examples(ptbxl, work / "examples.npz")
    torch.set_num_threads(1)
    with np.load(work / "examples.npz") as stored:
        for name in [only] if only else RECIPES:
            examples = Examples(stored[name], stored[f"{name}_facts"], stored[f"{name}_labels"], stored["fold"])
            _train(RECIPES[name], examples, stored["record"].tolist(), work / f"{name}-unseen.csv")


def _train(recipe: Recipe, examples: Examples, records: list[str], unseen_path: Path) -> None:
    """Also writes each ECG's probabilities from the member that left it out: tune thresholds on those."""
    members, unseen = [], np.zeros_like(examples.labels)
    for member in range(recipe.members):
        network, rows, probabilities = fit_member(recipe, examples, member)
        members.append(network.arrays())
        unseen[rows] = probabilities
        click.echo(f"{recipe.name}: trained member {member + 1} of {recipe.members}")
    np.savez_compressed(
        resources.FOLDER / "networks" / f"{recipe.name}.npz",
        allow_pickle=False,
        findings=np.array(recipe.findings),
        strides=np.array(recipe.shape.strides),
        keeps_time=np.array(recipe.shape.keeps_time),
        **{key: np.stack([arrays[key] for arrays in members]) for key in members[0]},
    )
    with unseen_path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["record", *recipe.findings])
        table.writerows(
            [record, *(f"{value:.4f}" for value in row)] for record, row in zip(records, unseen, strict=True)
        )


if __name__ == "__main__":
    main()
