"""The parameters of csrc/network.c, packed for the device and unpacked again."""

import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import BANDS, Quantizer

STRIDE, STACKED, TAPS = 2, 4 * BANDS, 5
WEIGHT_ZERO = 64

_PRIOR_POWER = 0.8
_SILENCE_BONUS = 1.0  # nats; keeps clatter from being read as words


class Layer(NamedTuple):
    weights: NDArray[np.int8]  # (outputs, inputs), from -64 to 63; or (channels, taps), any
    gains_q16: NDArray[np.int16]
    biases_q2: NDArray[np.int16]


class Block(NamedTuple):
    dilation: int
    ahead_taps: int  # taps newer than the frame described
    skip_q12: int
    depthwise: Layer
    pointwise: Layer


class Network(NamedTuple):
    first: Layer
    blocks: list[Block]
    last: Layer


def network_input(mel: NDArray[np.int16]) -> NDArray[np.int8]:
    return (np.minimum((mel.astype(np.int32) * 7) >> 8, 255) - 128).astype(np.int8)


def log_priors(occupancy: NDArray[np.floating]) -> NDArray[np.floating]:
    return np.log((occupancy + 10) / (occupancy + 10).sum())


def state_offsets(occupancy: NDArray[np.floating], silence_states: int) -> NDArray[np.floating]:
    """Added to the logits to give scaled likelihoods: most of each prior is divided out."""
    is_silence = np.arange(len(occupancy)) < silence_states
    return _SILENCE_BONUS * is_silence - _PRIOR_POWER * log_priors(occupancy)


def _scaling(layer: Layer) -> bytes:
    return np.concatenate([layer.gains_q16, layer.biases_q2]).astype("<i2").tobytes()


def _dense(layer: Layer) -> bytes:
    outputs, inputs = layer.weights.shape
    tiles = (layer.weights + WEIGHT_ZERO).reshape(outputs // 8, 8, inputs // 4, 4).swapaxes(1, 2)
    return tiles.astype(np.uint8).tobytes() + _scaling(layer)


def learned_quantizer(network: Network, codebooks: NDArray[np.int8], streams: int) -> Quantizer:
    parts = [struct.pack("<2h", len(network.first.weights), len(network.blocks))]
    parts.append(_dense(network.first))
    for block in network.blocks:
        parts.append(struct.pack("<2Bh", block.dilation, block.ahead_taps, block.skip_q12))
        parts.append(block.depthwise.weights.T.astype(np.int8).tobytes())
        parts += [_scaling(block.depthwise), _dense(block.pointwise)]
    return Quantizer(
        kind="learned",
        stride=STRIDE,
        delay=sum(block.dilation * block.ahead_taps for block in network.blocks),
        widths=(len(codebooks) // streams,) * streams,
        codebooks=codebooks,
        parameters=b"".join([*parts, _dense(network.last)]),
    )


def unpack_network(quantizer: Quantizer) -> Network:
    """The inverse of `learned_quantizer`."""
    data = memoryview(quantizer.parameters)

    def take(dtype: str, *shape: int) -> NDArray[Any]:
        nonlocal data
        array = np.frombuffer(data, dtype, int(np.prod(shape)))
        data = data[array.nbytes :]
        return array.reshape(shape)

    def dense(outputs: int, inputs: int) -> Layer:
        tiles = take("i1", outputs // 8, inputs // 4, 8, 4) - np.int8(WEIGHT_ZERO)
        return Layer(tiles.swapaxes(1, 2).reshape(outputs, inputs), *take("<i2", 2, outputs))

    channels, count = take("<i2", 2).tolist()
    first, blocks = dense(channels, STACKED), []
    for _ in range(count):
        (dilation, ahead_taps), (skip_q12,) = take("u1", 2).tolist(), take("<i2", 1).tolist()
        depthwise = Layer(take("i1", TAPS, channels).T, *take("<i2", 2, channels))
        blocks.append(Block(dilation, ahead_taps, skip_q12, depthwise, dense(channels, channels)))
    return Network(first, blocks, dense(len(quantizer.codebooks), channels))
