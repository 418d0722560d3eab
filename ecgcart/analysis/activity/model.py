"""The arrest detector's committee of small networks, run with numpy alone.

Each lead passes alone through the same layers. The leads are then weighed, moment by moment, by how much each shows, so
their number and names do not matter. Activations are (lead, time, channel); batch normalisation has been folded in.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ... import resources
from ...arrays import Flags, Floats

LEAD_KERNELS = (7, 5, 5)  # each halves the rate
LEAD_DILATIONS = (1, 2, 4)
JOINT_DILATIONS = (1, 3, 7)
HEADS = 4
OFF_LOG_ODDS = -30.0


@dataclass(frozen=True, eq=False)
class Member:
    arrays: dict[str, Floats]

    def log_odds(self, channels: Floats, on: Flags) -> Floats:
        """(frame, output): one for each state of the ventricles, and last one for a ventricular beat."""
        x = channels
        for index, kernel in enumerate(LEAD_KERNELS):
            x = self._halved(f"down.{index}", x, kernel)
        for index, dilation in enumerate(LEAD_DILATIONS):
            x = self._residual(f"lead.{index}", x, dilation)
        x = np.maximum(self._linear("mix", self._pooled(x, on)), 0)[None]
        for index, dilation in enumerate(JOINT_DILATIONS):
            x = self._residual(f"joint.{index}", x, dilation)
        return self._linear("out", x[0])

    def _pooled(self, x: Floats, on: Flags) -> Floats:
        width = x.shape[2]
        present = on[:, :, None].astype(np.float32)
        gates = self._linear("gate", x) + OFF_LOG_ODDS * (1 - present)
        weights = np.exp(gates - gates.max(axis=0))
        weights = np.repeat(weights / weights.sum(axis=0), width // HEADS, axis=2)
        mean = (x * present).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
        return np.concatenate([(x * weights).sum(axis=0), mean], axis=1)

    def _halved(self, layer: str, x: Floats, kernel: int) -> Floats:
        padded = _padded(x, kernel // 2)
        lead_step, time_step, item_step = padded.strides
        shape, steps = (len(x), x.shape[1] // 2, kernel * x.shape[2]), (lead_step, 2 * time_step, item_step)
        result = self._linear(layer, np.ascontiguousarray(np.ndarray(shape, padded.dtype, padded, strides=steps)))
        return np.maximum(result, 0, out=result)

    def _residual(self, layer: str, x: Floats, dilation: int) -> Floats:
        padded, frames = _padded(x, dilation), x.shape[1]
        result = self._linear(layer, np.concatenate([padded[:, :frames], x, padded[:, -frames:]], axis=2))
        np.maximum(result, 0, out=result)
        result += x
        return result

    def _linear(self, layer: str, x: Floats) -> Floats:
        result: Floats = x.reshape(-1, x.shape[-1]) @ self.arrays[f"{layer}.weight"]
        result += self.arrays[f"{layer}.bias"]
        return result.reshape(*x.shape[:-1], -1)


def _padded(x: Floats, reach: int) -> Floats:
    padded = np.zeros((len(x), x.shape[1] + 2 * reach, x.shape[2]), np.float32)
    padded[:, reach:-reach] = x
    return padded


@cache
def committee() -> tuple[Member, ...]:
    """In the weights file, the first axis of every array is the member."""
    with np.load(resources.FOLDER / "networks" / "arrest.npz", allow_pickle=False) as file:
        arrays = {key: file[key].astype(np.float32) for key in file.files}
    count = len(arrays["out.bias"])
    return tuple(Member({key: array[member] for key, array in arrays.items()}) for member in range(count))
