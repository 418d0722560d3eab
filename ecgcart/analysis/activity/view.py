"""The signal as the arrest detector sees it. Training and the product both call this, so the two cannot differ.

It is made apart from the clean strip, because a clipped or noisy lead is useless to measure and still shows an arrest.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Flags, Floats
from ...recording import Recording
from ..activity_values import FRAME_S
from ..cleaning.baseline import wander
from ..cleaning.conditioning import heart_leads
from ..cleaning.gaps import missing_samples
from ..cleaning.resampling import resampled
from ..signals import blocks_of, bridged, convolved

VIEW_HZ = 100
FRAME = round(FRAME_S * VIEW_HZ)  # samples
# Nothing is left at 50 Hz, where mains hum and the ringing of a 100 Hz file lie.
_WITHOUT_NYQUIST = np.array([-1, 4, 10, 4, -1]) / 16
_SIZE_WINDOW = np.hanning(51) / 25  # frames
_LEAST_SIZE_UV = 25
_KNEE_UV = 150
_LONG = 30_000  # samples; a longer recording is taken lead by lead, to save memory


@dataclass(frozen=True, eq=False)
class View:
    """(lead, sample) in µV at VIEW_HZ without wander, and (lead, frame) flags of where each lead was connected."""

    samples_uv: Floats
    on: Flags


def view_of(recording: Recording) -> View:
    names, rate_hz = heart_leads(recording.leads), recording.sample_rate_hz
    rows = recording.samples_uv[[recording.leads.index(name) for name in names]]
    missing = missing_samples(recording, names, rows)
    moves = (rows != rows[:, :1]).any(axis=1)
    step = 1 if rows.shape[1] > _LONG else len(rows)
    parts = (slice(first, first + step) for first in range(0, len(rows), step))
    rows = np.vstack([_slowed(bridged(rows[part], missing[part], rate_hz), rate_hz) for part in parts])
    frames = -(-rows.shape[1] // FRAME)
    samples = np.zeros((len(rows), frames * FRAME), np.float32)
    samples[:, : rows.shape[1]] = rows - wander(rows, VIEW_HZ)
    on = np.repeat(moves[:, None], frames, axis=1)
    if missing.any():
        starts = np.minimum((np.arange(frames) * FRAME_S * rate_hz).astype(int), missing.shape[1] - 1)
        on &= np.add.reduceat(missing, starts, axis=1, dtype=np.int32) < FRAME_S * rate_hz / 2
    return View(samples, on)


def _slowed(rows: Floats, rate_hz: float) -> Floats:
    return convolved(resampled(rows - rows[:, :1], rate_hz, VIEW_HZ), _WITHOUT_NYQUIST)


def channels_of(samples_uv: Floats, on: Flags) -> Floats:
    """(lead, sample, 2): each lead against its own size round that moment, for shape, and in µV, for size."""
    frames = blocks_of(samples_uv, FRAME) * on[:, :, None]
    size_uv = convolved(np.abs(frames) @ np.full(FRAME, 1 / FRAME, np.float32), _SIZE_WINDOW) + _LEAST_SIZE_UV
    channels = np.stack([frames / (2 * size_uv[:, :, None]), frames / _KNEE_UV], axis=3)
    compressed: Floats = channels / np.sqrt(1 + np.abs(channels))
    return compressed.reshape(len(samples_uv), -1, 2)
