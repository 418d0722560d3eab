"""Pryor's quality check: before a change is believed, ask whether noise or an electrode made it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..analysis.values import Fault
from ..arrays import Floats
from ..interpretation.findings import Finding, Reason, because
from ..interpretation.limits import limits
from ..interpretation.values import Wave
from ..leads import CHEST, LIMB
from ..report import Report
from .changes import Change
from .pair import BEAT_MS, Pair, difference

ELECTRODES = limits("serial", "electrodes")
_NOISE = (Fault.MUSCLE, Fault.WANDER, Fault.CLIPPED)  # hum is subtracted before anything is measured
# Where the cables of the right arm, left arm and left leg may really have been.
_LIMB_EXCHANGES = {
    (1, 0, 2): "serial-arm-cables",
    (2, 1, 0): "serial-right-arm-and-leg-cables",
    (0, 2, 1): "serial-left-arm-and-leg-cables",
    (1, 2, 0): "serial-limb-cables",
    (2, 0, 1): "serial-limb-cables",
}
_MISCONNECTED = {
    "arm-leads-swapped": LIMB,
    "arm-and-leg-swapped": LIMB,
    "limb-cable-fault": LIMB,
    "identical-chest-leads": CHEST,
}


@dataclass(frozen=True)
class Doubt:
    """A line for the report, what the technician should do about it, and the leads that must not be compared."""

    finding: Finding
    advice: Reason | None = None
    excluded: tuple[str, ...] = ()


def misconnections(pair: Pair) -> list[Doubt]:
    """Cables that either report calls misconnected, or whose exchange would make the two ECGs alike."""
    doubts = [*_reported(pair.earlier, "serial-earlier-misconnected"), *_reported(pair.later, "serial-misconnected")]
    rest = Pair(pair.earlier, pair.later, frozenset(name for doubt in doubts for name in doubt.excluded))
    if rest.has_limb_leads:
        doubts += _limb_exchange(rest)
    return [*doubts, *_chest_exchange(rest)]


def suspect_changes(pair: Pair, changes: Sequence[Change]) -> list[Doubt]:
    significant = [change for change in changes if change.significant]
    return [*_noise(pair, significant), *_moved_electrodes(pair, significant)]


def _reported(report: Report, statement_id: str) -> Iterator[Doubt]:
    names = {name: None for one in report.interpretation.statements for name in _MISCONNECTED.get(one.id, ())}
    if names:
        advice = because("serial-check-cables", leads=tuple(names)) if statement_id == "serial-misconnected" else None
        yield Doubt(Finding(statement_id, values={"leads": tuple(names)}, leads=tuple(names)), advice, tuple(names))


def _exchanged(cables: Reason, names: tuple[str, ...]) -> Doubt:
    finding = Finding("serial-exchanged", values={"cables": cables, "leads": names}, leads=names)
    return Doubt(finding, because("serial-check-exchange", cables=cables), names)


def _explains(as_recorded: float, exchanged: float) -> bool:
    alike = exchanged <= min(ELECTRODES.alike, ELECTRODES.gain_from_exchange * as_recorded)
    return alike and as_recorded >= ELECTRODES.unlike


def _limb_exchange(pair: Pair) -> Iterator[Doubt]:
    def potentials(leads: Floats) -> Floats:
        """Of the right arm, left arm and left leg, against their mean."""
        against_right_arm = np.vstack([np.zeros(leads.shape[1]), leads])
        centred: Floats = against_right_arm - against_right_arm.mean(axis=0)
        return centred

    before, now = map(potentials, pair.beats(("I", "II"), BEAT_MS))
    order = min(_LIMB_EXCHANGES, key=lambda order: difference(before, now[list(order)]))
    if _explains(difference(before, now), difference(before, now[list(order)])):
        yield _exchanged(because(_LIMB_EXCHANGES[order]), LIMB)


def _chest_exchange(pair: Pair) -> Iterator[Doubt]:
    names = pair.among(CHEST)
    if len(names) < 2:
        return
    before, now = pair.beats(names, BEAT_MS)
    count = len(names)
    orders = [
        [{one: other, other: one}.get(at, at) for at in range(count)] for one, other in combinations(range(count), 2)
    ]
    order = min([*orders, list(reversed(range(count)))], key=lambda order: difference(before, now[order]))
    moved = [at for at in range(count) if order[at] != at]
    if _explains(difference(before[moved], now[moved]), difference(before[moved], now[order][moved])):
        exchanged = tuple(names[at] for at in moved)
        yield _exchanged(because("serial-chest-cables", leads=exchanged), exchanged)


def _moved_electrodes(pair: Pair, changes: Sequence[Change]) -> Iterator[Doubt]:
    """A heart cannot change one chest lead alone. V1 and V2 placed too high also turn their P waves down."""
    names = pair.among(CHEST)
    if len(names) < 4 or not pair.has_limb_leads or pair.difference_in(LIMB[:3], BEAT_MS) > ELECTRODES.alike:
        return
    differences = {name: pair.difference_in([name], BEAT_MS) for name in names}
    unlike = tuple(name for name in names if differences[name] >= ELECTRODES.moved and _far_apart(pair, name))
    others_alike = np.median([differences[name] for name in names if name not in unlike] or [1]) <= ELECTRODES.alike
    # A change of ST or T needs two leads, so a lead that has one is not alone, however much more it has changed.
    shared = {
        name for change in changes if {Wave.ST, Wave.T} & {*change.finding.waves} for name in change.finding.leads
    }
    lone = len(unlike) == 1 and others_alike and unlike[0] not in shared
    if lone or (unlike == ("V1", "V2") and all(_p_moved(pair, name) for name in unlike)):
        finding = Finding("serial-moved-electrode", values={"leads": unlike}, leads=unlike)
        yield Doubt(finding, because("serial-check-position", leads=unlike))


def _far_apart(pair: Pair, name: str) -> bool:
    return float(np.abs(np.subtract(*pair.beats([name], BEAT_MS))).max()) >= ELECTRODES.moved_uv


def _p_moved(pair: Pair, name: str) -> bool:
    before, now = ((lead.p_positive_uv or 0) - (lead.p_negative_uv or 0) for lead in pair.lead(name))
    return abs(now - before) >= ELECTRODES.moved_p_uv


def _noise(pair: Pair, changes: Sequence[Change]) -> Iterator[Doubt]:
    """A change of rhythm or of an interval names no leads, and rests on all of them."""
    concerned = {name for change in changes for name in change.finding.leads or pair.leads}
    if concerned & set(LIMB):
        concerned |= set(LIMB)
    for report, statement_id in ((pair.later, "serial-noise"), (pair.earlier, "serial-earlier-noise")):
        quality = report.analysis.quality
        noisy = tuple(name for name in quality if name in concerned and set(quality[name].faults) & set(_NOISE))
        if noisy:
            advice = because("serial-check-noise", leads=noisy) if report is pair.later else None
            yield Doubt(Finding(statement_id, values={"leads": noisy}, leads=noisy), advice)
