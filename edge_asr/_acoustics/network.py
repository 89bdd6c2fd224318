"""The parameters of csrc/network/, packed for the device and unpacked again."""

import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import BANDS, Quantizer
from edge_asr._base.errors import ModelError

STRIDE, STACKED, TAPS = 2, 4 * BANDS, 5
WEIGHT_ZERO = 64
MAX_CHANNELS, MAX_BLOCKS = 512, 32
DENSE, BLOCK = 1, 2  # the types of layer

_RECORD = struct.Struct("<H2xHHI")  # type, inputs, outputs, bytes of the body
_BLOCK_HEADER = struct.Struct("<2Bh")  # dilation, taps ahead, skip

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


def _block(block: Block) -> bytes:
    header = _BLOCK_HEADER.pack(block.dilation, block.ahead_taps, block.skip_q12)
    filters = block.depthwise.weights.T.astype(np.int8).tobytes() + _scaling(block.depthwise)
    return header + filters + _dense(block.pointwise)


def layer_records(layers: Sequence[tuple[int, int, int, bytes]]) -> bytes:
    """Of each layer's type, inputs, outputs and body."""
    records = (_RECORD.pack(*shape, len(body)) + body for *shape, body in layers)
    return struct.pack("<I", len(layers)) + b"".join(records)


def _pack(network: Network) -> bytes:
    channels, blocks = len(network.first.weights), len(network.blocks)
    if channels > MAX_CHANNELS or blocks > MAX_BLOCKS:
        raise ModelError(
            f"the network has {channels} channels and {blocks} blocks; "
            f"the runtime takes up to {MAX_CHANNELS} and {MAX_BLOCKS}"
        )
    layers = [
        (DENSE, network.first, _dense(network.first)),
        *((BLOCK, block.pointwise, _block(block)) for block in network.blocks),
        (DENSE, network.last, _dense(network.last)),
    ]
    return layer_records(
        [(kind, dense.weights.shape[1], len(dense.weights), body) for kind, dense, body in layers]
    )


def learned_quantizer(network: Network, codebooks: NDArray[np.int8], streams: int) -> Quantizer:
    return Quantizer(
        kind="learned",
        stride=STRIDE,
        delay=sum(block.dilation * block.ahead_taps for block in network.blocks),
        widths=(len(codebooks) // streams,) * streams,
        codebooks=codebooks,
        parameters=_pack(network),
    )


def unpack_network(quantizer: Quantizer) -> Network:
    """The inverse of `learned_quantizer`."""
    data = memoryview(quantizer.parameters)

    def take(dtype: str, *shape: int) -> NDArray[Any]:
        nonlocal data
        array = np.frombuffer(data, dtype, int(np.prod(shape)))
        data = data[array.nbytes :]
        return array.reshape(shape)

    def start(kind: int) -> tuple[int, int]:
        """Reads a layer's record, and returns its outputs and inputs."""
        found, inputs, outputs, _ = _RECORD.unpack(take("u1", _RECORD.size).tobytes())
        if found != kind:
            raise ModelError("the network is not blocks between two dense layers")
        return outputs, inputs

    def dense(outputs: int, inputs: int) -> Layer:
        tiles = take("i1", outputs // 8, inputs // 4, 8, 4) - np.int8(WEIGHT_ZERO)
        return Layer(tiles.swapaxes(1, 2).reshape(outputs, inputs), *take("<i2", 2, outputs))

    def block(channels: int) -> Block:
        dilation, ahead_taps, skip = _BLOCK_HEADER.unpack(take("u1", _BLOCK_HEADER.size).tobytes())
        depthwise = Layer(take("i1", TAPS, channels).T, *take("<i2", 2, channels))
        return Block(dilation, ahead_taps, skip, depthwise, dense(channels, channels))

    (count,) = take("<u4", 1).tolist()
    first = dense(*start(DENSE))
    blocks = [block(start(BLOCK)[0]) for _ in range(count - 2)]
    return Network(first, blocks, dense(*start(DENSE)))
