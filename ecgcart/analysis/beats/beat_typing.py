"""Template typing and time alignment of QRS complexes, after Macfarlane (Electromedica 1989;57:106).

As in the paper, each complex is compared with up to five active classes by the ratio of the difference of their
amplitudes to the sum, at its best alignment; one that matches none starts a class in place of the longest idle.
The departures: every usable lead counts, not four; a template is the mean of its class; and classes that turn out
alike are merged at the end, so that a noisy first beat does not split the dominant shape.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..signals import mean_piece, piece, samples_in, smoothed

_ACTIVE_CLASSES = 5
_SMOOTHING = 2.0
_TEMPLATE = np.arange(-samples_in(88), samples_in(88) + 1, samples_in(8))
_SHIFTS = np.arange(-samples_in(48), samples_in(48) + 1)
_UNSHIFTED = len(_SHIFTS) // 2
_REACH = int(_TEMPLATE[-1] + _SHIFTS[-1])
_POINTS = _REACH + _SHIFTS[:, None] + _TEMPLATE
_LEVELLER = (np.eye(len(_TEMPLATE)) - 1 / len(_TEMPLATE)).astype(np.float32)
_MATCH = 0.25
_MATCH_IN_OTHER_LEADS = 0.18
_FEWEST_LEADS_TO_EXCUSE_ONE = 5
_CENTRING_REACH = samples_in(110)


@dataclass(eq=False)
class BeatClass:
    """Like complexes. `beats` index the detections, and `positions` are the same point in each, in samples."""

    beats: list[int]
    positions: list[int]
    total: Floats

    @property
    def template(self) -> Floats:
        return self.total / len(self.beats)


def classify(samples_uv: Floats, detections: Ints) -> list[BeatClass]:
    """The classes of the complexes detected at these samples, commonest first, each centred on its QRS."""
    smooth = smoothed(samples_uv, _SMOOTHING)
    classes: list[BeatClass] = []
    active: list[BeatClass] = []
    for beat, position in enumerate(detections.tolist()):
        views = _views(piece(smooth, position - _REACH, position + _REACH + 1))
        matches = [(*_best_match(views, known.template), known) for known in active]
        mismatch, shift, chosen = min(matches, key=lambda match: match[0], default=(np.inf, 0, None))
        if chosen is None or mismatch > _MATCH:
            chosen = BeatClass([beat], [position], views[_UNSHIFTED].copy())
            classes.append(chosen)
        else:
            chosen.beats.append(beat)
            chosen.positions.append(position + int(_SHIFTS[shift]))
            chosen.total += views[shift]
        active = [chosen, *(known for known in active if known is not chosen)][:_ACTIVE_CLASSES]
    merged = _merged(smooth, classes)
    for kind in merged:
        _centre(smooth, kind)
    return merged


def likeness(samples_uv: Floats, kind: BeatClass, other: BeatClass) -> float:
    """The correlation of two classes' complexes over all leads, at their best alignment."""
    views, template = _mean_views(samples_uv, kind), _mean_views(samples_uv, other)[_UNSHIFTED]
    return float((views @ template / (np.linalg.norm(views, axis=1) * np.linalg.norm(template) + 1e-9)).max())


def is_alike(samples_uv: Floats, position: int, other: int) -> bool:
    """Whether what lies at one position matches what lies near another."""
    own, others = (_views(piece(samples_uv, at - _REACH, at + _REACH + 1)) for at in (position, other))
    return _best_match(others, own[_UNSHIFTED])[0] <= _MATCH


def _views(complex_uv: Floats) -> Floats:
    """The template points of every lead, without their level, at each shift of a complex: (shift, point)."""
    points = complex_uv.take(_POINTS, axis=1).reshape(-1, len(_TEMPLATE)) @ _LEVELLER
    views: Floats = points.reshape(len(complex_uv), len(_SHIFTS), -1).transpose(1, 0, 2).reshape(len(_SHIFTS), -1)
    return views


def _mean_views(smooth: Floats, kind: BeatClass) -> Floats:
    return _views(mean_complex(smooth, kind, _REACH))


def mean_complex(smooth: Floats, kind: BeatClass, reach: int) -> Floats:
    """The mean of a class's beats, from `reach` samples before their positions to as many after."""
    return mean_piece(smooth, kind.positions, reach, reach + 1)


def _best_match(views: Floats, template: Floats) -> tuple[float, int]:
    """The paper's ratio of difference to sum, and the shift at which it is least."""
    differences = np.abs(views - template).sum(axis=1)
    shift = int(differences.argmin())
    return float(differences[shift] / (np.abs(views[shift] + template).sum() + 1e-9)), shift


def _differs_in_one_lead(view: Floats, template: Floats) -> bool:
    """A beat from another focus differs all round the chest; an electrode's artefact spoils one lead."""
    differences = np.abs(view - template).reshape(-1, len(_TEMPLATE)).sum(axis=1)
    sums = np.abs(view + template).reshape(-1, len(_TEMPLATE)).sum(axis=1)
    others = np.argsort(differences)[:-1]
    enough = len(differences) >= _FEWEST_LEADS_TO_EXCUSE_ONE
    return enough and bool(differences[others].sum() <= _MATCH_IN_OTHER_LEADS * sums[others].sum())


def _merged(smooth: Floats, classes: list[BeatClass]) -> list[BeatClass]:
    kept: list[BeatClass] = []
    for kind in sorted(classes, key=lambda kind: -len(kind.beats)):
        views = _mean_views(smooth, kind) if kept else np.empty(0)
        matches = [(*_best_match(views, larger.template), larger) for larger in kept[: 2 * _ACTIVE_CLASSES]]
        mismatch, shift, larger = min(matches, key=lambda match: match[0], default=(np.inf, 0, None))
        if larger is None or not (mismatch <= _MATCH or _differs_in_one_lead(views[shift], larger.template)):
            kept.append(kind)
            continue
        moved = [position + int(_SHIFTS[shift]) for position in kind.positions]
        larger.beats, larger.positions = sorted(larger.beats + kind.beats), sorted(larger.positions + moved)
        larger.total += views[shift] * len(kind.beats)
    return sorted(kept, key=lambda kind: -len(kind.beats))


def _centre(smooth: Floats, kind: BeatClass) -> None:
    """Move the class to the centre of gravity of its QRS's squared spatial velocity, which no one peak decides."""
    energy = (np.diff(mean_complex(smooth, kind, _CENTRING_REACH), axis=1) ** 2).sum(axis=0)
    times = np.arange(len(energy)) + 0.5 - _CENTRING_REACH
    shift = round(float(energy @ times / (energy.sum() + 1e-9)))
    kind.positions = [min(max(position + shift, 0), smooth.shape[1] - 1) for position in kind.positions]
