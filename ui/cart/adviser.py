"""The hook-up adviser: from the state of each lead to the electrode at fault, and what to do about it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ecgcart.analysis.values import Fault, LeadQuality
from ecgcart.leads import CHEST
from ecgcart.report import Report
from ecgcart.settings.bedside import ColourCode


@dataclass(frozen=True)
class Marking:
    """An electrode's label and colour under one code."""

    label: str
    colour: str


@dataclass(frozen=True)
class Electrode:
    name: str
    place: str
    iec: Marking
    aha_colour: str

    def marking(self, code: ColourCode) -> Marking:
        return self.iec if code is ColourCode.IEC else Marking(self.name, self.aha_colour)


ELECTRODES = {
    electrode.name: electrode
    for electrode in (
        Electrode("RA", "right arm", Marking("R", "red"), "white"),
        Electrode("LA", "left arm", Marking("L", "yellow"), "black"),
        Electrode("RL", "right leg", Marking("N", "black"), "green"),
        Electrode("LL", "left leg", Marking("F", "green"), "red"),
        Electrode("V1", "4th rib space, right of the sternum", Marking("C1", "red"), "red"),
        Electrode("V2", "4th rib space, left of the sternum", Marking("C2", "yellow"), "yellow"),
        Electrode("V3", "midway between its two neighbours", Marking("C3", "green"), "green"),
        Electrode("V4", "5th rib space, midclavicular line", Marking("C4", "brown"), "blue"),
        Electrode("V5", "anterior axillary line", Marking("C5", "black"), "orange"),
        Electrode("V6", "midaxillary line", Marking("C6", "violet"), "violet"),
    )
}
SCREENING_ELECTRODES = ("RA", "LA", "RL")

# The gravest first: the state in a word, and the remedy.
FAULT_WORDS = {
    Fault.OFF: ("off", "Attach"),
    Fault.FLAT: ("flat", "Check"),
    Fault.CLIPPED: ("overloaded", "Renew"),
    Fault.MUSCLE: ("noisy", "Let the patient relax, or reseat"),
    Fault.WANDER: ("drifting", "Ease the cable and reseat"),
    Fault.HUM: ("humming", "Move mains cables away, or reseat"),
}
LOST = (Fault.OFF, Fault.FLAT, Fault.CLIPPED)
# The two limb leads that each limb electrode is part of.
_LIMB_LEADS = {"RA": {"I", "II"}, "LA": {"I", "III"}, "LL": {"II", "III"}}
_LEVELS = {Fault.MUSCLE: "muscle_uv", Fault.WANDER: "wander_uv", Fault.HUM: "hum_uv"}
_MOST_NAMED = 3

# The analysis's statements that a technician can put right, and the electrodes concerned.
MISPLACEMENTS = {
    "arm-leads-swapped": ("Arm leads look swapped", ("RA", "LA")),
    "arm-and-leg-swapped": ("Arm and leg leads look swapped", ("RA", "RL", "LA", "LL")),
    "chest-leads-swapped": ("Chest leads look swapped", CHEST),
}


@dataclass(frozen=True)
class Contact:
    """`faults` are by electrode. An electrode that is `unknown` cannot be judged until another is put right."""

    used: tuple[str, ...] = tuple(ELECTRODES)
    faults: Mapping[str, Fault] = field(default_factory=dict)
    unknown: frozenset[str] = frozenset(ELECTRODES)
    silence: Fault | None = None  # why no lead at all has signal
    misplacement: str | None = None

    @property
    def good(self) -> bool:
        return not (self.faults or self.unknown or self.misplacement)

    @property
    def grave(self) -> bool:
        return bool(self.silence) or any(fault in LOST for fault in self.faults.values())

    def headline(self, code: ColourCode) -> str:
        if self.silence:
            return "Flat in every lead" if self.silence is Fault.FLAT else "No signal in any lead"
        if self.misplacement and not self.grave:
            return MISPLACEMENTS[self.misplacement][0]
        states = [
            f"{', '.join(ELECTRODES[name].marking(code).label for name in names)} {FAULT_WORDS[fault][0]}"
            for fault, names in self._by_fault()
        ]
        return "; ".join(states) or ("Waiting for signal" if self.unknown else "All electrodes good")

    def remedy(self, code: ColourCode) -> str:
        if self.silence is Fault.FLAT:
            return "Look at the patient first, then at the electrodes."  # it may be asystole
        if self.silence:
            return f"Attach the electrodes; first {_described(('RA', 'RL'), code)}."
        if self.misplacement and not self.grave:
            moved = MISPLACEMENTS[self.misplacement][1]
            return f"Check {_described(moved, code) if len(moved) <= _MOST_NAMED else 'each against the picture'}."
        for fault, names in self._by_fault():
            return f"{FAULT_WORDS[fault][1]} {_described(names, code) if len(names) <= _MOST_NAMED else 'each one'}."
        return ""

    def _by_fault(self) -> list[tuple[Fault, list[str]]]:
        groups = ((fault, [name for name in self.used if self.faults.get(name) is fault]) for fault in FAULT_WORDS)
        return [(fault, names) for fault, names in groups if names]


def _described(names: Collection[str], code: ColourCode) -> str:
    markings = ((ELECTRODES[name].marking(code), ELECTRODES[name].place) for name in names)
    return " and ".join(f"{marking.label} ({marking.colour}, {place})" for marking, place in markings)


def advise(quality: Mapping[str, LeadQuality], reported_off: Collection[str] = ()) -> Contact:
    """`quality` is of the independent leads, with III if it is known, or of lead I alone for screening.

    `reported_off` are the electrodes that the front end itself finds off, if it can tell.
    """
    used = SCREENING_ELECTRODES if set(quality) == {"I"} else tuple(ELECTRODES)
    lost = {lead: fault for lead, state in quality.items() for fault in LOST if fault in state.faults}
    faults = {name: Fault.OFF for name in used if name in reported_off}
    if len(lost) == len(quality) and len(faults) not in range(1, len(used) - 1):  # RL is never reported
        silence = Fault.FLAT if set(lost.values()) == {Fault.FLAT} else Fault.OFF
        return Contact(used, faults, frozenset(used) - set(faults), silence)
    if not faults.keys() & _LIMB_LEADS.keys():
        faults |= _limb_at_fault(lost, used)
    limb_lost = bool(faults.keys() & _LIMB_LEADS.keys())
    unknown = frozenset(CHEST) - set(faults) if limb_lost and all(lead in lost for lead in CHEST) else frozenset()
    faults = {lead: lost[lead] for lead in CHEST if lead in lost and lead not in unknown} | faults
    for fault in _LEVELS:
        faults = dict.fromkeys(_disturbed(quality, fault, used), fault) | faults
    return Contact(used, faults, unknown)


def misplacement_in(report: Report) -> str | None:
    return next((each.id for each in report.interpretation.statements if each.id in MISPLACEMENTS), None)


def _limb_at_fault(lost: Mapping[str, Fault], used: tuple[str, ...]) -> dict[str, Fault]:
    """Only I and II are measured, so III says nothing new about a lead that is lost."""
    if "I" in lost and "II" in lost:
        return {"RA": lost["I"]}
    return {name: lost[lead] for lead, name in (("I", "LA"), ("II", "LL")) if lead in lost and name in used}


def _disturbed(quality: Mapping[str, LeadQuality], fault: Fault, used: tuple[str, ...]) -> list[str]:
    """The electrodes behind noise of one kind."""
    found = {lead for lead, state in quality.items() if fault in state.faults}
    if not found:
        return []
    if fault is Fault.HUM and len(found) > len(quality) / 2:
        return ["RL"]  # it is the reference, whose job is to cancel hum
    if "LL" not in used:
        return ["RA", "LA"]
    level = {lead: getattr(state, _LEVELS[fault]) or 0.0 for lead, state in quality.items()}
    loudest_limb = max(level[lead] for lead in ("I", "II", "III") if lead in level)
    # Noise at one limb electrode shows in its two limb leads, and at a third of the size in every chest lead.
    loud = {lead for lead in quality if level[lead] > loudest_limb / 2}
    if "III" not in quality and not {"I", "II"} <= loud:
        loud.add("III")  # it is their difference
    limbs = [name for name, leads in _LIMB_LEADS.items() if leads <= loud and leads & found]
    return limbs + [lead for lead in CHEST if lead in found & loud]
