"""What each beat is: of the dominant rhythm, early from the atria, aberrant, ventricular or paced."""

import numpy as np

from ...analysis.activity_values import VENTRICULAR_STATES
from ...arrays import Flags, Floats, Ints
from ..limits import limits
from ..values import BeatKind
from .case import RhythmCase
from .evidence import Evidence, median
from .p_waves import MATCH
from .traces import COARSE_HZ

ECTOPY = limits("rhythm", "ectopy")
EDGE_S = 0.12  # nearer than this to an end of the strip, a complex is cut short


class _Beats:
    """How each beat compares with the dominant one, in shape, width and timing."""

    def __init__(self, case: RhythmCase) -> None:
        evidence = case.evidence
        beats, shapes = evidence.analysis.beats, evidence.analysis.shapes
        usual_ms = case.measured.qrs_ms or 0
        width_ms = np.array([shapes[beat.shape].qrs_ms or usual_ms for beat in beats])
        times_s = np.array([beat.time_s for beat in beats])
        whole = (times_s > EDGE_S) & (times_s < len(evidence.traces.hidden) / COARSE_HZ - EDGE_S)
        self.shapes: Ints = np.array([beat.shape for beat in beats])
        self.likeness: Floats = np.array([shapes[beat.shape].likeness or 0 for beat in beats])
        self.paced: Flags = np.array([beat.paced for beat in beats])
        self.other: Flags = ~evidence.dominant & whole & ~self.paced
        self.ratio: Floats = evidence.rr_ms / evidence.usual_rr_ms
        self.after: Floats = np.append(self.ratio[1:], np.nan)
        self.early: Flags = (self.ratio < ECTOPY.early) | (np.isnan(self.ratio) & (self.after > 1.1))
        self.wider: Flags = width_ms >= usual_ms + ECTOPY.least_widening_ms
        self.broad: Flags = width_ms >= ECTOPY.least_ventricular_ms
        self.odd: Flags = self.other & ((self.likeness < ECTOPY.most_ventricular_likeness) | self.wider)


def ventricular_by_shape(case: RhythmCase) -> Flags:
    """The beats that are early, broad and different, with no trained model asked."""
    if case.evidence.dominant.all():
        return ~case.evidence.dominant
    beats = _Beats(case)
    return beats.odd & beats.early & beats.broad


def beat_kinds(case: RhythmCase, *, timing_counts: bool) -> tuple[BeatKind, ...]:
    """Timing does not count in a rhythm that is irregular anyway."""
    evidence, beats = case.evidence, _Beats(case)
    ratio, after, paced, odd = beats.ratio, beats.after, beats.paced, beats.odd
    by_rules = odd & (beats.early | (not timing_counts)) & beats.broad
    early_p = _early_p_before(evidence) if odd.any() else odd
    aberrant = by_rules & early_p & (ratio + after < 1.9) & (ratio + after > 1.3) & timing_counts
    aberrant &= not case.network_finds("pvc", ECTOPY.ventricular_network_sure)
    ventricular = _ventricular(case, beats, by_rules & ~aberrant)
    # The detector goes by shape, which is the one thing that an aberrant beat shares with a ventricular one.
    ventricular &= ~(aberrant & (beats.likeness > ECTOPY.least_aberrant_likeness))
    aberrant = (aberrant | (odd & beats.wider & (ratio < ECTOPY.early))) & ~ventricular
    aberrant &= ~(evidence.ventricular < ECTOPY.detector_denies) | early_p
    atrial = _atrial(case, ratio, after, ventricular | paced) if timing_counts else np.zeros(len(ratio), bool)

    kinds = [BeatKind.PACED, BeatKind.VENTRICULAR, BeatKind.ABERRANT, BeatKind.ATRIAL_PREMATURE, BeatKind.UNCLASSIFIED]
    chosen = np.argmax([paced, ventricular, aberrant, atrial, odd, np.ones_like(odd)], axis=0)
    return tuple([*kinds, BeatKind.DOMINANT][index] for index in chosen)


def _ventricular(case: RhythmCase, beats: _Beats, by_rules: Flags) -> Flags:
    """The arrest detector judges each beat, and like beats share its opinion. The rules lower what it must reach."""
    own = case.evidence.ventricular
    if np.isnan(own).all():
        return by_rules
    shared = (np.bincount(beats.shapes, own) / np.maximum(np.bincount(beats.shapes), 1))[beats.shapes]
    probability = (own + shared) / 2
    least = np.where(beats.other, ECTOPY.detector_other_shape, ECTOPY.detector_alone)
    least[by_rules] = ECTOPY.detector_with_rules
    found: Flags = (probability >= least) & ~beats.paced
    in_spell = [
        any(spell.holds(beat.time_s) for spell in case.evidence.spells if spell.state in VENTRICULAR_STATES)
        for beat in case.evidence.analysis.beats
    ]
    found |= np.array(in_spell) & beats.other & (probability >= ECTOPY.detector_denies)
    # The strip network sees the leads together and by name, and so tells artefact better.
    by_network = case.network_finds("pvc", ECTOPY.ventricular_network)
    if by_network is False and not any(in_spell):
        return found & (probability >= ECTOPY.detector_over_network)
    if by_network and not found.any() and beats.other.any():
        found = beats.other & (beats.shapes == beats.shapes[np.where(beats.other, probability, -1).argmax()])
    return found


def _atrial(case: RhythmCase, ratio: Floats, after: Floats, excluded: Flags) -> Flags:
    """Early beats that come abruptly. Sinus arrhythmia speeds and slows by degrees, and keeps its P wave."""
    found = case.network_finds("pac", ECTOPY.atrial_network)
    if not (found or (ratio < ECTOPY.early).any()):
        return np.zeros_like(excluded)
    before = np.append(np.nan, ratio[:-1])
    eligible = ~excluded & ~np.append(False, excluded[:-1])
    abruptness = ratio / np.fmin(np.fmax(before, 1), np.nan_to_num(after, nan=1.0))
    other_p = ~(case.evidence.p_likeness >= max(MATCH, median(case.evidence.p_likeness, 0) - 0.15))
    early = eligible & (ratio < ECTOPY.early)
    clear: Flags = early & (ratio < 0.86 * np.nan_to_num(before, nan=1)) & (abruptness < np.where(other_p, 0.86, 0.72))
    # The later beats of a run are no earlier than the one before them.
    rapid = early & (ratio < ECTOPY.clearly_early)
    for beat in np.flatnonzero(rapid[1:]) + 1:
        clear[beat] |= clear[beat - 1] or (rapid[beat - 1] and other_p[beat])
    if found is False:
        return clear if (clear & other_p & (abruptness < 0.7)).any() else np.zeros_like(clear)
    if found and not clear.any() and (eligible & (ratio < 0.97)).any():
        clear[np.where(eligible & (ratio < 0.97), abruptness, np.inf).argmin()] = True
    return clear


def _early_p_before(evidence: Evidence) -> Flags:
    """Whether a wave of a P wave's size stands before each QRS, where it could have caused it."""
    if evidence.p_template is None:
        return np.zeros_like(evidence.dominant)
    at = np.rint((evidence.traces.qrs_onsets_s - evidence.p_lead_s) * COARSE_HZ).astype(int)
    sizes = evidence.slopes.norms.take(at[:, None] + np.arange(-6, 1), mode="clip").max(axis=1)
    present: Flags = sizes >= max(
        0.4 * float(np.linalg.norm(evidence.p_template)), 2 * median(evidence.slopes.norms, 0)
    )
    return present
