"""A committee of small residual networks, run with numpy alone.

A weights file holds, for each layer, one array whose first axis is the member. Batch normalisation has been
folded into the convolutions. Activations are (member, time, channel).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ... import resources
from ...arrays import Floats


@dataclass(frozen=True, eq=False)
class Committee:
    findings: tuple[str, ...]
    strides: tuple[int, ...]  # of each block
    keeps_time: bool  # the last block is read whole, not pooled over time
    arrays: dict[str, Floats]

    def probabilities(self, channels: Floats, facts: Floats) -> Floats:
        """Of each finding, for one ECG's (channel, time) input: the members' mean log-odds."""
        x = channels.T[None]
        for block, stride in enumerate(self.strides):
            x = _rectified(self._convolve(f"blocks.{block}.down", x, stride))
            inner = _rectified(self._convolve(f"blocks.{block}.first", x, 1))
            x += self._convolve(f"blocks.{block}.second", inner, 1)
            x = _rectified(x)
        summary = [x.reshape(len(x), -1)] if self.keeps_time else [x.mean(axis=1), x.max(axis=1)]
        pooled = np.hstack([*summary, np.tile(facts, (len(x), 1))])[:, None]
        log_odds = self._linear("out", _rectified(self._linear("hidden", pooled))).mean(axis=0)[0]
        probabilities: Floats = (1 + np.tanh(log_odds / 2)) / 2
        return probabilities

    def _convolve(self, layer: str, x: Floats, stride: int) -> Floats:
        members, length, channels = x.shape
        width = self.arrays[f"{layer}.weight"].shape[1]
        half = width // channels // 2
        padded = np.zeros((members, length + 2 * half, channels), np.float32)
        padded[:, half : half + length] = x
        member_step, time_step, item_step = padded.strides
        shape, steps = (members, -(-length // stride), width), (member_step, stride * time_step, item_step)
        windows: Floats = np.ndarray(shape, padded.dtype, padded, strides=steps)
        return self._linear(layer, np.ascontiguousarray(windows))

    def _linear(self, layer: str, x: Floats) -> Floats:
        result: Floats = x @ self.arrays[f"{layer}.weight"]
        result += self.arrays[f"{layer}.bias"][:, None]
        return result


def _rectified(x: Floats) -> Floats:
    return np.maximum(x, 0, out=x)


@cache
def committee(name: str) -> Committee:
    with np.load(resources.FOLDER / "networks" / f"{name}.npz", allow_pickle=False) as file:
        arrays = {key: file[key].astype(np.float32) for key in file.files if key.endswith((".weight", ".bias"))}
        return Committee(
            tuple(map(str, file["findings"])), tuple(file["strides"].tolist()), bool(file["keeps_time"]), arrays
        )
