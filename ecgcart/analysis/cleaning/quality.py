"""The state of each lead: off, flat, clipped, or troubled by hum, muscle noise or wander.

The limits are the project's own. A lead is left out only when what is measured in it would be wrong.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats, runs
from ..signals import blocks_of, bridged, in_any, median, smoothed
from ..values import Fault, LeadQuality
from .baseline import wander
from .hum import Hum, find_hum

FLAT_UV = 20  # peak to peak
HUM_UV = 100  # peak to peak
MUSCLE_UV = 30  # rms
UNUSABLE_MUSCLE_UV = 150
WANDER_UV = 1000  # peak to peak
LONGEST_OFF = 0.3  # of the time
_CLIPPED_S = 0.006
_CORNER_UV_PER_S = 8000
_PINNED_S = 0.3
_CLIPPED_FROM_UV = 700
_ASTRAY_UV = 400
_ASTRAY_OVER_OTHERS = 5
_FEWEST_LEADS_TO_COMPARE = 6
_POINTS_TO_COMPARE = 250
_RIDGE_UV = 10
_TAME_UV = 1000
_NOISE_BLOCK_S = 0.06
_NOISE_SIGMA_S = 0.004


@dataclass(frozen=True, eq=False)
class Noise:
    """The rms of each row above about 35 Hz, in blocks of `length` samples."""

    rms_uv: Floats
    length: int
    block_s: float

    def usual_uv(self, unread: Flags) -> Floats:
        """In the median block of those that can be read: most blocks hold no QRS."""
        read = ~unread[:: self.length][: self.rms_uv.shape[1]]
        return median(self.rms_uv[:, read] if read.any() else self.rms_uv)


def assess(
    leads: Sequence[str],
    samples_uv: Floats,
    rate_hz: float,
    mains_hz: int | None = None,
    off: Collection[str] = (),
) -> dict[str, LeadQuality]:
    """The quality of a few seconds of raw samples (lead, sample). `off` names leads that the front end reports off."""
    missing = ~np.isfinite(samples_uv)
    missing[[name in off for name in leads]] = True
    raw = bridged(samples_uv, missing, rate_hz)
    raw -= raw[:, :1].copy()
    drift = wander(raw, rate_hz)
    mains = find_hum(raw, rate_hz, mains_hz)
    clean = raw - drift if mains is None else raw - drift - mains.samples_uv
    muscle_uv = noise_of(clean, rate_hz).usual_uv(~in_any(~missing))
    is_off = missing.mean(axis=1) > LONGEST_OFF
    states = judge(clean, muscle_uv, drift, mains, is_off=is_off, clipped=clipped_rows(raw, rate_hz))
    return dict(zip(leads, states, strict=True))


def judge(
    clean: Floats, muscle_uv: Floats, drift: Floats, mains: Hum | None, *, is_off: Flags, clipped: Flags
) -> list[LeadQuality]:
    """The quality of each row, from the signal and from what conditioning took out of it."""
    hum_uv = (
        np.zeros(len(clean)) if mains is None else np.sqrt([8 * (row @ row) / len(row) for row in mains.samples_uv])
    )
    wander_uv = np.ptp(drift, axis=1)
    flat = np.ptp(clean, axis=1) < FLAT_UV
    astray = _astray(clean)
    states = []
    for row in range(len(clean)):
        if is_off[row] or flat[row]:
            states.append(LeadQuality(False, (Fault.OFF if is_off[row] else Fault.FLAT,)))
            continue
        present = {
            Fault.CLIPPED: clipped[row],
            Fault.HUM: hum_uv[row] > max(HUM_UV, muscle_uv[row]),
            Fault.MUSCLE: muscle_uv[row] > MUSCLE_UV,
            Fault.WANDER: wander_uv[row] > WANDER_UV or (astray[row] and muscle_uv[row] <= UNUSABLE_MUSCLE_UV),
        }
        usable = not (clipped[row] or astray[row] or muscle_uv[row] > UNUSABLE_MUSCLE_UV)
        muscle, hum, drifts = (round(float(level[row]), 1) for level in (muscle_uv, hum_uv, wander_uv))
        faults = tuple(fault for fault, found in present.items() if found)
        states.append(LeadQuality(usable, faults, muscle, hum, drifts))
    return states


def _astray(clean: Floats) -> Flags:
    """Leads that keep moving in a way that the others do not explain, as under a loose electrode.

    All leads see one heart, so each is nearly a weighted sum of the rest. It may be astray as long as it may be off.
    """
    if len(clean) < _FEWEST_LEADS_TO_COMPARE:
        return np.zeros(len(clean), dtype=bool)
    points = clean[:, :: max(1, clean.shape[1] // _POINTS_TO_COMPARE)].astype(float)
    # The weights are found with the large moments scaled down, so that a brief, huge artefact does not set them.
    tame = points * (_TAME_UV / np.maximum(np.abs(points).max(axis=0), _TAME_UV)) ** 1.5
    precision = np.linalg.inv(tame @ tame.T / points.shape[1] + _RIDGE_UV**2 * np.eye(len(points)))
    ordered = np.sort(np.abs(precision @ points / np.diag(precision)[:, None]))
    unexplained_uv = ordered[:, int((1 - LONGEST_OFF) * points.shape[1])]
    astray: Flags = unexplained_uv > max(_ASTRAY_UV, _ASTRAY_OVER_OTHERS * float(median(unexplained_uv)))
    return astray


def noise_of(clean: Floats, rate_hz: float) -> Noise:
    length = min(clean.shape[1], max(2, round(_NOISE_BLOCK_S * rate_hz)))
    rough = smoothed(clean, _NOISE_SIGMA_S * rate_hz)
    rough -= clean
    blocks = blocks_of(rough, length)
    return Noise(np.sqrt(np.einsum("lbs,lbs->lb", blocks, blocks) / length), length, length / rate_hz)


def clipped_rows(raw: Floats, rate_hz: float) -> Flags:
    """Which rows run into their highest or lowest value and stay there, as an amplifier at its limit does."""
    least = max(3, round(_CLIPPED_S * rate_hz))
    found = np.zeros(len(raw), dtype=bool)
    for limit in (raw.max(axis=1), raw.min(axis=1)):
        at_limit = raw == limit[:, None]
        for row in np.flatnonzero(at_limit.sum(axis=1) >= 2 * least):
            plateaus = runs(at_limit[row], least)
            # A rounded peak may repeat its top value too, but it comes to it slowly.
            steps_uv = [abs(limit[row] - raw[row, max(0, start - 2)]) for start, _ in plateaus]
            cornered = sum(step_uv * rate_hz / 2 > _CORNER_UV_PER_S for step_uv in steps_uv) >= 2
            pinned = any(end - start > _PINNED_S * rate_hz for start, end in plateaus)
            found[row] |= (cornered or pinned) and abs(limit[row] - median(raw[row])) > _CLIPPED_FROM_UV
    return found
