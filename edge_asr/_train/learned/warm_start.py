"""Starting a network from a trained int8 one, which may be narrower and have fewer blocks.

The trained network becomes the first channels of those blocks that have its timing. The other
channels and blocks start out with next to no effect on it.
"""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from edge_asr._acoustics import Model
from edge_asr._acoustics import network as packed
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._base.errors import ModelError
from edge_asr._train.learned.losses import FusedLoss
from edge_asr._train.learned.network import INPUT_SCALE, Block, Network, NormedLinear, stacked

# Batch norm ignores the length of a row, but the optimizer's steps are measured against it.
_ROW_LENGTH, _FILTER_LENGTH = 1.4, 1.0
_SETTLED_ROW_LENGTH = 3.0  # about where weight decay holds a row late in a long run
_NEW_BLOCK_GAIN = 0.05
_OUTPUT_STEPS, _OUTPUT_FRAMES, _OUTPUT_RATE = 200, 2048, 0.03


def _affine(layer: packed.Layer) -> tuple[Tensor, Tensor]:
    """From int8 inputs to int8 outputs, without the rounding."""
    weights = layer.weights * (layer.gains_q16[:, None] / 65536)
    return torch.tensor(weights).float(), torch.tensor(layer.biases_q2 / 4 - 0.5).float()


def _lengths(rows: Tensor) -> Tensor:
    return rows.norm(dim=1, keepdim=True) + 1e-9


def _measure(layer: NormedLinear, inputs: Tensor) -> None:
    sums = layer.linear(inputs.flatten(0, 1))
    layer.norm.running_var, layer.norm.running_mean = torch.var_mean(sums, dim=0)


def _adopt(
    layer: NormedLinear, weights: Tensor, bias: Tensor, inputs: Tensor, row_length: float
) -> None:
    outputs, width = weights.shape
    layer.linear.weight[:outputs] = 0
    layer.linear.weight[:outputs, :width] = weights * (row_length / _lengths(weights))
    if layer.norm.affine:
        sums = inputs.flatten(0, 1)[:, :width] @ weights.T + bias
        layer.norm.weight[:outputs], layer.norm.bias[:outputs] = torch.std_mean(sums, dim=0)
    _measure(layer, inputs)


def _adopt_block(
    block: Block, trained: packed.Block, values: Tensor, steps: Tensor, row_length: float
) -> Tensor:
    """A channel's value is (its int8 + 128) * its step. Returns the steps of the block's output."""
    taps, offsets = _affine(trained.depthwise)
    block.depthwise[:, : len(taps)] = (taps * (_FILTER_LENGTH / _lengths(taps))).T
    gains = _lengths(taps)[:, 0] / (_FILTER_LENGTH * steps)
    weights, bias = _affine(trained.pointwise)
    skip = trained.skip_q12 / 4096
    bias += weights @ (offsets - 128 * taps.sum(dim=1)) + 128 * (1 - skip)
    steps = steps / skip
    filtered = block.filter(values)[0]
    _adopt(block.pointwise, steps[:, None] * weights * gains, steps * bias, filtered, row_length)
    return steps


@torch.no_grad()
def adopt_network(
    network: Network, quantizer: Quantizer, inputs: Tensor, row_length: float = _ROW_LENGTH
) -> Tensor:
    """Returns the vectors of `inputs`, which also set the batch norms."""
    if quantizer.kind != "learned":
        raise ModelError("the model to start from has no network")
    trained, shape = packed.unpack_network(quantizer), network.shape
    timings = iter(shape.blocks)
    if not (
        len(trained.first.weights) <= shape.channels
        and len(trained.last.weights) == shape.streams * shape.width
        and all((block.dilation, block.ahead_taps) in timings for block in trained.blocks)
    ):
        raise ModelError("the network to start from does not fit inside the new one")
    network.eval()
    values = stacked(inputs, shape.delay)
    weights, bias = _affine(trained.first)
    weights /= INPUT_SCALE
    steps = 1 / ((values.flatten(0, 1) @ weights.T).std(dim=0) + 1)
    _adopt(network.first, steps[:, None] * weights, steps * (bias + 128), values, row_length)
    values, waiting = torch.relu(network.first(values)), list(trained.blocks)
    for block in network.blocks:
        assert isinstance(block, Block)
        if waiting and waiting[0][:2] == (block.dilation, block.ahead_taps):
            steps = _adopt_block(block, waiting.pop(0), values, steps, row_length)
        else:
            block.pointwise.norm.weight[: len(steps)] = _NEW_BLOCK_GAIN
            _measure(block.pointwise, block.filter(values)[0])
        values = block(values)
    weights, bias = _affine(trained.last)
    _adopt(network.last, weights / steps, bias, values[:, shape.delay :], row_length)
    return network.last(values[:, shape.delay :]).flatten(0, 1)


@torch.no_grad()
def restore_network(network: Network, model: Model, mels: NDArray[np.int16]) -> None:
    """All of `model`, which has the network's shape and senones: its codebooks and tables too.
    So a model file is as good as a checkpoint."""
    quantizer, shape = model.quantizer, network.shape
    if model.scores.shape != (network.output.out_features, shape.streams, shape.codes):
        raise ModelError("the model to train further has other senones or codes")
    inputs = torch.from_numpy(packed.network_input(mels))
    adopt_network(network, quantizer, inputs, _SETTLED_ROW_LENGTH)
    vectors = np.concatenate([quantizer.quantize(mel)[0] for mel in mels])
    words = torch.tensor((quantizer.codebooks.T - vectors.mean(axis=0)) / vectors.std(axis=0))
    network.codebooks[:] = words.unflatten(1, (shape.streams, -1)).transpose(0, 1)
    # A stream's table is a plane over its code words, or near one if it was trained apart.
    points = functional.pad(network.codebooks, (0, 1), value=1)
    planes = torch.linalg.pinv(points) @ torch.tensor(model.scores).float().permute(1, 2, 0)
    offsets = packed.state_offsets(model.occupancy, model.silence_states)
    network.output.weight[:] = planes[:, :-1].flatten(0, 1).T
    network.output.bias[:] = planes[:, -1].sum(dim=0) - torch.tensor(offsets)


def fit_output_layer(network: Network, vectors: Tensor, senones: Tensor, shares: Tensor) -> None:
    """The senones may be new, and the errors of a random layer would undo the rest."""
    layer, rng = network.output, np.random.default_rng(0)
    adam = torch.optim.Adam(layer.parameters())
    for step in range(_OUTPUT_STEPS):
        adam.param_groups[0]["lr"] = _OUTPUT_RATE * (1 - step / _OUTPUT_STEPS)
        rows = rng.integers(len(vectors), size=_OUTPUT_FRAMES)
        batch = vectors[rows], layer.weight, layer.bias, senones[rows], shares[rows]
        FusedLoss.apply(*batch).backward()
        adam.step()
        adam.zero_grad()
