"""The networks' inputs and labels for PTB-XL's training folds."""

import ast
import csv
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.analysis.measure import measure
from ecgcart.arrays import Floats
from ecgcart.formats.files import read
from ecgcart.interpretation.networks import inputs
from ecgcart.interpretation.rhythm.evidence import gather
from ecgcart.leads import INDEPENDENT
from ecgcart.patient import Sex
from ecgcart.settings.analysis import AnalysisOptions
from ecgcart.ui.cli.parallel import in_order

from .targets import BEAT, STRIP, TRAINING_FOLDS


def make_examples(folder: Path, path: Path) -> None:
    with (folder / "ptbxl_database.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if int(row["strat_fold"]) in TRAINING_FOLDS]
    made = tqdm(in_order(partial(_example, folder), rows), total=len(rows), disable=None)
    examples = [example for example in made if example]
    np.savez(path, allow_pickle=False, **{key: np.stack([example[key] for example in examples]) for key in examples[0]})


def _example(folder: Path, row: dict[str, str]) -> dict[str, NDArray[np.generic]] | None:
    """None for an ECG that the product would not show to the networks either."""
    strip = condition(read(folder / f"{row['filename_lr']}.hea").recording)
    analysis = measure(strip, AnalysisOptions())
    evidence = gather(strip, analysis) if strip.leads == INDEPENDENT else None
    if evidence is None or analysis.average is None:
        return None
    codes = set(ast.literal_eval(row["scp_codes"]))
    age_years = float(row["age"]) if row["age"] else None
    sex = Sex.MALE if row["sex"] == "0" else Sex.FEMALE
    return {
        "record": np.array(row["filename_lr"]),
        "fold": np.array(int(row["strat_fold"])),
        "beat": inputs.beat_mv(analysis.average).astype(np.float16),
        "beat_facts": inputs.beat_facts(age_years, sex, evidence.usual_rr_ms),
        "beat_labels": _labels(BEAT, codes),
        "strip": inputs.strip_channels(evidence).astype(np.float16),
        "strip_facts": inputs.strip_facts(evidence),
        "strip_labels": _labels(STRIP, codes),
    }


def _labels(targets: dict[str, str], codes: set[str]) -> Floats:
    return np.array([not codes.isdisjoint(wanted.split()) for wanted in targets.values()], np.float32)
