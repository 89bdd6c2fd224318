"""The network in floating point, with the timing and padding of csrc/network.c.

It is a time-delay network (TDNN) of depthwise-separable blocks, then a product quantizer.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from edge_asr._acoustics.network import STACKED, STRIDE, TAPS
from edge_asr._train.learned.fused import FusedBlock, FusedLoss

CHANNELS, STREAMS, WIDTH, CODES = 128, 16, 2, 16
# Each block's dilation, and how many of its taps look ahead.
BLOCKS = ((1, 2), (1, 2), (2, 1), (2, 1), (4, 0), (4, 0))
DELAY = sum(dilation * ahead for dilation, ahead in BLOCKS)
INPUT_SCALE = 1 / 32

_CODING_NOISE = 0.3  # about what 16 codes lose of two Gaussian dimensions
_CODEBOOK_RATE = 0.02


class NormedLinear(nn.Module):
    def __init__(self, inputs: int, outputs: int, affine: bool = True) -> None:
        super().__init__()
        self.linear = nn.Linear(inputs, outputs, bias=False)
        self.norm = nn.BatchNorm1d(outputs, affine=affine, momentum=0.02)

    def forward(self, values: Tensor) -> Tensor:
        return self.norm(self.linear(values.flatten(0, 1))).unflatten(0, values.shape[:2])


class Block(nn.Module):
    def __init__(self, dilation: int, ahead_taps: int) -> None:
        super().__init__()
        self.dilation, self.ahead_taps = dilation, ahead_taps
        self.depthwise = nn.Parameter(torch.randn(TAPS, CHANNELS) * 0.3)
        self.pointwise = NormedLinear(CHANNELS, CHANNELS)
        nn.init.constant_(self.pointwise.norm.weight, 0.6)

    def filter(self, values: Tensor) -> tuple[Tensor, Tensor]:
        """The depthwise filter's output, and the input of the frame that it describes."""
        first = values[:, :1].expand(-1, (TAPS - 1) * self.dilation, -1)
        past = torch.cat([first, values], dim=1)
        filtered = functional.conv2d(
            past.unsqueeze(1).permute(0, 3, 1, 2),
            self.depthwise.T[:, None, None, :],
            dilation=(1, self.dilation),
            groups=CHANNELS,
        )
        described = (TAPS - 1 - self.ahead_taps) * self.dilation
        return filtered.permute(0, 2, 3, 1).squeeze(1), past.narrow(1, described, values.shape[1])

    def forward(self, values: Tensor) -> Tensor:
        if self.training and values.is_cpu:
            norm, timing = self.pointwise.norm, (self.dilation, self.ahead_taps)
            weights = (self.depthwise, self.pointwise.linear.weight, norm.weight, norm.bias)
            return FusedBlock.apply(values, *weights, norm, timing)
        return self.plain_forward(values)

    def plain_forward(self, values: Tensor) -> Tensor:
        filtered, skip = self.filter(values)
        return torch.relu(self.pointwise(filtered) + skip)


def stacked(inputs: Tensor) -> Tensor:
    """(batch, mel frames, bands) to (batch, frames + DELAY, STACKED), padded as on the device."""
    first, last = inputs[:, :1].expand(-1, 2, -1), inputs[:, -1:].expand(-1, STRIDE * DELAY, -1)
    pairs = torch.cat([first, inputs, last], dim=1).reshape(len(inputs), -1, STACKED // 2)
    return torch.cat([pairs[:, :-1], pairs[:, 1:]], dim=2).float() * INPUT_SCALE


class Network(nn.Module):
    codebooks: Tensor

    def __init__(self, states: int) -> None:
        super().__init__()
        self.first = NormedLinear(STACKED, CHANNELS)
        self.blocks = nn.ModuleList(Block(*shape) for shape in BLOCKS)
        self.last = NormedLinear(CHANNELS, STREAMS * WIDTH, affine=False)
        self.output = nn.Linear(STREAMS * WIDTH, states)
        self.register_buffer("codebooks", torch.randn(STREAMS, CODES, WIDTH))

    def vectors(self, inputs: Tensor) -> Tensor:
        values = torch.relu(self.first(stacked(inputs)))
        for block in self.blocks:
            values = block(values)
        return self.last(values[:, DELAY:]).flatten(0, 1)

    @torch.no_grad()
    def code_words(self, vectors: Tensor) -> Tensor:
        """The nearest code words. In training they also move toward what they stand for."""
        points = vectors.view(-1, STREAMS, WIDTH).transpose(0, 1)
        offsets = -0.5 * self.codebooks.square().sum(dim=2)[:, None]
        codes = torch.baddbmm(offsets, points, self.codebooks.mT).max(dim=2).indices
        codes = codes[..., None].expand(-1, -1, WIDTH)
        words = self.codebooks.gather(1, codes)
        if self.training:
            pulls = torch.zeros_like(self.codebooks).scatter_add_(1, codes, points - words)
            sizes = torch.zeros_like(pulls).scatter_add_(1, codes, torch.ones_like(words))
            self.codebooks += _CODEBOOK_RATE * torch.where(
                sizes > 0, pulls / sizes, -self.codebooks
            )
        return words.transpose(0, 1).flatten(1)

    def loss(self, inputs: Tensor, states: Tensor, coded: bool) -> Tensor:
        """Until `coded`, noise stands in for the codebooks, which would slow early learning."""
        vectors = self.vectors(inputs)
        if coded:
            vectors = vectors + (self.code_words(vectors) - vectors).detach()
        else:
            self.code_words(vectors[::8].contiguous())  # Keeps the codebooks ready for use.
            vectors = vectors + _CODING_NOISE * torch.randn_like(vectors)
        if vectors.is_cpu:
            return FusedLoss.apply(vectors, self.output.weight, self.output.bias, states)
        return functional.cross_entropy(self.output(vectors), states)
