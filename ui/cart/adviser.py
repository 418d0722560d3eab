"""The hook-up adviser: from the state of each lead to the electrode at fault, and what to do about it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ecgcart.analysis.values import Fault, LeadQuality
from ecgcart.language import later, listed, tr
from ecgcart.leads import CHEST
from ecgcart.placement import Placement
from ecgcart.report import Report
from ecgcart.settings.bedside import ColourCode

RED, YELLOW, GREEN, BLACK, WHITE = later("red"), later("yellow"), later("green"), later("black"), later("white")
BROWN, VIOLET, BLUE, ORANGE = later("brown"), later("violet"), later("blue"), later("orange")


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
        Electrode("RA", later("right arm"), Marking("R", RED), WHITE),
        Electrode("LA", later("left arm"), Marking("L", YELLOW), BLACK),
        Electrode("RL", later("right leg"), Marking("N", BLACK), GREEN),
        Electrode("LL", later("left leg"), Marking("F", GREEN), RED),
        Electrode("V1", later("4th rib space, right of the sternum"), Marking("C1", RED), RED),
        Electrode("V2", later("4th rib space, left of the sternum"), Marking("C2", YELLOW), YELLOW),
        Electrode("V3", later("midway between its two neighbours"), Marking("C3", GREEN), GREEN),
        Electrode("V4", later("5th rib space, midclavicular line"), Marking("C4", BROWN), BLUE),
        Electrode("V5", later("anterior axillary line"), Marking("C5", BLACK), ORANGE),
        Electrode("V6", later("midaxillary line"), Marking("C6", VIOLET), VIOLET),
    )
}
SCREENING_ELECTRODES = ("RA", "LA", "RL")

# Where an electrode goes when it gives another lead, or when a limb's stands on the torso.
MOVED_PLACES = {
    "V3R": later("midway between V1 and V4R"),
    "V4R": later("5th rib space, right midclavicular line"),
    "V5R": later("right anterior axillary line"),
    "V6R": later("right midaxillary line"),
    "V7": later("left posterior axillary line"),
    "V8": later("below the tip of the left shoulder blade"),
    "V9": later("just left of the spine"),
    "RA": later("below the right collarbone"),
    "LA": later("below the left collarbone"),
    "RL": later("above the right hip"),
    "LL": later("above the left hip"),
}


@dataclass(frozen=True)
class FaultWords:
    state: str
    remedy: str
    remedy_for_many: str


# The gravest first.
FAULT_WORDS = {
    Fault.OFF: FaultWords(later("{names} off"), later("Attach {electrodes}."), later("Attach each one.")),
    Fault.FLAT: FaultWords(later("{names} flat"), later("Check {electrodes}."), later("Check each one.")),
    Fault.CLIPPED: FaultWords(later("{names} overloaded"), later("Renew {electrodes}."), later("Renew each one.")),
    Fault.MUSCLE: FaultWords(
        later("{names} noisy"),
        later("Let the patient relax, or reseat {electrodes}."),
        later("Let the patient relax, or reseat each one."),
    ),
    Fault.WANDER: FaultWords(
        later("{names} drifting"),
        later("Ease the cable and reseat {electrodes}."),
        later("Ease the cable and reseat each one."),
    ),
    Fault.HUM: FaultWords(
        later("{names} humming"),
        later("Move mains cables away, or reseat {electrodes}."),
        later("Move mains cables away, or reseat each one."),
    ),
}
LOST = (Fault.OFF, Fault.FLAT, Fault.CLIPPED)
# The two limb leads that each limb electrode is part of.
_LIMB_LEADS = {"RA": {"I", "II"}, "LA": {"I", "III"}, "LL": {"II", "III"}}
_LEVELS = {Fault.MUSCLE: "muscle_uv", Fault.WANDER: "wander_uv", Fault.HUM: "hum_uv"}
_MOST_NAMED = 3

# The analysis's statements that a technician can put right, and the electrodes concerned.
MISPLACEMENTS = {
    "arm-leads-swapped": (later("Arm leads look swapped"), ("RA", "LA")),
    "arm-and-leg-swapped": (later("Arm and leg leads look swapped"), ("RA", "RL", "LA", "LL")),
    "chest-leads-swapped": (later("Chest leads look swapped"), CHEST),
}


@dataclass(frozen=True)
class Contact:
    """`faults` are by electrode. An electrode that is `unknown` cannot be judged until another is put right."""

    used: tuple[str, ...] = tuple(ELECTRODES)
    faults: Mapping[str, Fault] = field(default_factory=dict)
    unknown: frozenset[str] = frozenset(ELECTRODES)
    silence: Fault | None = None  # why no lead at all has signal
    misplacement: str | None = None
    placement: Placement = Placement.STANDARD

    @property
    def good(self) -> bool:
        return not (self.faults or self.unknown or self.misplacement)

    @property
    def grave(self) -> bool:
        return bool(self.silence) or any(fault in LOST for fault in self.faults.values())

    def headline(self, code: ColourCode) -> str:
        if self.silence:
            return tr("Flat in every lead") if self.silence is Fault.FLAT else tr("No signal in any lead")
        if self.misplacement and not self.grave:
            return tr(MISPLACEMENTS[self.misplacement][0])
        states = [
            tr(FAULT_WORDS[fault].state, names=", ".join(ELECTRODES[name].marking(code).label for name in names))
            for fault, names in self._by_fault()
        ]
        return "; ".join(states) or (tr("Waiting for signal") if self.unknown else tr("All electrodes good"))

    def remedy(self, code: ColourCode) -> str:
        if self.silence is Fault.FLAT:
            return tr("Look at the patient first, then at the electrodes.")  # it may be asystole
        if self.silence:
            return tr("Attach the electrodes; first {electrodes}.", electrodes=self._described(("RA", "RL"), code))
        if self.misplacement and not self.grave:
            moved = MISPLACEMENTS[self.misplacement][1]
            if len(moved) > _MOST_NAMED:
                return tr("Check each against the picture.")
            return tr("Check {electrodes}.", electrodes=self._described(moved, code))
        for fault, names in self._by_fault():
            if len(names) > _MOST_NAMED:
                return tr(FAULT_WORDS[fault].remedy_for_many)
            return tr(FAULT_WORDS[fault].remedy, electrodes=self._described(names, code))
        return ""

    def _described(self, names: Collection[str], code: ColourCode) -> str:
        markings = ((ELECTRODES[name].marking(code), place_of(name, self.placement)) for name in names)
        return listed(f"{marking.label} ({tr(marking.colour)}, {place})" for marking, place in markings)

    def _by_fault(self) -> list[tuple[Fault, list[str]]]:
        groups = ((fault, [name for name in self.used if self.faults.get(name) is fault]) for fault in FAULT_WORDS)
        return [(fault, names) for fault, names in groups if names]


def moved_electrodes(placement: Placement) -> list[str]:
    if placement is Placement.TORSO:
        return [name for name in ELECTRODES if name not in CHEST]
    return [name for name in CHEST if placement.lead_of(name) != name]


def place_of(name: str, placement: Placement) -> str:
    return tr(MOVED_PLACES[placement.lead_of(name)] if name in moved_electrodes(placement) else ELECTRODES[name].place)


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
