"""The QRS detector's beats, corrected by what the arrest detector saw.

The QRS detector listens for sharp slopes. It counts noise when there is no beat, and misses a smooth, broad complex or
counts both its sides.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import runs
from ..activity_values import BEATLESS_STATES, FRAME_S, Activity, Spell, State

_SPELL_EDGE_S = 0.25
_SAME_COUNT = 0.12
_SAME_WAVE = 0.75  # of the shortest cycle
_SAME_BEAT_S = 0.22
_SURELY_A_BEAT = 0.7
_LONGEST_BEAT_FRAMES = 5


def reconciled(beats_s: list[float], activity: Activity | None) -> list[float]:
    if activity is None:
        return beats_s
    for spell in activity.spells:
        if spell.state in BEATLESS_STATES:
            first_s, last_s = spell.start_s + _SPELL_EDGE_S, spell.end_s - _SPELL_EDGE_S
            beats_s = [time_s for time_s in beats_s if not first_s < time_s < last_s]
        elif len(spell.cycles_s) > 2 and not _keep_time(beats_s, spell):
            first_s, last_s = spell.cycles_s[0] - _SAME_BEAT_S, spell.cycles_s[-1] + _SAME_BEAT_S
            beats_s = sorted([*(time_s for time_s in beats_s if not first_s < time_s < last_s), *spell.cycles_s])
    return sorted([*beats_s, *_missed(beats_s, activity)])


def fibrillates(spells: Sequence[Spell], start_s: float, end_s: float) -> bool:
    """Whether waves that are no beats lie between these times, which are then no RR interval."""
    chaotic = (spell for spell in spells if spell.state in BEATLESS_STATES and spell.state is not State.STILL)
    return any(spell.start_s < end_s and start_s < spell.end_s for spell in chaotic)


def _keep_time(beats_s: list[float], spell: Spell) -> bool:
    """Whether the beats within a spell are as many as its waves, and none is the other side of the one before."""
    within = list(filter(spell.holds, beats_s))
    doubled = np.diff(within).min(initial=np.inf) < _SAME_WAVE * np.diff(spell.cycles_s).min()
    return not doubled and abs(len(within) - len(spell.cycles_s)) <= max(1, _SAME_COUNT * len(spell.cycles_s))


def _missed(beats_s: list[float], activity: Activity) -> list[float]:
    sure = runs(activity.ventricular_beat >= _SURELY_A_BEAT)
    times_s = [(start + end) / 2 * FRAME_S for start, end in sure if end - start <= _LONGEST_BEAT_FRAMES]
    return [
        time_s
        for time_s in times_s
        if np.abs(np.array(beats_s) - time_s).min(initial=np.inf) > _SAME_BEAT_S
        and not any(spell.holds(time_s) for spell in activity.spells)
    ]
