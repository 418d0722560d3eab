"""From each frame's probabilities to the stretches that matter, and their names. The limits are in rhythm.toml."""

from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from ... import resources
from ...arrays import Flags, Floats, runs
from ..activity_values import FRAME_S, Spell, State
from ..signals import smoothed
from .cycles import Cycles, cycles_in
from .view import FRAME, View

ORGANISED, TACHYCARDIA, FIBRILLATION, STILL, ARTEFACT = range(5)
LIMITS = SimpleNamespace(**resources.table("limits/rhythm")["spells"])
_EDGE = 0.4  # the probability at which a spell begins and ends
_SMOOTHING = np.ones(5) / 5


def spells_in(view: View, states: Floats, duration_s: float) -> tuple[Spell, ...]:
    """`states` is (frame, state), and zero where no lead was connected."""
    ventricular, still = states[:, TACHYCARDIA] + states[:, FIBRILLATION], states[:, STILL]
    if (ventricular + still).max() < _EDGE:
        return ()
    organised, spells = states[:, ORGANISED], []
    free = np.ones(len(states), bool)

    def take(spell: Spell, start: int, end: int) -> None:
        spells.append(spell)
        free[start:end] = False

    def times(start: int, end: int) -> tuple[float, float]:
        return round(start * FRAME_S, 2), round(min(end * FRAME_S, duration_s), 2)

    def of_waves(start: int, end: int, sureness: float) -> Spell:
        connected = view.on[:, start:end].mean(axis=1) >= min(0.8, view.on[:, start:end].mean(axis=1).max())
        waves = cycles_in(view.samples_uv[connected, start * FRAME : end * FRAME])
        chaos = float(states[start:end, FIBRILLATION].sum() / (ventricular[start:end].sum() + 1e-9))
        state = _named(waves, chaos, sureness, (end - start) * FRAME_S)
        cycles_s = () if state is State.BURST else tuple(start * FRAME_S + time_s for time_s in waves.times_s)
        return Spell(state, *times(start, end), sureness, waves.rate_bpm, cycles_s)

    # The longer it lasts, the less sure each moment need be.
    needs = ((LIMITS.brief_s, LIMITS.brief_ventricular), (LIMITS.lasting_s, LIMITS.lasting_ventricular))
    for start, end, sureness in _stretches(ventricular, organised, *needs):
        take(of_waves(start, end, sureness), start, end)
    for start, end, sureness in _stretches(still * free, organised + ~free, (LIMITS.still_s, LIMITS.still)):
        noisy = _noise_uv(view, start, end) > LIMITS.most_still_noise_uv  # enough to hide a small QRS
        take(Spell(State.UNCLEAR if noisy else State.STILL, *times(start, end), sureness), start, end)
    either = (ventricular + still) * free
    for start, end, sureness in _stretches(either, organised + ~free, (LIMITS.lasting_s, LIMITS.unclear)):
        spell = of_waves(start, end, sureness)  # large, regular complexes are neither fine fibrillation nor asystole
        share = states[start:end, TACHYCARDIA].sum() / (either[start:end].sum() + 1e-9)
        if spell.state is not State.TACHYCARDIA or share < LIMITS.sure:
            take(Spell(State.UNCLEAR, *times(start, end), sureness), start, end)
        elif (spell.rate_bpm or 0) > LIMITS.doubtful_tachycardia_above_bpm:
            take(spell, start, end)
    return tuple(sorted(spells, key=lambda spell: spell.start_s))


def _stretches(likely: Floats, barred: Floats, *needs: tuple[float, float]) -> Iterator[tuple[int, int, float]]:
    """The runs of frames that meet a need (for so many seconds, at least this probability), each with its highest."""
    inside: Flags = np.convolve(np.pad(likely, len(_SMOOTHING) // 2, mode="edge"), _SMOOTHING, "valid") >= _EDGE
    for start, end in runs(~inside):
        # A brief doubt, a lost moment or a burst of artefact does not end a spell; a return of the rhythm does.
        brief = (end - start) * FRAME_S <= LIMITS.longest_lapse_s
        if brief and (start or end < len(inside)) and barred[start:end].mean() < _EDGE:
            inside[start:end] = True
    for start, end in runs(inside):
        reached = [(_highest_mean(likely[start:end], round(for_s / FRAME_S)), least) for for_s, least in needs]
        if any(sureness >= least for sureness, least in reached):
            yield start, end, reached[0][0]


def _noise_uv(view: View, start: int, end: int) -> float:
    """In the middle one of the leads that are connected."""
    rows = view.samples_uv[view.on[:, start:end].any(axis=1), start * FRAME : end * FRAME]
    return float(np.median(np.abs(rows - smoothed(rows, 2.0)).mean(axis=1))) if len(rows) else np.inf


def _highest_mean(values: Floats, length: int) -> float:
    return float(np.convolve(values, np.ones(length) / length, "valid").max()) if len(values) >= length else 0.0


def _named(waves: Cycles, chaos: float, sureness: float, duration_s: float) -> State:
    alike, rate_bpm = waves.sameness >= LIMITS.least_monomorphic_sameness, waves.rate_bpm or 0
    fast = rate_bpm >= LIMITS.flutter_from_bpm
    if duration_s < LIMITS.shortest_fibrillation_s:
        # A knock on the leads lasts as long.
        if rate_bpm < LIMITS.slowest_tachycardia_bpm or sureness < LIMITS.sure:
            return State.BURST
    elif waves.height_uv < (LIMITS.least_coarse_uv if rate_bpm else LIMITS.least_uncounted_uv):
        return State.UNCLEAR
    elif alike and fast and waves.purity >= LIMITS.least_flutter_purity:
        return State.FLUTTER
    elif (fast and chaos >= LIMITS.plain_chaos) or (not alike and chaos >= LIMITS.least_chaos):
        return State.FIBRILLATION
    plainly_changing = waves.sameness < LIMITS.most_polymorphic_sameness and len(waves.times_s) >= LIMITS.fewest_waves
    return State.POLYMORPHIC if plainly_changing else State.TACHYCARDIA
