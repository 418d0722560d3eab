"""Recordings in which there is no rhythm to measure: cardiac arrest, and sheer artefact."""

from collections.abc import Sequence

import numpy as np

from ...analysis.activity_values import BEATLESS_STATES, Spell, State
from ...analysis.values import Analysis, Fault, Strip
from ...recording import Recording
from ..findings import Finding, because
from ..limits import limits
from ..values import Certainty, Episode
from .episodes import at_end, episode_of, findings_of
from .values import Origin, Rhythm

ARREST = limits("rhythm", "arrest")


def cardiac_arrest(recording: Recording, strip: Strip, analysis: Analysis) -> Rhythm | None:
    """The detector's spells, if they leave too little else to read or the recording ends in an arrest."""
    duration_s = recording.duration_s
    spells = [spell for spell in strip.spells if spell.state is not State.STILL or _connected(recording, strip)]
    if not _rule_the_recording(spells, duration_s, analysis):
        return None
    episodes = tuple(episode_of(spell, duration_s) for spell in spells)
    last = spells[-1]
    rate_bpm = last.rate_bpm if last.state not in BEATLESS_STATES and len(spells) == 1 else None
    return Rhythm(Origin.NONE, tuple(findings_of(episodes, duration_s)), episodes=episodes, rate_bpm=rate_bpm)


def without_beats(recording: Recording, strip: Strip, analysis: Analysis) -> Rhythm | None:
    """What the beats alone say, whatever the detector thinks: there are none, or hardly two are alike."""
    if finding := _no_repeating_complex(recording, analysis):
        return Rhythm(Origin.NONE, (finding,))
    seen_s = recording.duration_s - sum(gap.end_s - gap.start_s for gap in strip.gaps)
    if analysis.beats or seen_s < ARREST.shortest_s or not _connected(recording, strip):
        return None
    if strip.leads and _height_uv(strip) > ARREST.most_asystole_uv:
        return None
    # Electrodes that lie together on the couch give the same quiet line.
    reasons = (because("no-qrs", seconds=round(seen_s)), because("check-the-patient"))
    episode = Episode("arrest-or-artefact", 0, recording.duration_s)
    return Rhythm(Origin.NONE, (Finding(episode.statement_id, reasons, Certainty.DEFINITE),), episodes=(episode,))


def _rule_the_recording(spells: Sequence[Spell], duration_s: float, analysis: Analysis) -> bool:
    if not spells:
        return False
    left_s = duration_s - sum(spell.duration_s for spell in spells)
    conducted = [beat for beat in analysis.beats if not any(spell.holds(beat.time_s) for spell in spells)]
    if all(spell.state in (State.TACHYCARDIA, State.BURST) for spell in spells):
        return len(analysis.beats) < ARREST.fewest_beats_besides
    if any(spell.state in (State.FIBRILLATION, State.FLUTTER, State.UNCLEAR) for spell in spells):
        return left_s < ARREST.least_time_besides_s or at_end(spells[-1], duration_s)
    last = episode_of(spells[-1], duration_s)
    ends_still = last.statement_id == "asystole" and at_end(last, duration_s)
    return ends_still or len(conducted) < ARREST.fewest_beats_besides


def _no_repeating_complex(recording: Recording, analysis: Analysis) -> Finding | None:
    """Artefact can set off the QRS detector, but does not repeat itself. Neither does a polymorphic tachycardia."""
    count, alike = len(analysis.beats), max((shape.count for shape in analysis.shapes), default=0)
    # In a short strip, two unlike beats may well be a normal one and an extrasystole.
    fewest = 2 if recording.duration_s >= ARREST.shortest_s else 3
    if count < fewest or alike > max(1, ARREST.most_artefact_like_share * count):
        return None
    reasons = (because("unlike-complexes", count=count, shapes=len(analysis.shapes)), because("check-the-patient"))
    fast = count > fewest and (analysis.measurements.heart_rate_bpm or 0) > ARREST.dangerous_unlike_bpm
    return Finding("no-repeating-complex", reasons, critical="dangerous-rhythm" if fast else None)


def _height_uv(strip: Strip) -> float:
    return float(np.median(np.ptp(np.quantile(strip.samples_uv[:, ::5], [0.02, 0.98], axis=1), axis=0)))


def _connected(recording: Recording, strip: Strip) -> bool:
    """Even a still heart leaves some noise in a lead; one that is off, or never moves at all, is not on a patient."""
    moves = np.count_nonzero(np.abs(np.diff(recording.samples_uv, axis=1)) > 0, axis=1)
    return any(
        moves[recording.leads.index(name)] and not {Fault.OFF, Fault.CLIPPED} & set(lead.faults)
        for name, lead in strip.quality.items()
    )
