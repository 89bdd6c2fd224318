"""Changing the rate of a stream with little delay."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

# A Kaiser-windowed sinc, flat to 91% of the lower Nyquist frequency and 96 dB down from 100%.
_CUTOFF = 0.955
_REACH = 68  # samples of the lower rate, on each side
_KAISER_BETA = 9.6
_LEAST_BLOCK_OUTPUTS = 64
_MOST_WEIGHTS = 1 << 20
# On these grids every sum is exact in a double, so its order and the chunk size cannot matter.
_SAMPLE_GRID, _WEIGHT_GRID = 2.0**-4, 2.0**-24


class Resampler:
    """A polyphase filter. It holds back 4 to 9 ms, where soxr's FFT blocks hold back 40 to 115."""

    def __init__(self, ratio: Fraction) -> None:
        """`ratio` is the input's rate over the output's."""
        self._ratio = ratio
        self._weights = _block_weights(ratio)
        self._reach, self._block_inputs, self._block_outputs = _layout(ratio)
        self._inputs = np.zeros(self._reach)  # from `reach` before the current block's start
        self._given = 0  # outputs of the current block

    @staticmethod
    def suits(ratio: Fraction) -> bool:
        """An odd rate, such as 22,254 Hz, has too many phases to tabulate."""
        reach, inputs, outputs = _layout(ratio)
        return (inputs + 2 * reach) * outputs <= _MOST_WEIGHTS

    def resample_chunk(self, samples: NDArray[np.float32], last: bool) -> NDArray[np.float64]:
        inputs = np.concatenate([self._inputs, _on_grid(samples, _SAMPLE_GRID)])
        if last:
            ready = round((len(inputs) - self._reach) / self._ratio)
        else:
            ready = math.ceil((len(inputs) - 2 * self._reach) / self._ratio)
        if ready <= self._given:
            self._inputs = inputs
            return np.empty(0)
        blocks = math.ceil(ready / self._block_outputs)
        padded = np.concatenate([inputs, np.zeros(len(self._weights))])
        windows = sliding_window_view(padded, len(self._weights))[:: self._block_inputs][:blocks]
        outputs = (np.ascontiguousarray(windows) @ self._weights).ravel()[self._given : ready]
        finished, self._given = divmod(ready, self._block_outputs)
        self._inputs = inputs[finished * self._block_inputs :]
        return outputs


def _layout(ratio: Fraction) -> tuple[int, int, int]:
    """The filter's reach in inputs, and the inputs and outputs of a block of whole periods."""
    periods = math.ceil(_LEAST_BLOCK_OUTPUTS / ratio.denominator)
    reach = math.ceil(_REACH * max(ratio, Fraction(1)))
    return reach, periods * ratio.numerator, periods * ratio.denominator


@lru_cache(maxsize=4)
def _block_weights(ratio: Fraction) -> NDArray[np.float64]:
    """A row for each input that a block needs, and a column for each of its outputs."""
    reach, inputs, outputs = _layout(ratio)
    offsets = np.arange(-reach, inputs + reach)[:, None] - np.arange(outputs) * inputs / outputs
    within = np.abs(offsets) < reach
    near, band = offsets[within], _CUTOFF / max(float(ratio), 1)
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (near / reach) ** 2)) / np.i0(_KAISER_BETA)
    weights = np.zeros(offsets.shape)
    weights[within] = band * np.sinc(band * near) * window
    return _on_grid(weights, _WEIGHT_GRID)


def _on_grid(values: np.ndarray, step: float) -> NDArray[np.float64]:
    return np.rint(values.astype(np.float64) / step) * step
