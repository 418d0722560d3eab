"""What each beat is: of the dominant rhythm, early from the atria, aberrant, ventricular or paced."""

import numpy as np

from ...arrays import Flags, Floats
from ..limits import limits
from ..values import BeatKind
from .case import RhythmCase
from .evidence import Evidence, median
from .p_waves import MATCH
from .traces import COARSE_HZ

ECTOPY = limits("rhythm", "ectopy")
EDGE_S = 0.12  # nearer than this to an end of the strip, a complex is cut short


def beat_kinds(case: RhythmCase, *, timing_counts: bool) -> tuple[BeatKind, ...]:
    """Timing does not count in a rhythm that is irregular anyway."""
    evidence = case.evidence
    beats, shapes = evidence.analysis.beats, evidence.analysis.shapes
    usual_ms = case.measured.qrs_ms or 0
    width_ms = np.array([shapes[beat.shape].qrs_ms or usual_ms for beat in beats])
    likeness = np.array([1 if beat.shape == 0 else shapes[beat.shape].likeness or 0 for beat in beats])
    times_s = np.array([beat.time_s for beat in beats])
    whole = (times_s > EDGE_S) & (times_s < len(evidence.traces.hidden) / COARSE_HZ - EDGE_S)
    paced = np.array([beat.paced for beat in beats])
    other = ~evidence.dominant & whole & ~paced

    ratio = evidence.rr_ms / evidence.usual_rr_ms
    after = np.append(ratio[1:], np.nan)
    early = (ratio < ECTOPY.early) | (np.isnan(ratio) & (after > 1.1)) | (not timing_counts)
    wider = width_ms >= usual_ms + ECTOPY.least_widening_ms
    odd = other & ((likeness < ECTOPY.most_ventricular_likeness) | wider)
    ventricular = odd & early & (width_ms >= ECTOPY.least_ventricular_ms)
    aberrant = ventricular & _early_p_before(evidence) & (ratio + after < 1.9) & (ratio + after > 1.3) & timing_counts
    aberrant &= not case.network_finds("pvc", ECTOPY.ventricular_network_sure)
    ventricular = _with_network(case, ventricular & ~aberrant, other & ~aberrant, likeness, ratio)
    aberrant = (aberrant | (odd & wider & (ratio < ECTOPY.early))) & ~ventricular
    atrial = _atrial(case, ratio, after, ventricular | paced) if timing_counts else np.zeros(len(beats), bool)

    kinds = [BeatKind.PACED, BeatKind.VENTRICULAR, BeatKind.ABERRANT, BeatKind.ATRIAL_PREMATURE, BeatKind.UNCLASSIFIED]
    chosen = np.argmax([paced, ventricular, aberrant, atrial, odd, np.ones_like(odd)], axis=0)
    return tuple([*kinds, BeatKind.DOMINANT][index] for index in chosen)


def _with_network(case: RhythmCase, ventricular: Flags, other: Flags, likeness: Floats, ratio: Floats) -> Flags:
    """The network tells extrasystoles from artefacts; the rules say which beats they are."""
    found = case.network_finds("pvc", ECTOPY.ventricular_network)
    if found is False:
        return np.zeros_like(ventricular)
    if found and not ventricular.any() and other.any():
        oddest = np.where(other, likeness + np.nan_to_num(ratio, nan=1), np.inf).argmin()
        shapes = np.array([beat.shape for beat in case.evidence.analysis.beats])
        of_that_shape: Flags = other & (shapes == shapes[oddest])
        return of_that_shape
    return ventricular


def _atrial(case: RhythmCase, ratio: Floats, after: Floats, excluded: Flags) -> Flags:
    """Early beats that come abruptly. Sinus arrhythmia speeds and slows by degrees, and keeps its P wave."""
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
    found = case.network_finds("pac", ECTOPY.atrial_network)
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
