"""Post-training quantization of the network to int8. A real value is (integer - zero) * step."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from edge_asr._acoustics import network as packed
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._train.learned.network import (
    INPUT_SCALE,
    Block,
    Network,
    NormedLinear,
    stacked,
)

Floats = NDArray[np.float64]

_CLIPPED_SHARE = 1e-4


class _Scale(NamedTuple):
    step: Floats  # by channel
    zero: Floats
    typical: Floats  # the mean integer


def _array(tensor: Tensor) -> Floats:
    return tensor.detach().cpu().double().numpy()


def _scale(values: Tensor, is_rectified: bool = False, shared: bool = False) -> _Scale:
    samples = _array(values.flatten(0, -2))
    low, high = np.quantile(samples, [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE], axis=0)
    if is_rectified:
        low = 0 * low  # Saturating at -128 is then the rectifier.
    step = np.maximum(high - low, 1e-3) / 255
    step = np.full_like(step, step.max()) if shared else step
    zero = -128 - low / step if is_rectified else -(low + high) / 2 / step
    return _Scale(step, zero, samples.mean(axis=0) / step + zero)


def _layer(
    weights: Floats, bias: Floats, before: _Scale, after: _Scale, limit: int
) -> packed.Layer:
    """The input's scale is broadcast against `weights`, which are (outputs, inputs)."""
    real = weights * before.step / after.step[:, None]
    gains_q16 = np.ceil(np.abs(real).max(axis=1) / limit * 65536).clip(1, 32767)
    rounded = np.rint(real * 65536 / gains_q16[:, None]).clip(-limit, limit)
    # The bias also takes out the mean of the rounding error, and makes truncation round.
    wanted = (real * (before.typical - before.zero)).sum(axis=1) + bias / after.step + after.zero
    offset = wanted - (rounded * before.typical).sum(axis=1) * gains_q16 / 65536 + 0.5
    biases_q2 = np.rint(4 * offset).clip(-32768, 32767).astype(np.int16)
    return packed.Layer(rounded.astype(np.int8), gains_q16.astype(np.int16), biases_q2)


def _dense(
    layer: NormedLinear, before: _Scale, after: _Scale, extra: Floats | float = 0
) -> packed.Layer:
    norm = layer.norm
    assert norm.running_var is not None and norm.running_mean is not None
    gain = (_array(norm.weight) if norm.affine else 1) / np.sqrt(
        _array(norm.running_var) + norm.eps
    )
    bias = (_array(norm.bias) if norm.affine else 0) - gain * _array(norm.running_mean)
    return _layer(_array(layer.linear.weight) * gain[:, None], bias + extra, before, after, 63)


@torch.no_grad()
def rounded_quantizer(network: Network, inputs: Tensor) -> Quantizer:
    """`inputs` show the range of every value."""
    network.eval()
    stacks = stacked(inputs, network.shape.delay)
    mean_input = _array(stacks.mean(dim=(0, 1))) / INPUT_SCALE
    stream = [torch.relu(network.first(stacks))]
    blocks = [block for block in network.blocks if isinstance(block, Block)]
    for block in blocks:
        stream.append(block(stream[-1]))
    scales = _stream_scales(stream)
    input_scale = _Scale(np.full_like(mean_input, INPUT_SCALE), 0 * mean_input, mean_input)

    rounded = []
    for block, values, before, after in zip(blocks, stream, scales, scales[1:], strict=False):
        between = _scale(block.filter(values)[0])
        by_tap = _Scale(*(part[:, None] for part in before))
        skip = before.step[0] / after.step[0]
        rounded.append(
            packed.Block(
                block.dilation,
                block.ahead_taps,
                round(4096 * skip),
                _layer(_array(block.depthwise.T), 0 * before.step, by_tap, between, 127),
                _dense(block.pointwise, between, after, -before.zero * before.step),
            )
        )
    last = _scale(network.last(stream[-1]), shared=True)
    layers = packed.Network(
        _dense(network.first, input_scale, scales[0]),
        rounded,
        _dense(network.last, scales[-1], last),
    )
    words = _array(network.codebooks.mT.flatten(0, 1)) / last.step[:, None] + last.zero[:, None]
    codebooks = np.rint(words).clip(-128, 127).astype(np.int8)
    return packed.learned_quantizer(layers, codebooks, network.shape.streams)


def _stream_scales(stream: list[Tensor]) -> list[_Scale]:
    """A block's skip has one gain, so a channel keeps its share of the range through all blocks."""
    own = [_scale(values, is_rectified=True) for values in stream]
    steps = np.array([scale.step for scale in own])
    shares = (steps / np.median(steps, axis=1, keepdims=True)).max(axis=0)
    scales = []
    for scale in own:
        step = shares * (scale.step / shares).max()
        scales.append(_Scale(step, scale.zero, (scale.typical + 128) * scale.step / step - 128))
    return scales
