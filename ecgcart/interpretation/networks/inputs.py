"""What the networks are shown. Training and the product both call this, so the two cannot differ."""

import numpy as np

from ...analysis.values import AverageBeat
from ...arrays import Floats
from ...leads import INDEPENDENT, LIMB_WEIGHTS
from ...patient import Sex
from ..rhythm.evidence import Evidence, known, median, share
from ..rhythm.traces import COARSE_HZ, coarsened

BEAT_WINDOW = slice(9, 109)  # of the average beat at 100 samples/s: 410 ms before the QRS's centre to 580 ms after
STRIP_LEADS = ("I", "II", "V1", "V5")
ATRIAL_LEADS = ("I", "II", "V1")

_DERIVED = np.array([LIMB_WEIGHTS[name] for name in ("III", "aVR", "aVL", "aVF")], np.float32)

# How many samples each of the network's 48 steps averages: the QRS keeps them all, the slow P and T need fewer.
_STEP_SAMPLES = np.repeat([3, 2, 1, 2, 4], [4, 10, 20, 4, 10])
_TO_STEPS = np.repeat(np.diag(1 / _STEP_SAMPLES), _STEP_SAMPLES, axis=0).astype(np.float32)


def beat_mv(average: AverageBeat) -> Floats:
    return coarsened(np.array([average.lead(name) for name in INDEPENDENT])) / 1000


def beat_channels(beats_mv: Floats) -> Floats:
    """(ECG, 8 leads, time) to its channels: the leads, and all twelve with their small waves enlarged."""
    steps = beats_mv @ _TO_STEPS
    twelve = np.concatenate([steps, _DERIVED @ steps[:, :2]], axis=1)
    return np.concatenate([steps, np.arcsinh(8 * twelve) / 2], axis=1)


def beat_facts(age_years: float | None, sex: Sex | None, rr_ms: float) -> Floats:
    """Age, whether it is known, sex and the log of the RR interval; what is not known is zero."""
    age = 0.0 if age_years is None else (min(age_years, 90) - 60) / 20
    sign = {Sex.MALE: 1.0, Sex.FEMALE: -1.0, None: 0.0}[sex]
    return np.array([age, age_years is not None, sign, 3 * np.log(rr_ms / 850)], np.float32)


def strip_channels(evidence: Evidence) -> Floats:
    """Four leads, three without their QRST, and marks of where each beat is, how early and how odd."""
    traces, analysis = evidence.traces, evidence.analysis
    whole = traces.whole[[traces.leads.index(name) for name in STRIP_LEADS]]
    atrial = traces.atrial[[traces.leads.index(name) for name in ATRIAL_LEADS]] * ~traces.hidden
    onsets = traces.qrs_onsets_s * COARSE_HZ
    time = np.arange(whole.shape[1])
    coming = np.minimum(np.searchsorted(onsets + 10, time), len(onsets) - 1)
    in_qrs = (time >= onsets[coming]) & (time <= onsets[coming] + 10)
    earliness = np.clip(4 * np.log(np.nan_to_num(evidence.rr_ms / evidence.usual_rr_ms, nan=1) + 1e-3), -3, 3)
    oddness = np.array(
        [0 if beat.shape == 0 else 1.5 - (analysis.shapes[beat.shape].likeness or 0) for beat in analysis.beats]
    )
    marks = [in_qrs, earliness[coming], oddness[coming] * in_qrs]
    return np.vstack([np.arcsinh(whole / 150) / 2, np.arcsinh(atrial / 50) / 1.5, *marks], dtype=np.float32)


def strip_facts(evidence: Evidence) -> Floats:
    """The measurements of the thesis's network (Yang, section 4.4), as our P-wave search gives them."""
    steps = np.abs(np.diff(np.log(known(evidence.rr_ms) + 1)))
    facts = [
        np.log(evidence.rr_change + 0.005) + 3,
        np.log(evidence.rr_range + 0.01) + 2,
        2 * evidence.rr_steady_share - 1,
        np.log(steps.max(initial=0) + 0.01) + 2,
        2 * share(steps > 0.06) - 1,
        2 * evidence.p_share - 1,
        2 * median(evidence.p_likeness, 0) - 1,
        2 * known(evidence.p_likeness).min(initial=1) - 1,
        2 * share(~evidence.dominant),
        2 * evidence.free_cycle.repetition,
        2 * evidence.locked_cycle.repetition,
    ]
    return np.array(facts, np.float32)
