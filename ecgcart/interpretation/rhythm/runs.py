"""Runs of ventricular beats and long pauses that the beats show, as episodes beside those of the arrest detector."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...analysis.activity_values import Spell, State
from ...arrays import runs
from ..limits import limits
from ..values import BeatKind, Episode
from .beat_kinds import ECTOPY, ventricular_by_shape
from .case import RhythmCase
from .episodes import episode_of
from .evidence import median
from .values import Origin

PAUSE = limits("rhythm", "pause")
_HALF_COMPLEX_S = 0.1
_FEWEST_LEADS_TO_COMPARE = 6  # in fewer, a ventricular beat may pass for a conducted one


def episodes_among_beats(case: RhythmCase, kinds: Sequence[BeatKind], origin: Origin) -> list[Episode]:
    """In order of time. Where the detector and the beats tell of the same event, it is told once."""
    duration_s = case.recording.duration_s
    spells = [each for each in case.evidence.spells if not (origin is Origin.FIBRILLATION and _conducted(case, each))]
    found = [episode_of(spell, duration_s) for spell in spells]
    for episode in (*_runs(case, kinds), *_pauses(case)):
        same = [other for other in found if other.start_s < episode.end_s and episode.start_s < other.end_s]
        settles = episode.statement_id == "ventricular-run" and all(o.statement_id == "run-or-artefact" for o in same)
        if settles or not same:
            found = [*(other for other in found if other not in same), episode]
    return sorted(found, key=lambda episode: episode.start_s)


def _conducted(case: RhythmCase, spell: Spell) -> bool:
    """A quick stretch of atrial fibrillation with a broad QRS looks like a run, but its beats are like all the rest."""
    evidence = case.evidence
    within = np.array([spell.holds(beat.time_s) for beat in evidence.analysis.beats])
    enough = min(within.sum(), (evidence.dominant & ~within).sum()) >= ECTOPY.run_beats
    many_leads = len(evidence.traces.leads) >= _FEWEST_LEADS_TO_COMPARE and not evidence.leads_are_mixed
    alike = enough and many_leads and evidence.dominant[within].all()
    return bool(alike) and spell.state in (State.BURST, State.TACHYCARDIA)


def _runs(case: RhythmCase, kinds: Sequence[BeatKind]) -> Iterator[Episode]:
    """A run that the rules find by shape alone stays an alert even if the detector takes it for artefact."""
    evidence = case.evidence
    beats = evidence.analysis.beats
    typed = np.array([kind is BeatKind.VENTRICULAR for kind in kinds])
    # Where every beat looks a little ventricular, a run must stand out from them.
    usual = median(evidence.ventricular[evidence.dominant & ~typed], 0)
    for flags in (typed, ventricular_by_shape(case)):
        for first, end in runs(flags, ECTOPY.run_beats):
            rate_bpm = round(60000 / median(evidence.rr_ms[first + 1 : end], np.inf))
            alike = len({beat.shape for beat in beats[first:end]}) <= (end - first + 1) // 2
            least = ECTOPY.detector_for_like_run if alike else ECTOPY.detector_for_unlike_run
            sure = flags is typed and not evidence.ventricular[first:end].mean() - usual < least
            if rate_bpm >= ECTOPY.run_bpm and (flags is typed or alike):
                start_s, end_s = beats[first].time_s - _HALF_COMPLEX_S, beats[end - 1].time_s + _HALF_COMPLEX_S
                name = "ventricular-run" if sure else "run-or-artefact"
                yield Episode(name, round(max(start_s, 0), 2), round(end_s, 2), rate_bpm)


def _pauses(case: RhythmCase) -> Iterator[Episode]:
    """The time before the first beat and after the last counts too."""
    analysis = case.evidence.analysis
    for start_s, end_s in pairwise([0, *(beat.time_s for beat in analysis.beats), case.recording.duration_s]):
        unread = any(gap.start_s < end_s and start_s < gap.end_s for gap in analysis.gaps)
        if end_s - start_s >= PAUSE.dangerous_ms / 1000 and not unread:
            yield Episode("pause", round(start_s, 2), round(end_s, 2))
