"""The residual network in PyTorch, and its export to the arrays that the product runs."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from ecgcart.arrays import Floats

KERNEL = 3
HIDDEN = 96


class Convolution(nn.Module):
    def __init__(self, inputs: int, outputs: int, kernel: int, stride: int = 1, dilation: int = 1) -> None:
        super().__init__()
        # Two-dimensional with a height of one: PyTorch's quick CPU kernels exist only for those.
        self.conv = nn.Conv2d(
            inputs, outputs, (1, kernel), (1, stride), (0, kernel // 2 * dilation), (1, dilation), bias=False
        )
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, x: Tensor) -> Tensor:
        normalised: Tensor = self.norm(self.conv(x))
        return normalised

    def folded(self) -> tuple[Tensor, Tensor]:
        """One (kernel × input, output) matrix and a bias that do the same."""
        assert self.norm.running_var is not None and self.norm.running_mean is not None
        scale = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        weight = self.conv.weight[:, :, 0].permute(2, 1, 0).flatten(0, 1)
        return weight * scale, self.norm.bias - self.norm.running_mean * scale


class Block(nn.Module):
    def __init__(self, inputs: int, outputs: int, kernel: int, stride: int) -> None:
        super().__init__()
        self.down = Convolution(inputs, outputs, kernel, stride)
        self.first = Convolution(outputs, outputs, KERNEL)
        self.second = Convolution(outputs, outputs, KERNEL)

    def forward(self, x: Tensor) -> Tensor:
        x = torch.relu(self.down(x))
        return torch.relu(x + self.second(torch.relu(self.first(x))))


@dataclass(frozen=True)
class Shape:
    """For each block its channels, and the kernel and stride of its first convolution."""

    widths: tuple[int, ...]
    kernels: tuple[int, ...]
    strides: tuple[int, ...]
    keeps_time: bool  # an aligned beat's last block is read whole; a strip's is pooled over time


class Network(nn.Module):
    def __init__(self, shape: Shape, channels: int, length: int, facts: int, findings: int) -> None:
        super().__init__()
        blocks = zip([channels, *shape.widths], shape.widths, shape.kernels, shape.strides, strict=False)
        self.blocks = nn.Sequential(*(Block(*block) for block in blocks))
        self.keeps_time = shape.keeps_time
        steps = length // int(np.prod(shape.strides)) if shape.keeps_time else 2
        self.dropout = nn.Dropout(0.2)
        self.hidden = nn.Linear(steps * shape.widths[-1] + facts, HIDDEN)
        self.out = nn.Linear(HIDDEN, findings)

    def forward(self, channels: Tensor, facts: Tensor) -> Tensor:
        x = self.blocks(channels[:, :, None].contiguous(memory_format=torch.channels_last))[:, :, 0]
        summary = x.transpose(1, 2).flatten(1) if self.keeps_time else torch.cat([x.mean(2), x.amax(2)], 1)
        log_odds: Tensor = self.out(torch.relu(self.hidden(torch.cat([self.dropout(summary), facts], 1))))
        return log_odds

    def arrays(self) -> dict[str, Floats]:
        layers = {name: layer.folded() for name, layer in self.named_modules() if isinstance(layer, Convolution)}
        layers |= {"hidden": (self.hidden.weight.T, self.hidden.bias), "out": (self.out.weight.T, self.out.bias)}
        return half_precision(layers)


def half_precision(layers: dict[str, tuple[Tensor, Tensor]]) -> dict[str, Floats]:
    """Each layer's weight and bias, under the names that the product loads."""
    return {
        f"{name}.{part}": tensor.detach().numpy().astype(np.float16)
        for name, pair in layers.items()
        for part, tensor in zip(("weight", "bias"), pair, strict=True)
    }
