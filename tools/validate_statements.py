"""Measure the statements against the labels of real ECGs, by the rules alone and with the networks.

    python -m tools.validate_statements ~/.cache/ecg --fold 9

The folder holds the unpacked sets ptbxl100, ptbxl500, chapman and children. The output is Markdown.
"""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click
import numpy as np

from ecgcart import AnalysisOptions, Ecg, analyse, read
from ecgcart.interpretation.catalogue import definitions
from ecgcart.interpretation.infarcts import infarct_of
from ecgcart.interpretation.values import Interpretation, Section, Summary
from ecgcart.leads import CHEST, INDEPENDENT
from ecgcart.ui.cli.parallel import in_order

from .training.targets import BEAT, STRIP

# The first fourteen make the mean that is quoted.
FINDINGS = {
    "Normal": "NORM",
    "Atrial fibrillation": STRIP["af"],
    "Pacing": STRIP["paced"],
    "Ventricular extrasystoles": STRIP["pvc"],
    "Atrial extrasystoles": STRIP["pac"],
    "Long PR": BEAT["long-pr"],
    "Right bundle branch block": BEAT["crbbb"],
    "Incomplete right block": BEAT["irbbb"],
    "Left bundle branch block": BEAT["clbbb"],
    "Left anterior fascicular block": BEAT["lafb"],
    "Left ventricular hypertrophy": BEAT["lvh"],
    "Inferior infarction": BEAT["inferior-mi"],
    "Anterior infarction": BEAT["anterior-mi"],
    "ST-T abnormality": BEAT["st-t"],
    "Sinus rhythms": STRIP["sinus"],
    "Sinus bradycardia": "SBRAD",
    "Sinus tachycardia": "STACH",
    "Sinus arrhythmia": STRIP["sinus-arrhythmia"],
    "Atrial flutter": STRIP["flutter"],
    "Fibrillation or flutter": STRIP["af-or-flutter"],
    "Supraventricular tachycardia": "SVTAC PSVT",
    "Second- or third-degree block": "2AVB 3AVB",
    "Any right block": "RBBB CRBBB IRBBB",
    "Lateral infarction": BEAT["lateral-mi"],
    "Posterior infarction": BEAT["posterior-mi"],
    "Ischaemia": BEAT["ischaemia"],
    "Right ventricular hypertrophy": BEAT["rvh"],
    "Left posterior fascicular block": BEAT["lpfb"],
    "Other conduction defect": "IVCD ILBBB",
    "Pre-excitation": BEAT["wpw"],
    "Left atrial abnormality": BEAT["lae"],
    "Right atrial abnormality": BEAT["rae"],
    "Long QT": "LNGQT",
    "Low voltage": "LVOLT",
}
IN_THE_MEAN = 14
LABELLED_IN_CHAPMAN = (
    *("Sinus rhythms", "Atrial fibrillation", "Atrial flutter", "Fibrillation or flutter", "Ventricular extrasystoles"),
    *("Atrial extrasystoles", "Long PR", "Any right block", "Left bundle branch block"),
)
INFARCTS = " ".join(BEAT[name] for name in ("inferior-mi", "anterior-mi", "lateral-mi", "posterior-mi"))
NEVER_NORMAL = "2AVB 3AVB SVTAC PSVT"
HEALTHY = (Summary.NORMAL, Summary.BORDERLINE_NORMAL)


@dataclass(frozen=True)
class Record:
    path: Path
    labels: frozenset[str]
    fold: int | None

    def labelled(self, codes: str) -> bool:
        return not self.labels.isdisjoint(codes.split())


Readings = list[tuple[Record, Interpretation]]


def records_of(folder: Path) -> list[Record]:
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        return [
            Record(
                folder / f"{row['record']}.hea",
                frozenset((row.get("scp") or row.get("aha", "")).split()),
                int(row["fold"]) if "fold" in row else None,
            )
            for row in csv.DictReader(file)
        ]


def rewired(ecg: Ecg, names: Sequence[str], sources: Sequence[str]) -> Ecg:
    samples_uv = np.array([ecg.recording.lead(source) for source in sources])
    return replace(ecg, recording=replace(ecg.recording, leads=tuple(names), samples_uv=samples_uv))


arms_swapped = partial(rewired, names=INDEPENDENT, sources=("-I", "III", *CHEST))
lead_i_alone = partial(rewired, names=("I",), sources=("I",))


def _reading(change: Callable[[Ecg], Ecg] | None, networks: bool, record: Record) -> Interpretation:
    ecg = read(record.path)
    return analyse(change(ecg) if change else ecg, AnalysisOptions(use_networks=networks)).interpretation


def readings_of(
    records: list[Record], change: Callable[[Ecg], Ecg] | None = None, *, networks: bool = True
) -> Readings:
    return list(zip(records, in_order(partial(_reading, change, networks), records), strict=True))


def coded(reading: Interpretation, codes: str) -> bool:
    return any(code in statement.scp for statement in reading.statements for code in codes.split())


def says(reading: Interpretation, statement_id: str) -> bool:
    return any(statement.id == statement_id for statement in reading.statements)


def figures(pairs: Sequence[tuple[bool, bool]]) -> list[float]:
    """Sensitivity, specificity, positive predictive value and F1, from pairs of (labelled, stated)."""
    labelled, stated = np.array(pairs, bool).T
    hits = (labelled & stated).sum()
    return [
        hits / max(labelled.sum(), 1),
        (~labelled & ~stated).sum() / max((~labelled).sum(), 1),
        hits / max(stated.sum(), 1),
        2 * hits / max(labelled.sum() + stated.sum(), 1),
    ]


def accuracy_table(names: Iterable[str], rules: Readings, networks: Readings) -> Iterator[str]:
    yield "| Finding | Labelled | Rules: Se | Sp | PPV | F1 | With networks: Se | Sp | PPV | F1 |"
    yield "|---" + "|--:" * 9 + "|"
    rows = []
    for name in names:
        codes = FINDINGS[name]
        row = [
            figure
            for readings in (rules, networks)
            for figure in figures([(record.labelled(codes), coded(reading, codes)) for record, reading in readings])
        ]
        rows.append(row)
        count = sum(record.labelled(codes) for record, _ in rules)
        yield f"| {name} | {count} | " + " | ".join(f"{figure:.3f}" for figure in row) + " |"
        if len(rows) == IN_THE_MEAN:
            means = " | ".join(f"{figure:.3f}" for figure in np.mean(rows, axis=0))
            yield f"| **Mean of these {IN_THE_MEAN}** | | {means} |"


def share(flags: Sequence[bool]) -> str:
    return f"{sum(flags)} of {len(flags)} ({100 * sum(flags) / max(len(flags), 1):.1f} %)"


def safety_checks(readings: Readings, swapped: Readings) -> dict[str, str]:
    normal = [reading for record, reading in readings if record.labelled("NORM")]
    thick = [reading for record, reading in readings if record.labelled("LVH") and not record.labelled(INFARCTS)]
    return {
        "Critical value in ECGs labelled normal": share([bool(reading.critical) for reading in normal]),
        "Infarction called in LVH without infarct": share(
            [coded(each, INFARCTS) or any(infarct_of(s.id) for s in each.statements) for each in thick]
        ),
        "Swapped arm electrodes recognised in sinus rhythm": share(
            [says(reading, "arm-leads-swapped") for _, reading in swapped]
        ),
        "Arm swap reported in ECGs as recorded": share([says(reading, "arm-leads-swapped") for _, reading in readings]),
    }


def checks_table(chosen: list[Record], rules: Readings, networks: Readings) -> Iterator[str]:
    sinus = [record for record in chosen if record.labelled(STRIP["sinus"])][::3]
    by_rules = safety_checks(rules, readings_of(sinus, arms_swapped, networks=False))
    with_networks = safety_checks(networks, readings_of(sinus, arms_swapped))
    yield "| Check | Rules | With networks |\n|---|--:|--:|"
    yield from (f"| {name} | {by_rules[name]} | {with_networks[name]} |" for name in by_rules)


def across_sets(data: Path, every: int) -> Iterator[str]:
    at_100_hz, at_500_hz = records_of(data / "ptbxl100"), records_of(data / "ptbxl500")
    grave = [each for each in (*at_100_hz, *at_500_hz, *records_of(data / "chapman")) if each.labelled(NEVER_NORMAL)]
    passed = [r.path.stem for r, reading in readings_of(grave) if reading.summary in HEALTHY or coded(reading, "NORM")]
    yield (
        f"- Second- or third-degree block or supraventricular tachycardia called normal: {len(passed)} of {len(grave)}"
        + (f" ({', '.join(passed)})." if passed else ".")
    )
    twins = {record.path.stem.removesuffix("_lr"): record for record in at_100_hz}
    fast = [record for record in at_500_hz if record.path.stem.removesuffix("_hr") in twins][::every]
    slow = [twins[record.path.stem.removesuffix("_hr")] for record in fast]
    same = [
        one.summary is other.summary for (_, one), (_, other) in zip(readings_of(fast), readings_of(slow), strict=True)
    ]
    yield f"- The same summary at 100 and 500 Hz: {share(same)}."
    children = readings_of([record for record in records_of(data / "children") if record.labelled("A1")])
    healthy = [reading.summary in HEALTHY for _, reading in children]
    yield f"- Children labelled normal (A1) called normal or borderline normal: {share(healthy)}."


def screening(readings: Readings) -> str:
    """A screen is positive when it makes one of its own findings. The rhythm, read as usual, does not count."""
    notes = (Section.WARNINGS, Section.PRELIMINARY, Section.RHYTHM, Section.NORMAL)
    pairs = [
        (not record.labelled("NORM"), any(statement.section not in notes for statement in reading.statements))
        for record, reading in readings
    ]
    sensitivity, specificity, predictive, _ = figures(pairs)
    return (
        f"- Lead I screening for ECGs not labelled normal, on {len(pairs)}: sensitivity {sensitivity:.3f}, "
        f"specificity {specificity:.3f}, positive predictive value {predictive:.3f}."
    )


def never_made(*sets: Readings) -> str:
    made = {statement.id for readings in sets for _, reading in readings for statement in reading.statements}
    by_reviewers = (Section.COMMENTS, Section.COMPARISON)
    unmade = [name for name, each in definitions().items() if name not in made and each.section not in by_reviewers]
    return f"- Never stated on these PTB-XL and Chapman records: {', '.join(unmade)}."


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--fold", "folds", type=click.IntRange(1, 9), multiple=True, required=True, help="May be repeated.")
@click.option("--every", type=click.IntRange(1), default=1, help="Only every Nth record.")
def main(data: Path, folds: tuple[int, ...], every: int) -> None:
    chosen = [record for record in records_of(data / "ptbxl100") if record.fold in folds][::every]
    rules, networks = readings_of(chosen, networks=False), readings_of(chosen)
    click.echo(f"PTB-XL at 100 Hz, fold {', '.join(map(str, folds))}: {len(chosen)} records.\n")
    click.echo("\n".join(accuracy_table(FINDINGS, rules, networks)) + "\n")
    chapman = records_of(data / "chapman")[::every]
    elsewhere = readings_of(chapman, networks=False), readings_of(chapman)
    click.echo(f"Chapman at 500 Hz: {len(chapman)} records.\n")
    click.echo("\n".join(accuracy_table(LABELLED_IN_CHAPMAN, *elsewhere)) + "\n")
    click.echo("\n".join(checks_table(chosen, rules, networks)) + "\n")
    click.echo("\n".join(across_sets(data, every)))
    screened = readings_of(chosen, lead_i_alone)
    click.echo(screening(screened))
    click.echo(never_made(rules, networks, screened, *elsewhere))


if __name__ == "__main__":
    main()
