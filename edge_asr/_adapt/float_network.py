"""The int8 network in floating point, with its gradients. Values keep the integers' scale."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from edge_asr._acoustics.network import (
    STACKED,
    STRIDE,
    TAPS,
    WEIGHT_ZERO,
    Layer,
    Network,
    learned_quantizer,
    network_input,
    unpack_network,
)
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._adapt.speech import Floats

_TRUNCATION = 0.5  # what the device's shifts take off, on average


@dataclass
class FloatLayer:
    weights: Floats  # (inputs or taps, outputs)
    biases: Floats

    @classmethod
    def of(cls, layer: Layer) -> "FloatLayer":
        weights = np.ascontiguousarray(layer.weights.T * (layer.gains_q16 / 65536), np.float32)
        return cls(weights, (layer.biases_q2 / 4 - _TRUNCATION).astype(np.float32))

    def rounded(self, like: Layer, mean_input: Floats, rng: np.random.Generator) -> Layer:
        """Rounding at random keeps, on average, the many changes that are less than half a step."""
        steps = like.gains_q16 / 65536
        exact = self.weights / np.where(steps, steps, np.inf)
        weights = np.floor(exact + rng.uniform(0.001, 0.999, exact.shape))
        weights = weights.clip(-WEIGHT_ZERO, WEIGHT_ZERO - 1)
        biases = self.biases + _TRUNCATION + mean_input @ (self.weights - weights * steps)
        biases_q2 = np.rint(4 * biases).clip(-32768, 32767).astype(np.int16)
        return Layer(weights.T.astype(np.int8), like.gains_q16, biases_q2)


class Pass(NamedTuple):
    """A forward pass over clips that lie end to end, each followed by its look-ahead."""

    vectors: Floats
    rows: NDArray[np.intp]  # where the vectors lie among all steps
    inputs: list[Floats]  # by dense layer
    is_unsaturated: list[NDArray[np.bool_]]  # by dense layer but the last
    taps: list[NDArray[np.intp]]  # by block: (taps, steps), the step that each reads


class FloatNetwork:
    def __init__(self, quantizer: Quantizer) -> None:
        self._quantizer = quantizer
        network = unpack_network(quantizer)
        self._blocks = network.blocks
        self._integers = [network.first, *(b.pointwise for b in network.blocks), network.last]
        self._filters = [FloatLayer.of(block.depthwise) for block in network.blocks]
        self.dense = [FloatLayer.of(layer) for layer in self._integers]

    def forward(self, mels: Sequence[NDArray[np.int16]]) -> Pass:
        stacks = [self._stacked(mel) for mel in mels]
        ages = np.concatenate([np.arange(len(stack)) for stack in stacks])
        steps = np.arange(len(ages))
        inputs, is_unsaturated, taps = [np.vstack(stacks).astype(np.float32)], [], []

        def saturated(layer: FloatLayer, skip: Floats | float = 0) -> Floats:
            sums = inputs[-1] @ layer.weights + layer.biases + skip
            limited = sums.clip(-128, 127)
            is_unsaturated.append(limited == sums)
            return limited

        values = saturated(self.dense[0])
        for block, depthwise, layer in zip(
            self._blocks, self._filters, self.dense[1:], strict=False
        ):
            lags = block.dilation * np.arange(TAPS)[::-1, None]
            taps.append(steps - np.minimum(lags, ages))
            read = values[taps[-1]]
            filtered = np.einsum("tnc,tc->nc", read, depthwise.weights) + depthwise.biases
            inputs.append(filtered.clip(-128, 127))
            values = saturated(layer, read[-1 - block.ahead_taps] * (block.skip_q12 / 4096))
        inputs.append(values)
        rows = np.flatnonzero(ages >= self._quantizer.delay)
        vectors = values[rows] @ self.dense[-1].weights + self.dense[-1].biases
        return Pass(vectors, rows, inputs, is_unsaturated, taps)

    def backward(self, forward: Pass, gradient: Floats) -> list[Floats]:
        """Backpropagation: from the gradient at the vectors, that at each dense layer's sums."""
        last = np.zeros((len(forward.inputs[0]), gradient.shape[1]), np.float32)
        last[forward.rows] = gradient
        by_layer = [last]
        gradient = last @ self.dense[-1].weights.T
        for index, block in reversed(list(enumerate(self._blocks))):
            by_layer.append(gradient * forward.is_unsaturated[index + 1])
            filtered = by_layer[-1] @ self.dense[index + 1].weights.T
            by_tap = filtered * self._filters[index].weights[:, None]
            by_tap[-1 - block.ahead_taps] += by_layer[-1] * (block.skip_q12 / 4096)
            read = forward.taps[index].ravel()
            readers = (np.ones(len(read), np.float32), read, np.arange(len(read) + 1))
            gradient = sparse.csc_array(readers, shape=(len(last), len(read))) @ by_tap.reshape(
                len(read), -1
            )
        by_layer.append(gradient * forward.is_unsaturated[0])
        return by_layer[::-1]

    def rounded(self, mean_inputs: Sequence[Floats], rng: np.random.Generator) -> Quantizer:
        parts = zip(self.dense, self._integers, mean_inputs, strict=True)
        first, *middle, last = (layer.rounded(like, mean, rng) for layer, like, mean in parts)
        blocks = [b._replace(pointwise=p) for b, p in zip(self._blocks, middle, strict=True)]
        quantizer = self._quantizer
        return learned_quantizer(
            Network(first, blocks, last), quantizer.codebooks, quantizer.streams
        )

    def _stacked(self, mel: NDArray[np.int16]) -> NDArray[np.int8]:
        """As on the device, the first frame stands for the past and the last for the future."""
        steps = len(mel) // STRIDE + self._quantizer.delay
        frames = STRIDE * np.arange(steps)[:, None] + np.arange(-2, 2)
        return network_input(mel)[frames.clip(0, len(mel) - 1)].reshape(steps, STACKED)
