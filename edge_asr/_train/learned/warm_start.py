"""Starting a network in floating point from a trained int8 one of the same shape."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from edge_asr._acoustics import Model
from edge_asr._acoustics import network as packed
from edge_asr._base.errors import ModelError
from edge_asr._train.learned.network import INPUT_SCALE, Block, Network, NormedLinear, stacked

# Batch norm ignores the length of a row, but the optimizer's steps are measured against it.
_ROW_LENGTH = 3.0  # about where weight decay holds a row late in a long run
_FILTER_LENGTH = 1.0


def _affine(layer: packed.Layer) -> tuple[Tensor, Tensor]:
    """From int8 inputs to int8 outputs, without the rounding."""
    weights = layer.weights * (layer.gains_q16[:, None] / 65536)
    return torch.tensor(weights).float(), torch.tensor(layer.biases_q2 / 4 - 0.5).float()


def _lengths(rows: Tensor) -> Tensor:
    return rows.norm(dim=1, keepdim=True) + 1e-9


def _adopt(layer: NormedLinear, weights: Tensor, bias: Tensor, inputs: Tensor) -> None:
    rows, norm = inputs.flatten(0, 1), layer.norm
    layer.linear.weight[:] = weights * (_ROW_LENGTH / _lengths(weights))
    if norm.affine:
        norm.weight[:], norm.bias[:] = torch.std_mean(rows @ weights.T + bias, dim=0)
    norm.running_var, norm.running_mean = torch.var_mean(layer.linear(rows), dim=0)


def _adopt_block(block: Block, trained: packed.Block, values: Tensor, steps: Tensor) -> Tensor:
    """A channel's value is (its int8 + 128) * its step. Returns the steps of the block's output."""
    taps, offsets = _affine(trained.depthwise)
    block.depthwise[:] = (taps * (_FILTER_LENGTH / _lengths(taps))).T
    gains = _lengths(taps)[:, 0] / (_FILTER_LENGTH * steps)
    weights, bias = _affine(trained.pointwise)
    skip = trained.skip_q12 / 4096
    bias += weights @ (offsets - 128 * taps.sum(dim=1)) + 128 * (1 - skip)
    steps = steps / skip
    filtered = block.filter(values)[0]
    _adopt(block.pointwise, steps[:, None] * weights * gains, steps * bias, filtered)
    return steps


def _adopt_network(network: Network, trained: packed.Network, inputs: Tensor) -> None:
    """`inputs` set the batch norms."""
    network.eval()
    values = stacked(inputs, network.shape.delay)
    weights, bias = _affine(trained.first)
    weights /= INPUT_SCALE
    steps = 1 / ((values.flatten(0, 1) @ weights.T).std(dim=0) + 1)
    _adopt(network.first, steps[:, None] * weights, steps * (bias + 128), values)
    values = torch.relu(network.first(values))
    for block, own in zip(network.blocks, trained.blocks, strict=True):
        assert isinstance(block, Block)
        steps = _adopt_block(block, own, values, steps)
        values = block(values)
    weights, bias = _affine(trained.last)
    _adopt(network.last, weights / steps, bias, values[:, network.shape.delay :])


@torch.no_grad()
def restore_network(network: Network, model: Model, mels: NDArray[np.int16]) -> None:
    """All of `model`, which has the network's shape and senones: its codebooks and tables too.
    So a model file is as good as a checkpoint."""
    quantizer, shape = model.quantizer, network.shape
    if quantizer.kind != "learned":
        raise ModelError("the model to train further has no network")
    trained = packed.unpack_network(quantizer)
    timings = tuple((block.dilation, block.ahead_taps) for block in trained.blocks)
    if (len(trained.first.weights), timings) != (shape.channels, shape.blocks):
        raise ModelError("the model to train further has a network of another shape")
    if model.scores.shape != (network.output.out_features, shape.streams, shape.codes):
        raise ModelError("the model to train further has other senones or codes")
    _adopt_network(network, trained, torch.from_numpy(packed.network_input(mels)))
    vectors = np.concatenate([quantizer.quantize(mel)[0] for mel in mels])
    words = torch.tensor((quantizer.codebooks.T - vectors.mean(axis=0)) / vectors.std(axis=0))
    network.codebooks[:] = words.unflatten(1, (shape.streams, -1)).transpose(0, 1)
    # A stream's table is a plane over its code words, or near one if it was trained apart.
    points = functional.pad(network.codebooks, (0, 1), value=1)
    planes = torch.linalg.pinv(points) @ torch.tensor(model.scores).float().permute(1, 2, 0)
    offsets = packed.state_offsets(model.occupancy, model.silence_states)
    network.output.weight[:] = planes[:, :-1].flatten(0, 1).T
    network.output.bias[:] = planes[:, -1].sum(dim=0) - torch.tensor(offsets)
