"""Measure how often an ECG is called very unlike the earlier ones, on fold 9 of PTB-XL and other real ECGs.

python -m tools.validate_resemblance WORK_FOLDER [--data FOLDER]
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import click
import numpy as np

import ecgcart
from ecgcart import AnalysisOptions, Report
from ecgcart.comparison.compare import compare_with_history
from ecgcart.leads import INDEPENDENT
from tools.training.people import TwoEcgs, any_of, consecutive, people_of, rows_by_person, strangers
from tools.validate_comparison import (
    REPORTING_FOLD,
    halves,
    noise_tracks,
    noisy,
    rows_of,
    with_arms_exchanged,
    with_samples,
)

STRANGERS = 2000
SAMPLE = 200

Trial = tuple[str, Sequence[Sequence[Report]]]  # each case is the earlier ECGs and then the new one


def reporting_trials(folder: Path, work: Path, random: np.random.Generator) -> Iterator[Trial]:
    people = people_of(folder, int(REPORTING_FOLD), work)
    own, others = consecutive(people), strangers(people, STRANGERS, random)
    yield "Two people", others
    yield "One patient, consecutive", own
    yield "Two people with several ECGs each", strangers([one for one in people if len(one) > 1], 5 * SAMPLE, random)
    longer = [person for person in people if len(person) > 2]
    yield "One patient, several earlier ECGs", [person[:1] + person[1:][-3:] for person in longer]
    singles = [person for person in people if len(person) == 1]
    intruded = [[*person[:-1][:3], any_of(singles[at], random)] for person in longer for at in random.choice(SAMPLE, 5)]
    yield "Another person, several earlier ECGs", intruded
    for who, pairs in (("Two people", others[:SAMPLE]), ("One patient", own)):
        yield f"{who}, networks off", [(by_rules(one), by_rules(other)) for one, other in pairs]
        yield f"{who}, two leads lost", [(one, with_two_leads_lost(other, random)) for one, other in pairs]
    yield (
        "One patient, arm cables exchanged",
        [(one, ecgcart.analyse(with_arms_exchanged(two.ecg))) for one, two in own],
    )


@cache
def by_rules(report: Report) -> Report:
    return ecgcart.analyse(report.ecg, AnalysisOptions(use_networks=False))


def with_two_leads_lost(report: Report, random: np.random.Generator) -> Report:
    samples_uv = report.ecg.recording.samples_uv.copy()
    samples_uv[random.choice(len(INDEPENDENT), 2, replace=False)] = 0
    return ecgcart.analyse(with_samples(report.ecg, samples_uv))


def full_rate_trials(data: Path, random: np.random.Generator) -> Iterator[Trial]:
    """Few patients of fold 9 have two ECGs at 500 Hz, so a pair counts if one of its ECGs is."""
    fast = {
        Path(row["record"]).name[:5]: data / name / row["record"]
        for name in ("ptbxl500", "fullrate")
        for row in rows_of(data / name)
    }
    own: list[TwoEcgs] = []
    for rows in rows_by_person(data / "ptbxl100", int(REPORTING_FOLD)):
        paths = [fast.get(Path(row["record"]).name[:5], data / "ptbxl100" / row["record"]) for row in rows]
        own += [(read(one), read(other)) for one, other in pairwise(paths) if {one, other} & {*fast.values()}]
    yield "One patient, one ECG or both at 500 Hz", own
    chapman = [read(data / "chapman" / row["record"]) for row in rows_of(data / "chapman")[::4]]
    yield "Two people, Chapman at 500 Hz", strangers([[one] for one in chapman], 5 * SAMPLE, random)
    tracks = noise_tracks(data)
    parts = (halves(one.ecg) for one in chapman)
    cases = [(ecgcart.analyse(first), ecgcart.analyse(noisy(second, tracks, random))) for first, second in parts]
    yield "Halves of one Chapman ECG, noise on the second", cases
    children = [read(data / "children" / row["record"]) for row in rows_of(data / "children")]
    as_old = [
        (one, replace(other, ecg=replace(other.ecg, patient=one.ecg.patient)))
        for one, other in combinations(children, 2)
        if abs((one.ecg.age_years or 0) - (other.ecg.age_years or 0)) < 2
    ]
    yield "Two children of about one age, under one name", as_old


@cache
def read(path: Path) -> Report:
    return ecgcart.analyse(ecgcart.read(path))


@click.command(help=__doc__)
@click.argument("work", type=Path)
@click.option("--data", type=Path, default=Path.home() / ".cache" / "ecg", help="The folder that holds the ECG sets.")
def main(work: Path, data: Path) -> None:
    random = np.random.default_rng(0)
    for trials in (reporting_trials(data / "ptbxl100", work, random), full_rate_trials(data, random)):
        for what, cases in trials:
            hits = sum(compare_with_history(case[-1], case[:-1]).unlike_earlier for case in cases)
            click.echo(f"{what:50} {100 * hits / len(cases):5.1f} %  ({hits} of {len(cases)})")


if __name__ == "__main__":
    main()
