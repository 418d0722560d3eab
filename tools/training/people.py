"""Pairs of PTB-XL's ECGs, of one person and of two."""

import pickle
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from tqdm import tqdm

import ecgcart
from ecgcart import Report
from tools.validate_comparison import rows_of

SINGLES_PER_FOLD = 300

Row = dict[str, str]
Person = list[Report]  # oldest first
TwoEcgs = tuple[Report, Report]


def rows_by_person(folder: Path, fold: int) -> list[list[Row]]:
    """Everyone with several ECGs, and a sample of those with one, who are healthier and so look more alike."""
    people = defaultdict(list)
    for row in sorted(rows_of(folder), key=lambda row: row["recorded"]):
        if row["fold"] == str(fold):
            people[row["patient"]].append(row)
    singles = [rows for rows in people.values() if len(rows) == 1]
    chosen = np.random.default_rng(fold).permutation(len(singles))[:SINGLES_PER_FOLD]
    return [rows for rows in people.values() if len(rows) > 1] + [singles[at] for at in chosen]


def people_of(folder: Path, fold: int, work: Path) -> list[Person]:
    """All of one person's ECGs are in one fold. The readings are kept in `work`; empty it when the analysis changes."""
    kept = work / f"people-{fold}.pickle"
    if not kept.exists():
        listed = tqdm(rows_by_person(folder, fold), f"Fold {fold}", disable=None)
        people = [[ecgcart.analyse(ecgcart.read(folder / row["record"])) for row in rows] for rows in listed]
        work.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(people))
    loaded: list[Person] = pickle.loads(kept.read_bytes())
    return loaded


def consecutive(people: Sequence[Person]) -> list[TwoEcgs]:
    return [pair for person in people for pair in pairwise(person)]


def strangers(people: Sequence[Person], count: int, random: np.random.Generator) -> list[TwoEcgs]:
    drawn = (random.choice(len(people), 2, replace=False) for _ in range(count))
    return [(any_of(people[one], random), any_of(people[other], random)) for one, other in drawn]


def any_of(person: Person, random: np.random.Generator) -> Report:
    return person[random.integers(len(person))]
