"""Ten-second examples with a label for each frame: real strips, varied, and scenes put together from real parts."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecgcart.analysis.activity.view import FRAME, VIEW_HZ
from ecgcart.analysis.activity_values import FRAME_S, State
from ecgcart.arrays import Flags, Floats

from .sources import Source

FRAMES = 125
LENGTH = FRAMES * FRAME
TIMES_S = (np.arange(FRAMES) + 0.5) * FRAME_S
STATES = tuple(State)[:5]


def states(*allowed: State) -> Flags:
    return np.array([state in allowed for state in STATES])


ORGANISED = states(State.ORGANISED)
HARMLESS = states(State.ORGANISED, State.ARTEFACT)
VENTRICULAR = states(State.TACHYCARDIA, State.FIBRILLATION)
STILL = states(State.STILL)
UNKNOWN = states(*STATES)
# What a frame of each kind of source may be, and what it is by preference, where the labels draw no firm line.
_MEANINGS = {
    "vf": (VENTRICULAR, states(State.FIBRILLATION)),
    "vt": (VENTRICULAR, states(State.TACHYCARDIA)),
    "vt-12-lead": (VENTRICULAR, states(State.TACHYCARDIA)),
    "asystole": (states(State.STILL, State.FIBRILLATION),) * 2,
    "noise": (HARMLESS, HARMLESS),
    "false-alarm": (HARMLESS, HARMLESS),
    "hook-up": (HARMLESS, HARMLESS),
    "idioventricular": (states(State.ORGANISED, State.TACHYCARDIA), ORGANISED),
    "pure-noise": (states(State.ARTEFACT),) * 2,
}
_SOMEWHERE = {"vt-run": VENTRICULAR, "vf-onset": VENTRICULAR, "standstill": STILL}


@dataclass(eq=False)
class Example:
    """`allowed` and `preferred` are (frame, state). `somewhere` are states that fill an unknown part of the strip.

    `beats` is 1 at a ventricular beat, 0 where there is none, and NaN where that is not known.
    """

    samples_uv: Floats
    on: Flags
    allowed: Flags
    preferred: Flags
    beats: Floats
    somewhere: Flags

    def label(self, start_s: float, end_s: float, allowed: Flags, preferred: Flags | None = None) -> None:
        """Relabel a stretch. Its edges may be either."""
        inside, near = ((start_s - margin_s < TIMES_S) & (end_s + margin_s > TIMES_S) for margin_s in (-0.15, 0.15))
        self.allowed[near] |= allowed
        self.preferred[near] |= allowed
        self.allowed[inside], self.preferred[inside] = allowed, allowed if preferred is None else preferred
        self.beats[near] = np.nan

    def mark(self, time_s: float, value: float) -> None:
        distance_s = np.abs(TIMES_S - time_s)
        self.beats[(distance_s < 0.2) & (self.beats != 1)] = np.nan
        self.beats[distance_s < 0.07] = value

    def size_uv(self) -> Floats:
        sizes: Floats = self.samples_uv.std(axis=1, keepdims=True) + 20
        return sizes


def fading(start_s: float, end_s: float, fade_s: float = 0.12) -> Floats:
    """1 between these times and 0 outside."""
    times_s = np.arange(LENGTH, dtype=np.float32) / VIEW_HZ
    weights: Floats = np.clip(np.minimum(times_s - start_s, end_s - times_s) / fade_s + 0.5, 0, 1)
    return weights


def read_at(rows: Floats, places: Floats) -> Floats:
    """The rows between their samples, by cubic interpolation."""
    whole = np.floor(places).astype(int)
    t = (places - whole).astype(np.float32)
    a, b, c, d = (rows.take(whole + step, axis=1, mode="clip") for step in (-1, 0, 1, 2))
    values: Floats = b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    return values


class Library:
    """Draws varied examples from the sources, each patient of a kind about as often as another."""

    def __init__(self, sources: list[Source], random: np.random.Generator) -> None:
        self.random = random
        self._kinds: dict[str, dict[str, list[Source]]] = defaultdict(lambda: defaultdict(list))
        for source in sources:
            if source.view.on.mean(axis=1).max() > 0.4:
                self._kinds[source.kind][source.patient].append(source)
                if source.ventricular_s and len(source.view.on) > 2:
                    self._kinds["with-beat"][source.patient].append(source)
                elif source.ventricular_s and source.kind != "vt-run":
                    self._kinds["marked"][source.patient].append(source)
        self._patients = {kind: list(patients.values()) for kind, patients in self._kinds.items()}

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())

    def one_of(self, weights: dict[str, float]) -> str:
        shares = np.cumsum(list(weights.values()))
        return list(weights)[int(np.searchsorted(shares, self.random.random() * shares[-1]))]

    def kind(self, weights: dict[str, float]) -> str:
        """A member may have been denied the only patient of a kind."""
        return self.one_of({kind: weight for kind, weight in weights.items() if kind in self._patients})

    def source(self, kind: str) -> Source:
        patients = self._patients[kind]
        strips = patients[self.random.integers(len(patients))]
        return strips[self.random.integers(len(strips))]

    def example(
        self, source: Source, leads: int, speed: float | None = None
    ) -> tuple[Example, Callable[[float], float]]:
        """The source in so many leads and at this speed, and the function that carries its times over."""
        partial = source.kind in _SOMEWHERE
        speed = speed or (self.between(0.95, 1.12) if partial else self.between(0.82, 1.2))
        count = source.view.samples_uv.shape[1]
        spare = count - speed * LENGTH
        first = spare * (1 if partial and spare > 0 else self.random.random())
        places = first + speed * np.arange(LENGTH)
        rows, on = self._leads(source, leads)
        at = places[FRAME // 2 :: FRAME]
        if speed > 1.25:  # the strip is played again, or a child's rate would leave half of it empty
            places, at = places % count, at % count
        on = on.take((at // FRAME).astype(int), axis=1, mode="clip") & (at >= 0) & (at < count)
        allowed, preferred = (UNKNOWN, UNKNOWN) if partial else _MEANINGS.get(source.kind, (ORGANISED, ORGANISED))
        known = source.ventricular_s is not None and source.kind != "vf"
        example = Example(
            read_at(rows, places),
            on,
            np.tile(allowed, (FRAMES, 1)),
            np.tile(preferred, (FRAMES, 1)),
            np.full(FRAMES, 0 if known or source.kind == "pure-noise" else np.nan, np.float32),
            _SOMEWHERE.get(source.kind, ~UNKNOWN),
        )

        def carried(time_s: float) -> float:
            return float((time_s - first / VIEW_HZ) / speed)

        for times_s, value in ((source.unsure_s, np.nan), (source.ventricular_s or (), 1)):
            for time_s in times_s:
                example.mark(carried(time_s), value)
        if source.kind == "extrasystoles":  # these may hold runs
            odd_s = np.sort([*source.unsure_s, *(source.ventricular_s or ())])
            for start_s, end_s in zip(odd_s, odd_s[2:], strict=False):
                if end_s - start_s < 1.3:
                    example.label(carried(start_s) - 0.3, carried(end_s) + 0.3, ORGANISED | VENTRICULAR)
        if speed > 1.25:
            example.beats[:] = np.nan
        return example, carried

    def _leads(self, source: Source, leads: int) -> tuple[Floats, Flags]:
        """Some of the source's leads; mixtures of them if it has too few, and now and then if it has enough."""
        view, random = source.view, self.random
        live = random.permutation(np.flatnonzero(view.on.mean(axis=1) > 0.4))
        chosen = np.resize(live, leads)
        rows, on = view.samples_uv[chosen].astype(np.float32), view.on[chosen]
        for row in range(leads):
            if row >= len(live) or (len(live) > 1 and self.chance(0.12)):
                other = live[(row + 1) % len(live)]
                second = view.samples_uv[other].astype(np.float32)
                if other == chosen[row] and source.kind == "vf":  # another view of the same waves
                    second = np.roll(second, random.integers(2, 7))
                angle = random.uniform(-0.9, 0.9) if other != chosen[row] else random.uniform(0, 0.9)
                rows[row] = np.cos(angle) * rows[row] + np.sin(angle) * second
                on[row] &= view.on[other]
        return rows, on
