"""Asking the arrest detector about a recording of any length."""

from dataclasses import replace

import numpy as np

from ...arrays import Flags, Floats
from ...recording import Recording
from ..activity_values import Activity
from ..signals import in_any
from ..values import Strip
from . import model
from .chaos import chaotic_frames
from .spells import ARTEFACT, FIBRILLATION, ORGANISED, spells_in
from .view import FRAME, channels_of, view_of

_PART, _OVERLAP = 250, 25  # frames; the networks see about 1.6 s to either side
# One member that is this sure of an ordinary rhythm throughout spares the others, and so most of the time.
_RULE_WEIGHT = 0.75
_PLAINLY_ORGANISED, _PLAINLY_NOT_VENTRICULAR = 0.9, 0.1


def watched(strip: Strip, recording: Recording) -> Strip:
    return replace(strip, activity=watch(recording))


def watch(recording: Recording) -> Activity:
    view = view_of(recording)
    frames, parts = view.on.shape[1], []
    for start in range(0, frames, _PART):
        first, last = max(0, start - _OVERLAP), min(frames, start + _PART + _OVERLAP)
        answers = _ask(view.samples_uv[:, first * FRAME : last * FRAME], view.on[:, first:last])
        parts.append(answers[start - first :][:_PART])
    seen = in_any(view.on)
    probabilities = np.vstack(parts) * seen[:, None]
    if probabilities[:, ORGANISED].min() < _PLAINLY_ORGANISED:
        _heed(chaotic_frames(view), probabilities)
    spells = spells_in(view, probabilities[:, :-1], recording.duration_s)
    return Activity(spells, probabilities[:, ORGANISED], probabilities[:, ARTEFACT], probabilities[:, -1])


def _heed(chaotic: Flags, probabilities: Floats) -> None:
    """Where the rule sees fibrillation, most of what the networks left for a harmless state goes to it."""
    harmless = probabilities[:, [ORGANISED, ARTEFACT]] * (_RULE_WEIGHT * chaotic)[:, None]
    probabilities[:, [ORGANISED, ARTEFACT]] -= harmless
    probabilities[:, FIBRILLATION] += harmless.sum(axis=1)


def _ask(samples_uv: Floats, on: Flags) -> Floats:
    channels = channels_of(samples_uv, on)
    first, *others = model.committee()
    answer = _probabilities(first.log_odds(channels, on))
    if answer[:, ORGANISED].min() >= _PLAINLY_ORGANISED and answer[:, -1].max() <= _PLAINLY_NOT_VENTRICULAR:
        return answer
    mean: Floats = np.mean([answer, *(_probabilities(member.log_odds(channels, on)) for member in others)], axis=0)
    return mean


def _probabilities(log_odds: Floats) -> Floats:
    odds = np.exp(log_odds[:, :-1] - log_odds[:, :-1].max(axis=1, keepdims=True))
    return np.hstack([odds / odds.sum(axis=1, keepdims=True), (1 + np.tanh(log_odds[:, -1:] / 2)) / 2])
