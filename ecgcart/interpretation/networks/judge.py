"""Asking the networks, about those ECGs alone that are like the ones they learnt from."""

import numpy as np

from ...analysis.values import Analysis, Fault
from ...arrays import Floats
from ...leads import INDEPENDENT
from ...patient import Sex
from ..age_limits import is_child
from ..opinions import Opinions
from ..rhythm.evidence import Evidence
from ..rhythm.traces import COARSE_HZ
from . import inputs
from .network import committee

# The ranges of the training set.
RATES_BPM = (28, 220)
BEAT_HEIGHTS_MV = (0.3, 10)
FEWEST_BEATS = 2
WINDOW = 10 * COARSE_HZ
SHORTEST_STRIP = 6 * COARSE_HZ
MOST_WINDOWS = 6


def opinions_of(evidence: Evidence, age_years: float | None, sex: Sex | None) -> Opinions:
    analysis = evidence.analysis
    if analysis.average is None or is_child(age_years) or not _familiar(analysis) or evidence.leads_are_mixed:
        return Opinions()
    beat = inputs.beat_mv(analysis.average)[:, inputs.BEAT_WINDOW]
    if not BEAT_HEIGHTS_MV[0] <= np.ptp(beat, axis=1).max() <= BEAT_HEIGHTS_MV[1]:
        return Opinions()
    facts = inputs.beat_facts(age_years, sex, evidence.usual_rr_ms)
    found = _ask("beat", [inputs.beat_channels(beat[None])[0]], facts)
    length = len(evidence.traces.hidden)
    simultaneous = len(evidence.traces.whole) == len(analysis.average.leads)
    # The rules alone read the rhythm of a long strip, in which one odd stretch would be outvoted.
    if SHORTEST_STRIP <= length <= MOST_WINDOWS * WINDOW and not analysis.gaps and simultaneous:
        channels = inputs.strip_channels(evidence)
        starts = np.linspace(0, max(length - WINDOW, 0), int(np.ceil(length / WINDOW))).astype(int)
        found |= _ask("strip", [channels[:, start : start + WINDOW] for start in starts], inputs.strip_facts(evidence))
    return Opinions(found)


def _familiar(analysis: Analysis) -> bool:
    average, rate_bpm = analysis.average, analysis.measurements.heart_rate_bpm
    return (
        average is not None
        and set(INDEPENDENT) <= set(average.leads)
        and not any(Fault.CLIPPED in state.faults for lead, state in analysis.quality.items() if lead in INDEPENDENT)
        and average.beat_count >= FEWEST_BEATS
        and RATES_BPM[0] <= (rate_bpm or 0) <= RATES_BPM[1]
    )


def _ask(name: str, windows: list[Floats], facts: Floats) -> dict[str, float]:
    """An extrasystole in any window counts; everything else is the windows' mean."""
    networks = committee(name)
    answers = np.array([networks.probabilities(window, facts) for window in windows])
    anywhere = [finding in ("pac", "pvc") for finding in networks.findings]
    pooled = np.where(anywhere, answers.max(axis=0), answers.mean(axis=0))
    return dict(zip(networks.findings, pooled.tolist(), strict=True))
