"""The last few minutes, held still while the technician chooses ten seconds of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecgcart.analysis.cleaning.display_filters import DisplayFilters, filtered
from ecgcart.analysis.signals import blocks_of
from ecgcart.analysis.values import RATE_HZ
from ecgcart.arrays import Floats
from ecgcart.interpretation.values import BeatKind
from ecgcart.recording import Recording, Span
from ecgcart.reports.traces import without_off_leads

from .beats import Mark
from .episodes import LiveEpisode
from .splicing import excerpt, lead_one

ECG_S = 10
ECG_SAMPLES = ECG_S * RATE_HZ
PAUSE_S = 2.0
_ECTOPIC = (BeatKind.VENTRICULAR, BeatKind.ATRIAL_PREMATURE, BeatKind.ABERRANT)
_FILTER_MARGIN = 3 * RATE_HZ
_LOST_SECOND_UV = 1e5  # what a second with lost signal counts as: worse than any noise
_DRIFT_WEIGHT = 0.1
_NEARLY_AS_CLEAN = 1.05


def cleanest_start(recording: Recording) -> int:
    """The first sample of the ten seconds with the least lost signal, noise and drift. Among equals, the latest."""
    samples_uv = without_off_leads(recording).samples_uv
    if samples_uv.shape[1] <= ECG_SAMPLES:
        return 0
    spare = samples_uv.shape[1] % RATE_HZ
    seconds = blocks_of(samples_uv[:, spare:], RATE_HZ)
    # Medians, because the QRS complexes are no noise and fill less than half of any second.
    noise_uv = np.median(np.abs(np.diff(seconds, n=2)), axis=2)
    level_uv = np.median(seconds, axis=2)
    drift_uv = np.nan_to_num(np.abs(np.diff(level_uv, prepend=level_uv[:, :1])))
    trouble = np.nan_to_num(noise_uv + _DRIFT_WEIGHT * drift_uv, nan=_LOST_SECOND_UV)
    trouble = trouble[(trouble < _LOST_SECOND_UV).any(axis=1)]  # a lead that is off throughout decides nothing
    totals = np.convolve(trouble.sum(axis=0), np.ones(ECG_S), mode="valid")
    return int(spare + RATE_HZ * np.flatnonzero(totals <= totals.min() * _NEARLY_AS_CLEAN)[-1])


@dataclass(frozen=True, eq=False)
class LookBack:
    """`recording` begins at sample `start`; `centre` is the sample in the middle of the display."""

    recording: Recording
    start: int
    marks: Sequence[Mark]
    centre: int
    episodes: Sequence[LiveEpisode] = ()

    @property
    def end(self) -> int:
        return self.start + int(self.recording.samples_uv.shape[1])

    @property
    def chosen(self) -> tuple[int, int]:
        return self.around_centre(ECG_SAMPLES)

    @property
    def spikes(self) -> list[int]:
        return [self.start + round(spike.time_s * RATE_HZ) for spike in self.recording.spikes or ()]

    @property
    def spoilt(self) -> list[Span]:
        """Where signal was lost or a lead was off."""
        off = dict.fromkeys(Span(span.start_s, span.end_s) for span in self.recording.lead_off)
        return [*self.recording.gaps, *off]

    def around_centre(self, length: int) -> tuple[int, int]:
        first = max(self.start, min(self.centre - length // 2, self.end - length))
        return first, min(first + length, self.end)

    def moved_to(self, centre: int) -> "LookBack":
        return replace(self, centre=min(max(centre, self.start), self.end))

    def at_onset(self, episode: LiveEpisode) -> "LookBack":
        """With a little of the rhythm before it in the chosen ten seconds."""
        return self.moved_to(episode.start + RATE_HZ)

    def at_cleanest(self, *, screening: bool) -> "LookBack":
        first = cleanest_start(lead_one(self.recording) if screening else self.recording)
        return self.moved_to(self.start + first + ECG_SAMPLES // 2)

    def events(self) -> list[int]:
        """Where an episode began, a pause ended, or an ectopic beat came; a run of them counts once."""
        beats = [
            mark.sample
            for before, mark in zip([None, *self.marks], self.marks, strict=False)
            if (mark.kind in _ECTOPIC and not (before and mark.follows_on and before.kind is mark.kind))
            or (before and mark.follows_on and mark.sample - before.sample > PAUSE_S * RATE_HZ)
        ]
        alone = (beat for beat in beats if not any(each.start <= beat <= each.end + RATE_HZ for each in self.episodes))
        return sorted([*alone, *(max(each.start, self.start) for each in self.episodes)])

    def cut(self, first: int, last: int) -> Recording:
        return excerpt(self.recording, first - self.start, last - self.start)

    def for_display(self, first: int, last: int, filters: DisplayFilters) -> Floats:
        lead_in = min(_FILTER_MARGIN, first - self.start)
        wider = without_off_leads(self.cut(first - lead_in, min(last + _FILTER_MARGIN, self.end)))
        shown = filtered(wider, filters).samples_uv[:, lead_in : lead_in + last - first]
        offsets = [np.nanmedian(row) if np.isfinite(row).any() else 0 for row in shown]
        centred: Floats = shown - np.array(offsets)[:, None]
        return centred
