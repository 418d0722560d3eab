"""The arrest detector in PyTorch, its training, and its export to the arrays that the product runs."""

import numpy as np
import torch
from torch import Tensor, nn
from tqdm import trange

from ecgcart.analysis.activity.model import HEADS, JOINT_DILATIONS, LEAD_DILATIONS, LEAD_KERNELS, OFF_LOG_ODDS
from ecgcart.analysis.activity.view import channels_of
from ecgcart.arrays import Floats

from ..training.model import Convolution, half_precision
from .examples import FRAMES, STATES, Example, Library
from .scenes import scene
from .sources import Source

LEAD_WIDTHS = (2, 12, 24, 32)
JOINT_WIDTH = 40
BATCH = 32
LEAD_COUNTS = (1, 2, 2, 1, 2, 3, 2, 1, 2, 2, 6)
SOMEWHERE_FRAMES = 15
PREFERENCE = 0.35
# No label is certain, so a frame that the network is sure is mislabelled stops pulling at it.
LABEL_DOUBT = 0.01


class Detector(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        width = LEAD_WIDTHS[-1]
        layers = zip(LEAD_WIDTHS, LEAD_WIDTHS[1:], LEAD_KERNELS, strict=False)
        self.down = nn.ModuleList(Convolution(*layer, stride=2) for layer in layers)
        self.lead = nn.ModuleList(Convolution(width, width, 3, dilation=step) for step in LEAD_DILATIONS)
        self.gate = nn.Linear(width, HEADS)
        self.mix = Convolution(2 * width, JOINT_WIDTH, 1)
        self.joint = nn.ModuleList(Convolution(JOINT_WIDTH, JOINT_WIDTH, 3, dilation=step) for step in JOINT_DILATIONS)
        self.out = nn.Linear(JOINT_WIDTH, len(STATES) + 1)

    def forward(self, channels: Tensor, on: Tensor) -> Tensor:
        """(example × lead, sample, channel) and (example, lead, frame) to (example, frame, output)."""
        x = channels[:, None].permute(0, 3, 1, 2)
        for layer in self.down:
            x = torch.relu(layer(x))
        for layer in self.lead:
            x = x + torch.relu(layer(x))
        x, present = x.permute(0, 2, 3, 1).reshape(*on.shape, -1), on[..., None].float()
        weights = torch.softmax(self.gate(x) + OFF_LOG_ODDS * (1 - present), dim=1)
        chosen = (x.unflatten(3, (HEADS, -1)) * weights[..., None]).sum(1).flatten(2)
        mean = (x * present).sum(1) / present.sum(1).clamp(min=1)
        x = torch.relu(self.mix(torch.cat([chosen, mean], 2)[:, None].permute(0, 3, 1, 2)))
        for layer in self.joint:
            x = x + torch.relu(layer(x))
        log_odds: Tensor = self.out(x.permute(0, 2, 3, 1)[:, 0])
        return log_odds

    def arrays(self) -> dict[str, Floats]:
        layers = {name: layer.folded() for name, layer in self.named_modules() if isinstance(layer, Convolution)}
        layers |= {"gate": (self.gate.weight.T, self.gate.bias), "out": (self.out.weight.T, self.out.bias)}
        return half_precision(layers)


def fit(sources: list[Source], member: int, steps: int) -> Detector:
    torch.manual_seed(member)
    library = Library([one for one in sources if one.left_out_by != member], np.random.default_rng(member))
    detector = Detector().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(detector.parameters(), weight_decay=0.08, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for step in trange(steps, mininterval=20):
        batch = [scene(library, LEAD_COUNTS[step % len(LEAD_COUNTS)]) for _ in range(BATCH)]
        optimiser.zero_grad()
        torch.autograd.backward(_loss(detector, batch))
        nn.utils.clip_grad_norm_(detector.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    trained: Detector = detector.eval()
    return trained


def _loss(detector: Detector, batch: list[Example]) -> Tensor:
    def stacked(name: str) -> Tensor:
        return torch.from_numpy(np.stack([getattr(example, name) for example in batch]))

    samples_uv, on = stacked("samples_uv").float(), stacked("on")
    channels = channels_of(samples_uv.flatten(0, 1).numpy(), on.flatten(0, 1).numpy())
    log_odds = detector(torch.from_numpy(channels), on)
    probabilities, seen = torch.softmax(log_odds[..., :-1], dim=2), on.any(dim=1)

    def surprise(wanted: Tensor) -> Tensor:
        return -torch.log(((probabilities * wanted).sum(2) + LABEL_DOUBT) / (1 + LABEL_DOUBT)) * seen

    by_frame = surprise(stacked("allowed")) + PREFERENCE * surprise(stacked("preferred"))
    somewhere = stacked("somewhere")
    stretches = nn.functional.avg_pool1d(surprise(somewhere[:, None]) + 5 * ~seen, SOMEWHERE_FRAMES, 1)
    found = stretches.amin(dim=1) * somewhere.any(dim=1)
    # One wrong stretch raises a false alert, however right the rest of the strip is.
    worst = nn.functional.avg_pool1d(by_frame, SOMEWHERE_FRAMES, 1).amax(dim=1)
    beats = stacked("beats")
    counted = beats.isfinite() * seen * (1 + 2 * beats.nan_to_num())
    typed = nn.functional.binary_cross_entropy_with_logits(log_odds[..., -1], beats.nan_to_num(), counted)
    loss: Tensor = (by_frame.sum(dim=1) / FRAMES + 0.6 * found + 0.25 * worst).mean() + 2.5 * typed
    return loss
