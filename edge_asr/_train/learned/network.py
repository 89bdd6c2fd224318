"""The network in floating point, with the timing and padding of csrc/network/.

It is a time-delay network (TDNN) of depthwise-separable blocks, then a product quantizer.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from edge_asr._acoustics.network import STACKED, STRIDE, TAPS
from edge_asr._train.learned import product
from edge_asr._train.learned.fused import FusedBlock
from edge_asr._train.learned.losses import CROSS_ENTROPY, Criterion, FusedLoss
from edge_asr._train.shapes import Shape

INPUT_SCALE = 1 / 32

_CODING_NOISE = 1.2  # what codes lose of a Gaussian dimension, times how many there are along it
_CODEBOOK_RATE = 0.02


class NormedLinear(nn.Module):
    def __init__(self, inputs: int, outputs: int, affine: bool = True) -> None:
        super().__init__()
        self.linear = nn.Linear(inputs, outputs, bias=False)
        self.norm = nn.BatchNorm1d(outputs, affine=affine, momentum=0.02)

    def forward(self, values: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=self.training and product.HAS_BFLOAT16):
            sums = self.linear(values.flatten(0, 1))
        return self.norm(sums.float()).unflatten(0, values.shape[:2])


class Block(nn.Module):
    def __init__(self, channels: int, dilation: int, ahead_taps: int) -> None:
        super().__init__()
        self.dilation, self.ahead_taps = dilation, ahead_taps
        self.depthwise = nn.Parameter(torch.randn(TAPS, channels) * 0.3)
        self.pointwise = NormedLinear(channels, channels)
        nn.init.constant_(self.pointwise.norm.weight, 0.6)

    def filter(self, values: Tensor) -> tuple[Tensor, Tensor]:
        """The depthwise filter's output, and the input of the frame that it describes."""
        first = values[:, :1].expand(-1, (TAPS - 1) * self.dilation, -1)
        past = torch.cat([first, values], dim=1)
        filtered = functional.conv2d(
            past.unsqueeze(1).permute(0, 3, 1, 2),
            self.depthwise.T[:, None, None, :],
            dilation=(1, self.dilation),
            groups=values.shape[2],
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


def stacked(inputs: Tensor, delay: int) -> Tensor:
    """(batch, mel frames, bands) to (batch, frames + delay, STACKED), padded as on the device."""
    first, last = inputs[:, :1].expand(-1, 2, -1), inputs[:, -1:].expand(-1, STRIDE * delay, -1)
    pairs = torch.cat([first, inputs, last], dim=1).reshape(len(inputs), -1, STACKED // 2)
    return torch.cat([pairs[:, :-1], pairs[:, 1:]], dim=2).float() * INPUT_SCALE


def soft_cross_entropy(logits: Tensor, senones: Tensor, weights: Tensor) -> Tensor:
    return -(logits.log_softmax(dim=1).gather(1, senones) * weights).sum() / len(logits)


class Network(nn.Module):
    codebooks: Tensor

    def __init__(self, states: int, shape: Shape) -> None:
        super().__init__()
        self.shape, dimensions = shape, shape.streams * shape.width
        self.first = NormedLinear(STACKED, shape.channels)
        self.blocks = nn.ModuleList(Block(shape.channels, *timing) for timing in shape.blocks)
        self.last = NormedLinear(shape.channels, dimensions, affine=False)
        self.output = nn.Linear(dimensions, states)
        self.register_buffer("codebooks", torch.randn(shape.streams, shape.codes, shape.width))

    def vectors(self, inputs: Tensor) -> Tensor:
        values = torch.relu(self.first(stacked(inputs, self.shape.delay)))
        for block in self.blocks:
            values = block(values)
        return self.last(values[:, self.shape.delay :]).flatten(0, 1)

    @torch.no_grad()
    def code_words(self, vectors: Tensor) -> Tensor:
        """The nearest code words. In training they also move toward what they stand for."""
        points = vectors.view(-1, self.shape.streams, self.shape.width).transpose(0, 1)
        offsets = -0.5 * self.codebooks.square().sum(dim=2)[:, None]
        codes = torch.baddbmm(offsets, points, self.codebooks.mT).max(dim=2).indices
        codes = codes[..., None].expand(-1, -1, self.shape.width)
        words = self.codebooks.gather(1, codes)
        if self.training:
            pulls = torch.zeros_like(self.codebooks).scatter_add_(1, codes, points - words)
            sizes = torch.zeros_like(pulls).scatter_add_(1, codes, torch.ones_like(words))
            self.codebooks += _CODEBOOK_RATE * torch.where(
                sizes > 0, pulls / sizes, -self.codebooks
            )
        return words.transpose(0, 1).flatten(1)

    def loss(
        self,
        inputs: Tensor,
        senones: Tensor,
        weights: Tensor,
        coded: bool,
        criterion: Criterion = CROSS_ENTROPY,
        generator: torch.Generator | None = None,
    ) -> Tensor:
        """Until `coded`, noise stands in for the codebooks, which would slow early learning."""
        vectors = self.vectors(inputs)
        if coded:
            vectors = vectors + (self.code_words(vectors) - vectors).detach()
        else:
            self.code_words(vectors[::8].contiguous())  # Keeps the codebooks ready for use.
            noise = _CODING_NOISE / self.shape.codes ** (1 / self.shape.width)
            vectors = vectors + noise * torch.empty_like(vectors).normal_(generator=generator)
        if criterion is CROSS_ENTROPY and not vectors.is_cpu:
            return soft_cross_entropy(self.output(vectors), senones, weights)
        tensors = vectors, self.output.weight, self.output.bias, senones, weights
        return FusedLoss.apply(*(tensor.cpu() for tensor in tensors), criterion)
