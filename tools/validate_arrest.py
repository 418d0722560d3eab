"""Measure the alerts for cardiac arrest and ventricular rhythms, on patients that the detector never saw.

    python -m tools.validate_arrest ~/.cache/ecg

The folder holds the unpacked sets strips and quality. Each ECG is read by the one member of the committee that was
trained without its patient. The output is Markdown.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import click

from ecgcart import Ecg, Report, analyse, read
from ecgcart.analysis.activity import model
from ecgcart.interpretation.values import BeatKind, Section
from ecgcart.ui.cli.parallel import in_order

from .arrest.sources import member_without, rows_of, strip_members

FIBRILLATION = frozenset({"ventricular-fibrillation", "ventricular-flutter"})
VENTRICULAR = FIBRILLATION | {
    *("wide-complex-tachycardia", "ventricular-tachycardia", "polymorphic-ventricular-tachycardia", "ventricular-run")
}
ARREST = VENTRICULAR | {"asystole"}
OTHER_RHYTHMS = "af flutter paced bigeminy junctional avb2 pre-excitation"
SAME_BEAT_S = 0.15


@dataclass(frozen=True)
class Reading:
    said: frozenset[str]
    alert: bool  # on the rhythm
    timed: bool  # a PR or a QT was given
    ventricular_s: tuple[float, ...]


Test = Callable[[Reading], object]
ROWS: tuple[tuple[str, str, str, Test], ...] = (
    ("Ventricular fibrillation", "vf vf-onset", "A ventricular alert", lambda r: r.said & VENTRICULAR),
    ("", "vf", "Named as fibrillation or flutter", lambda r: r.said & FIBRILLATION),
    ("", "vf", "Given a PR or a QT", lambda r: r.timed),
    ("Sustained ventricular tachycardia", "vt", "A ventricular alert", lambda r: r.said & VENTRICULAR),
    ("The same in 12 leads", "vt-12-lead", "A ventricular alert", lambda r: r.said & VENTRICULAR),
    ("A run of ventricular beats", "vt-run", "A ventricular alert", lambda r: r.said & VENTRICULAR),
    ("Asystole or standstill", "asystole standstill", "A rhythm alert", lambda r: r.alert),
    ("Fibrillation, tachycardia or asystole", "vf vt asystole", "No alert at all", lambda r: not r.alert),
    ("Sinus rhythm", "sinus", "A false arrest or tachycardia", lambda r: r.said & ARREST),
    ("Other harmless rhythms", OTHER_RHYTHMS, "The same", lambda r: r.said & ARREST),
    ("Artefact, most of which fooled a monitor", "noise false-alarm", "The same", lambda r: r.said & ARREST),
)


def analysed_by(member: int, ecg: Ecg) -> Report:
    alone = (model.committee()[member],)
    with patch.object(model, "committee", lambda: alone):
        return analyse(ecg)


def _read(task: tuple[Path, int]) -> Reading:
    report = analysed_by(task[1], read(task[0]))
    statements, measured = report.interpretation.statements, report.analysis.measurements
    kinds = zip(report.analysis.beats, report.interpretation.beat_kinds, strict=False)
    return Reading(
        frozenset(statement.id for statement in statements),
        any(statement.critical for statement in statements if statement.section is Section.RHYTHM),
        bool(measured.pr_ms or measured.qt_ms),
        tuple(beat.time_s for beat, kind in kinds if kind is BeatKind.VENTRICULAR),
    )


def _share(hits: Sequence[object]) -> str:
    count = sum(map(bool, hits))
    return f"{count} of {len(hits)} ({100 * count / len(hits):.1f} %)"


def _beats(strips: list[tuple[dict[str, str], Reading]]) -> tuple[list[bool], list[bool]]:
    """Whether each marked ventricular beat was found, and each found one was marked. Fusion beats count for neither."""
    found, true = [], []
    for row, reading in strips:
        if not row["beats_s"] or row["rhythm"] == "vf":
            continue
        marks = list(zip(map(float, row["beats_s"].split()), row["beat_kinds"].split(), strict=True))
        for time_s, kind in marks:
            if kind in "VE" and 0.2 <= time_s <= 9.8:
                found.append(any(abs(said_s - time_s) <= SAME_BEAT_S for said_s in reading.ventricular_s))
        for said_s in reading.ventricular_s:
            near = {kind for time_s, kind in marks if abs(said_s - time_s) <= SAME_BEAT_S}
            if 0.2 <= said_s <= 9.8 and not near & set("FQf"):
                true.append(bool(near & set("VE")))
    return found, true


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    rows = rows_of(data / "strips")
    members = strip_members(rows)
    tasks = [(data / "strips" / f"{row['record']}.hea", members[row["patient"]]) for row in rows]
    strips = list(zip(rows, in_order(_read, tasks), strict=True))
    click.echo("| Real rhythm | Result | Strips |\n|---|---|--:|")
    for title, rhythms, result, test in ROWS:
        hits = [test(reading) for row, reading in strips if row["rhythm"] in rhythms.split()]
        click.echo(f"| {title} | {result} | {_share(hits)} |")
    names = [row["record"] for row in rows_of(data / "quality")]
    hook_ups = in_order(_read, [(data / "quality" / f"{name}.hea", member_without(name)) for name in names])
    false = [reading.said & (FIBRILLATION | {"asystole"}) for reading in hook_ups]
    click.echo(f"| Good and bad hook-ups | A false arrest | {_share(false)} |")
    found, true = _beats(strips)
    click.echo(f"\nVentricular beats found: {_share(found)}. Those called ventricular that are: {_share(true)}.")


if __name__ == "__main__":
    main()
