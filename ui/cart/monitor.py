"""Following the signal as it arrives: what to draw, the beats, and the state of each lead."""

import numpy as np

from ecgcart import leads
from ecgcart.analysis.beats.detector import QrsDetector
from ecgcart.analysis.cleaning.display_filters import DisplayFilters, LiveFilter
from ecgcart.analysis.cleaning.quality import assess
from ecgcart.analysis.signals import blocks_of
from ecgcart.analysis.values import RATE_HZ, LeadQuality
from ecgcart.arrays import Floats
from ecgcart.drivers.buffer import LOOK_BACK_S, Block
from ecgcart.drivers.electrodes import ELECTRODES

from .beats import BeatLog
from .episodes import EpisodeLog

STEP = RATE_HZ // 10  # beats are looked for a tenth of a second at a time
CONTACT_SAMPLES = 3 * RATE_HZ
_OFF_NOW_SAMPLES = RATE_HZ // 4
_MOST_DRAWN = 12 * RATE_HZ  # after a long hold-up, only the newest signal is worth filtering


def connected_uv(block: Block) -> Floats:
    """The samples, with NaN wherever a lead is off."""
    return np.where(block.leads_off, np.float32(np.nan), block.samples_uv)


def lead_states(block: Block, mains_hz: int | None, *, screening: bool) -> tuple[dict[str, LeadQuality], list[str]]:
    """The quality of the leads that the hook-up adviser needs, and the electrodes that are off at the block's end."""
    names = ("I",) if screening else ("I", "II", "III", *leads.CHEST)
    independent = connected_uv(block)
    rows = np.array([leads.signal_of(name, leads.INDEPENDENT, independent) for name in names])
    off_now = [name for name, row in zip(names, rows, strict=True) if np.isnan(row[-_OFF_NOW_SAMPLES:]).all()]
    electrodes_off = block.electrodes_off[:, -_OFF_NOW_SAMPLES:].any(axis=1)
    return assess(names, rows, RATE_HZ, mains_hz, off_now), [ELECTRODES[row] for row in np.flatnonzero(electrodes_off)]


class Monitor:
    """It follows one unbroken run of the look-back, from sample `start`."""

    def __init__(self, start: int, filters: DisplayFilters, *, screening: bool) -> None:
        self.start = self.end = start
        self.spoilt_until = start - RATE_HZ * LOOK_BACK_S  # the end of the latest fault in any lead
        self.beats, self.episodes = BeatLog(), EpisodeLog()
        self._rows = slice(1 if screening else None)
        self._detector = QrsDetector(RATE_HZ)
        self._filter = LiveFilter(filters, RATE_HZ)
        self._unjudged: Floats = np.empty((len(leads.INDEPENDENT), 0), dtype=np.float32)
        self._undrawn = self._unjudged

    def use_filters(self, filters: DisplayFilters, just_before: Block) -> None:
        self._filter = LiveFilter(filters, RATE_HZ)
        if just_before.end > just_before.start:
            self._filter.push(connected_uv(just_before))  # so that the trace does not jump

    def follow(self, block: Block) -> None:
        """Take the block that follows on."""
        samples_uv = connected_uv(block)
        self.end = block.end
        if (missing := np.flatnonzero(np.isnan(samples_uv[self._rows]).any(axis=0))).size:
            self.note_fault(block.start + int(missing[-1]) + 1)
        self._undrawn = np.concatenate([self._undrawn, samples_uv], axis=1)[:, -_MOST_DRAWN:]
        waiting = np.concatenate([self._unjudged, samples_uv], axis=1)
        whole = waiting.shape[1] // STEP * STEP
        self._unjudged = waiting[:, whole:]
        if whole:
            self._judge(self.end - waiting.shape[1], waiting[self._rows, :whole])

    def note_fault(self, until: int) -> None:
        self.spoilt_until = max(self.spoilt_until, until)

    def to_draw(self) -> tuple[int, Floats]:
        """The filtered samples not yet handed out, and the number of the first."""
        raw_uv, self._undrawn = self._undrawn, self._undrawn[:, :0]
        return self.end - raw_uv.shape[1], self._filter.push(raw_uv) if raw_uv.size else raw_uv

    def _judge(self, start: int, samples_uv: Floats) -> None:
        steps_uv = blocks_of(samples_uv, STEP)
        for step in np.flatnonzero(np.any(np.isnan(steps_uv).all(axis=0), axis=1)):
            self.beats.note_loss(start + int(step) * STEP)
        for time_s in self._detector.push(samples_uv):
            self.beats.add(self.start + round(time_s * RATE_HZ))
