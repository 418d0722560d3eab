"""The direction in which a QRS loop is drawn in one plane, and its bites.

A loop is two rows, drawn to the right and downwards. The thesis defines a bite but gives no least size for one,
nor for the second lobe of a figure of eight: those limits are the project's own.
"""

import numpy as np

from ...arrays import Floats, runs
from ..signals import smoothed
from ..values import MS_PER_SAMPLE
from ..vector_values import Bite, Rotation

_THINNEST = 0.01  # area swept, over the square of the loop's length
_SECOND_LOBE = 0.2  # of all the area swept
_LEAST_BITE_UV = 50
_LEAST_BITE_MS = 8


def rotation(loop_uv: Floats) -> Rotation | None:
    swept = _swept(loop_uv)
    clockwise, against = float(swept[swept > 0].sum()), -float(swept[swept < 0].sum())
    if clockwise + against <= _THINNEST * float((loop_uv**2).sum(axis=0).max()):
        return None
    if min(clockwise, against) >= _SECOND_LOBE * (clockwise + against) and _crosses_itself(loop_uv):
        return Rotation.FIGURE_OF_EIGHT
    return Rotation.CLOCKWISE if clockwise > against else Rotation.COUNTERCLOCKWISE


def largest_bite(loop_uv: Floats, direction: Rotation | None) -> Bite | None:
    """The stretch that turns against the loop and strays furthest from the line between its ends."""
    if direction not in (Rotation.CLOCKWISE, Rotation.COUNTERCLOCKWISE):
        return None
    turning = _swept(np.diff(smoothed(loop_uv, 0.8)))
    bites = []
    points = list(map(complex, *loop_uv.tolist()))
    against = turning < 0 if direction is Rotation.CLOCKWISE else turning > 0
    for start, end in runs(against, _LEAST_BITE_MS / MS_PER_SAMPLE - 1):
        chord = points[end + 1] - points[start]
        areas = (((point - points[start]) * chord.conjugate()).imag for point in points[start : end + 1])
        depth_uv = max(map(abs, areas)) / (abs(chord) + 1e-9)
        if depth_uv >= _LEAST_BITE_UV:
            bites.append(Bite(round(start * MS_PER_SAMPLE), round((end + 1 - start) * MS_PER_SAMPLE), round(depth_uv)))
    return max(bites, key=lambda bite: bite.amplitude_uv, default=None)


def _swept(points: Floats) -> Floats:
    """The area that the line from the origin sweeps at each step; clockwise is positive."""
    areas: Floats = (points[0, :-1] * points[1, 1:] - points[1, :-1] * points[0, 1:]) / 2
    return areas


def _crosses_itself(loop_uv: Floats) -> bool:
    across, down = loop_uv
    sides = np.diff(across)[:, None] * (down - down[:-1, None]) - np.diff(down)[:, None] * (across - across[:-1, None])
    straddles = sides[:, :-1] * sides[:, 1:] < 0
    return bool(np.triu(straddles & straddles.T, 2).any())
