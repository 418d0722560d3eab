"""T waves so tall and narrow that the detector takes them for beats."""

import numpy as np

from ...arrays import Floats
from ..signals import mean_piece, samples_in, smoothed
from .beat_typing import BeatClass, classify, is_alike

_EARLIEST_T, _LATEST_T = samples_in(120), samples_in(400)
_STEADY = samples_in(20)
_HALF_WAVE = samples_in(100)
_OWN_T = samples_in(260)
_NARROWEST_T = samples_in(50)  # at half its height
_QUIET = 0.15  # of the wave's height
_NEARLY_ALL = 0.8


def classes_of_beats(samples_uv: Floats, detections: list[int]) -> list[BeatClass]:
    """The detections, typed, without those that are T waves."""
    if _opens_with_t_wave(samples_uv, detections):
        detections = detections[1:]
    kinds = classify(samples_uv, np.array(detections))
    kinds = [kind for kind in kinds if not any(_is_t_of(other, kind, samples_uv) for other in kinds)] or kinds
    if len(kinds) == 1 and (lead := _overlooked_qrs(samples_uv, kinds[0])):
        return classify(samples_uv, np.array([at - lead for at in kinds[0].positions if at > lead + _HALF_WAVE]))
    return kinds


def _opens_with_t_wave(samples_uv: Floats, detections: list[int]) -> bool:
    """Whether the first detection is the T of a beat before the record: the same wave follows the next beat."""
    if len(detections) < 3 or detections[0] > _LATEST_T:
        return False
    first, second, third = detections[:3]
    cycle_later = first + third - second
    return cycle_later > second + _EARLIEST_T and is_alike(samples_uv, first, cycle_later)


def _is_t_of(beats: BeatClass, waves: BeatClass, samples_uv: Floats) -> bool:
    """It follows nearly every beat as closely as a T wave does, and unlike an extrasystole has no T of its own."""
    if beats is waves or len(waves.positions) < max(2, _NEARLY_ALL * len(beats.positions)):
        return False
    since = np.subtract.outer(waves.positions, beats.positions)
    since = np.where(since > 0, since, np.inf).min(axis=1)
    since = since[np.isfinite(since)]
    usual = np.median(since) if len(since) else 0
    if not _EARLIEST_T < usual < _LATEST_T or (np.abs(since - usual) <= _STEADY).mean() < _NEARLY_ALL:
        return False
    return _lacks_own_t(samples_uv, waves)


def _lacks_own_t(samples_uv: Floats, waves: BeatClass) -> bool:
    wave = mean_piece(samples_uv, waves.positions, _HALF_WAVE, _OWN_T)
    return bool(np.ptp(wave[:, 2 * _HALF_WAVE :], axis=1).sum() < _QUIET * np.ptp(wave, axis=1).sum())


def _overlooked_qrs(samples_uv: Floats, waves: BeatClass) -> int | None:
    """How long before these smooth waves a smaller but sharper complex comes, if they are only its T waves."""
    if len(waves.positions) < 3 or not _lacks_own_t(samples_uv, waves):
        return None
    wave = smoothed(mean_piece(samples_uv, waves.positions, _LATEST_T, _HALF_WAVE), 2.0)
    split = _LATEST_T - _EARLIEST_T
    bends, heights = np.abs(np.diff(wave, 2)).sum(axis=0), np.abs(wave - wave[:, split, None]).sum(axis=0)
    broad = (heights[split:] > heights[split:].max() / 2).sum() >= _NARROWEST_T
    rivals = bends[:split].max() > bends[split:].max() and heights[:split].max() > _QUIET * heights[split:].max()
    cut_off = np.diff(waves.positions).min() < _LATEST_T + _OWN_T
    return _LATEST_T - int(bends[:split].argmax()) if broad and rivals and not cut_off else None
