"""Rhythms, each an endless series of events. Every one shows its features within any 10 s."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import count, cycle

from numpy.random import Generator

BREATH_S = 4.3
FLUTTER_CYCLE_S = 0.2


class Kind(StrEnum):
    SINUS_P = "sinus P"
    ECTOPIC_P = "ectopic P"
    RETROGRADE_P = "retrograde P"
    PACED_P = "paced P"
    FLUTTER_WAVE = "flutter wave"
    CONDUCTED = "conducted"
    ABERRANT = "aberrant"
    VENTRICULAR = "ventricular"
    PACED = "paced"
    ATRIAL_SPIKE = "atrial spike"
    VENTRICULAR_SPIKE = "ventricular spike"


QRS_KINDS = (Kind.CONDUCTED, Kind.ABERRANT, Kind.VENTRICULAR, Kind.PACED)
P_KINDS = (Kind.SINUS_P, Kind.ECTOPIC_P, Kind.RETROGRADE_P, Kind.PACED_P)
SPIKE_KINDS = (Kind.ATRIAL_SPIKE, Kind.VENTRICULAR_SPIKE)


@dataclass(frozen=True)
class Event:
    """The onset of a wave. `cycle_s` is the R-R interval that sets a complex's QT, if not the rhythm's own."""

    time_s: float
    kind: Kind
    cycle_s: float | None = None


@dataclass(frozen=True)
class Timing:
    cycle_s: float
    pr_s: float
    variation: float
    random: Generator

    def beats(self, cycle_s: float | None = None, first_s: float = 0.0) -> Iterator[float]:
        """The times at which a pacemaker fires, swayed by breathing."""
        time_s = first_s
        while True:
            yield time_s
            time_s += (cycle_s or self.cycle_s) * (1 + self.variation * math.sin(2 * math.pi * time_s / BREATH_S))

    def conducted(self, time_s: float, p: Kind = Kind.SINUS_P) -> tuple[Event, Event]:
        return Event(time_s, p), Event(time_s + self.pr_s, Kind.CONDUCTED)


# Events may come up to a second out of order.
Events = Iterator[Event]
Rhythm = Callable[[Timing], Events]


def sinus(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield from timing.conducted(time_s)


def ectopic_atrial(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield from timing.conducted(time_s, Kind.ECTOPIC_P)


def junctional(timing: Timing) -> Events:
    """The atria are activated backwards, inside the QRS. At a high rate this is nodal re-entry."""
    for time_s in timing.beats():
        yield Event(time_s, Kind.CONDUCTED)
        yield Event(time_s + 0.015, Kind.RETROGRADE_P)


def without_p(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield Event(time_s, Kind.CONDUCTED)


def irregular(timing: Timing) -> Events:
    """The ventricles' response to atrial fibrillation: a refractory period, then a random wait."""
    time_s = 0.0
    while True:
        cycle_s = timing.cycle_s * (0.56 + timing.random.gamma(3, 0.44 / 3))
        time_s += cycle_s
        yield Event(time_s, Kind.CONDUCTED, (cycle_s + 3 * timing.cycle_s) / 4)


def flutter(timing: Timing) -> Events:
    """Flutter near 300/min, conducted in the whole ratio that gives the patient's rate."""
    ratio = max(1, round(timing.cycle_s / FLUTTER_CYCLE_S))
    wave_s = timing.cycle_s / ratio
    for wave in count():
        yield Event(wave * wave_s, Kind.FLUTTER_WAVE, wave_s)
        if wave % ratio == 0:
            yield Event((wave + 0.1) * wave_s, Kind.CONDUCTED)


def no_beats(timing: Timing) -> Events:
    return iter(())


def standstill(timing: Timing) -> Events:
    """The atria beat on, and nothing follows."""
    return (Event(time_s, Kind.SINUS_P) for time_s in timing.beats())


def _blocked(timing: Timing, delays_s: tuple[float | None, ...]) -> Events:
    """Sinus P waves whose PR is longer by each delay in turn; None is not conducted."""
    cycle_s = timing.cycle_s * len(delays_s) / (len(delays_s) - 1)
    for time_s, delay_s in zip(timing.beats(), cycle(delays_s)):
        yield Event(time_s, Kind.SINUS_P)
        if delay_s is not None:
            yield Event(time_s + timing.pr_s + delay_s, Kind.CONDUCTED, cycle_s)


def mobitz_1(timing: Timing) -> Events:
    """In the second-degree blocks the patient's rate is that of the atria."""
    return _blocked(timing, (0, 0.09, 0.13, None))


def mobitz_2(timing: Timing) -> Events:
    return _blocked(timing, (0, 0, 0, None))


def two_to_one(timing: Timing) -> Events:
    return _blocked(timing, (0, None))


def _independent(timing: Timing, atrial_cycle_s: float) -> Events:
    atria = timing.beats(atrial_cycle_s, first_s=0.31)
    p_s = next(atria)
    for beat in count():
        while p_s < beat * timing.cycle_s:
            yield Event(p_s, Kind.SINUS_P)
            p_s = next(atria)
        yield Event(beat * timing.cycle_s, Kind.CONDUCTED)


def complete_block(timing: Timing) -> Events:
    """Sinus P waves at 83/min march through an escape rhythm at the patient's rate."""
    return _independent(timing, 60 / 83)


def dissociated(timing: Timing) -> Events:
    """A focus below the atria that outruns the sinus node."""
    return _independent(timing, max(timing.cycle_s * 1.17, 60 / 77))


def sinus_pauses(timing: Timing) -> Events:
    time_s = 0.0
    for cycles in cycle((1, 1, 1, 3.7, 1)):
        yield from timing.conducted(time_s)
        time_s += cycles * timing.cycle_s


def _premature_atrial(timing: Timing, qrs: Kind, coupling: float) -> Events:
    """Every sixth beat is early. It resets the sinus node, so the pause is less than compensatory."""
    time_s = 0.0
    while True:
        for beat in range(5):
            yield from timing.conducted(time_s + beat * timing.cycle_s)
        time_s += (4 + coupling) * timing.cycle_s
        yield Event(time_s, Kind.ECTOPIC_P)
        yield Event(time_s + timing.pr_s, qrs, 0.85 * timing.cycle_s)
        time_s += 1.1 * timing.cycle_s


def atrial_extrasystoles(timing: Timing) -> Events:
    return _premature_atrial(timing, Kind.CONDUCTED, 0.68)


def aberrant_extrasystoles(timing: Timing) -> Events:
    return _premature_atrial(timing, Kind.ABERRANT, 0.62)


def _premature_ventricular(timing: Timing, sinus_beats: int, run: int) -> Events:
    """Runs of early beats. The sinus node keeps its time, so the pause is compensatory."""
    within_run_s = min(0.38, 0.6 * timing.cycle_s)
    sinus_times = timing.beats()
    time_s = next(sinus_times)
    while True:
        for _ in range(sinus_beats):
            yield from timing.conducted(time_s)
            last_s, time_s = time_s + timing.pr_s, next(sinus_times)
        first_s = last_s + 0.6 * timing.cycle_s
        for beat in range(run):
            yield Event(first_s + beat * within_run_s, Kind.VENTRICULAR, within_run_s if run > 1 else first_s - last_s)
        while time_s < first_s + run * within_run_s:
            yield Event(time_s, Kind.SINUS_P)
            time_s = next(sinus_times)


def ventricular_extrasystoles(timing: Timing) -> Events:
    return _premature_ventricular(timing, 5, 1)


def bigeminy(timing: Timing) -> Events:
    return _premature_ventricular(timing, 1, 1)


def trigeminy(timing: Timing) -> Events:
    return _premature_ventricular(timing, 2, 1)


def couplets(timing: Timing) -> Events:
    return _premature_ventricular(timing, 5, 2)


def ventricular_runs(timing: Timing) -> Events:
    return _premature_ventricular(timing, 5, 4)


def _paced_atria(time_s: float) -> tuple[Event, Event]:
    return Event(time_s - 0.01, Kind.ATRIAL_SPIKE), Event(time_s, Kind.PACED_P)


def _paced_ventricles(time_s: float) -> tuple[Event, Event]:
    return Event(time_s - 0.004, Kind.VENTRICULAR_SPIKE), Event(time_s, Kind.PACED)


def atrial_pacing(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield from _paced_atria(time_s)
        yield Event(time_s + timing.pr_s, Kind.CONDUCTED)


def ventricular_pacing(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield from _paced_ventricles(time_s)


def sequential_pacing(timing: Timing) -> Events:
    for time_s in timing.beats():
        yield from _paced_atria(time_s)
        yield from _paced_ventricles(time_s + timing.pr_s)


def demand_pacing(timing: Timing) -> Events:
    """The pacemaker escapes at the patient's rate whenever a faster sinus rhythm fails."""
    qrs_s = 0.0
    for paced in cycle((False, False, False, False, True, True, True)):
        qrs_s += timing.cycle_s * (1 if paced else 0.84)
        yield from _paced_ventricles(qrs_s) if paced else timing.conducted(qrs_s - timing.pr_s)
