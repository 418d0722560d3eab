"""The real signals that the arrest detector learns from, each with its patient and what is known of it."""

import csv
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ecgcart.analysis.activity.view import View, view_of
from ecgcart.analysis.beats.finding import find_beats
from ecgcart.analysis.cleaning.conditioning import condition
from ecgcart.formats.files import read
from ecgcart.recording import Recording

from ..training.targets import TRAINING_FOLDS

MEMBERS = 4
# PTB-XL's codes, by the kind of source that they make. An ECG is of the first kind that fits.
_PTBXL_KINDS = {
    "extrasystoles": "PVC",
    "unmarked": "BIGU TRIGU PRC(S)",
    "twelve-paced": "PACE",
    "twelve-fast": "AFLT SVTAC PSVT",
    "twelve-broad": "CLBBB CRBBB WPW IVCD 3AVB 2AVB",
    "twelve-other": "AFIB STACH PAC LVOLT INJAS INJAL INJIN INJIL INJLA",
}
_ONE_PLAIN_ECG_IN = 6


@dataclass(frozen=True, eq=False)
class Source:
    """`ventricular_s` are the times of the ventricular beats, or None if not known; `unsure_s` may be either."""

    view: View
    kind: str
    patient: str
    left_out_by: int
    ventricular_s: tuple[float, ...] | None = None
    unsure_s: tuple[float, ...] = ()


def member_without(patient: str) -> int:
    """The member of the committee that never sees this patient."""
    return zlib.crc32(patient.encode()) % MEMBERS


def rows_of(folder: Path) -> list[dict[str, str]]:
    with (folder / "labels.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def strip_members(rows: list[dict[str, str]]) -> dict[str, int]:
    """As `member_without`, but dealing out the few patients of each rhythm in turn, the rarest rhythm first."""
    patients: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        patients[row["rhythm"]].add(row["patient"])
    dealt: dict[str, int] = {}
    for rhythm in ("asystole", "vt", *sorted(patients, key=lambda rhythm: (len(patients[rhythm]), rhythm))):
        for patient in sorted(patients[rhythm] - dealt.keys()):
            dealt[patient] = len(dealt) % MEMBERS
    return dealt


def load_sources(data: Path) -> list[Source]:
    return [*_strips(data / "strips"), *_quality(data / "quality"), *_noise(data / "noise"), *_ptbxl(data / "ptbxl100")]


def _recording(folder: Path, row: dict[str, str]) -> Recording:
    return read(folder / f"{row['record']}.hea").recording


def _strips(folder: Path) -> list[Source]:
    rows = rows_of(folder)
    members, sources = strip_members(rows), []
    for row in rows:
        marks = list(zip(map(float, row["beats_s"].split()), row["beat_kinds"].split(), strict=True))
        ventricular = tuple(time_s for time_s, kind in marks if kind in "VE") if marks else None
        unsure = tuple(time_s for time_s, kind in marks if kind in "FQf")
        view = view_of(_recording(folder, row))
        sources.append(Source(view, row["rhythm"], row["patient"], members[row["patient"]], ventricular, unsure))
    return sources


def _quality(folder: Path) -> list[Source]:
    views = {row["record"]: view_of(_recording(folder, row)) for row in rows_of(folder)}
    return [Source(_eight(view), "hook-up", name, member_without(name)) for name, view in views.items()]


def _noise(folder: Path) -> list[Source]:
    recordings = {path.stem: read(path, leads="I,II").recording for path in sorted(folder.glob("*.hea"))}
    return [Source(view_of(recording), "pure-noise", name, -1) for name, recording in recordings.items()]


def _ptbxl(folder: Path) -> list[Source]:
    sources = []
    for index, row in enumerate(tqdm(rows_of(folder), disable=None)):
        codes = set(row["scp"].split())
        kind = next((kind for kind, wanted in _PTBXL_KINDS.items() if codes & set(wanted.split())), "twelve-plain")
        one_in = {"twelve-plain": _ONE_PLAIN_ECG_IN, "twelve-other": 2}.get(kind, 1)
        if int(row["fold"]) not in TRAINING_FOLDS or kind == "unmarked" or index % one_in:
            continue
        recording = _recording(folder, row)
        ventricular, unsure = _odd_beats(recording)
        if kind != "extrasystoles":
            ventricular, unsure = (), ventricular + unsure  # many extrasystoles have no label
        view = _eight(view_of(recording))
        sources.append(Source(view, kind, row["patient"], member_without(row["patient"]), ventricular, unsure))
    return sources


def _odd_beats(recording: Recording) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """PTB-XL marks no beats, so the rules do: those plainly early, broad and different, and the other odd ones."""
    strip = condition(recording)
    choices = find_beats(strip) if strip.leads else []
    if not choices:
        return (), ()
    found, plain, odd = choices[0], [], []
    for beat in found.beats:
        shape = found.shapes[beat.shape]
        early = (beat.rr_ms or np.inf) < 0.95 * (found.rr_before_ms or 0)
        if early and (shape.qrs_ms or 0) >= 112 and (shape.likeness or 0) < 0.85:
            plain.append(beat.time_s)
        elif beat.shape:
            odd.append(beat.time_s)
    return tuple(plain), tuple(odd)


def _eight(view: View) -> View:
    """Two of the limb leads and the chest leads, in half precision."""
    kept = [0, 1, *range(len(view.on) - 6, len(view.on))] if len(view.on) > 8 else slice(None)
    return View(np.clip(view.samples_uv[kept], -6e4, 6e4).astype(np.float16), view.on[kept])
