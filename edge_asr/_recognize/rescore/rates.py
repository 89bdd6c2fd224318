"""Two measures of the speaking rate, for each frame."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import HOP
from edge_asr._audio import SAMPLE_RATE, Samples

_HOPS_PER_SECOND = SAMPLE_RATE // HOP
_REACH = 20  # hops on each side: both measures see 400 ms
_ENVELOPE_HERTZ = np.arange(1, 17)


def envelope_rate(samples: Samples, frames: int, stride: int) -> NDArray[np.float64]:
    """Enrate: the mean frequency, from 1 to 16 Hz, of the energy envelope."""
    hops = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
    envelope = np.pad(hops.std(axis=1), _REACH, mode="edge")
    windows = sliding_window_view(envelope, 2 * _REACH + 1)[1::stride][:frames]
    taper = np.hamming(2 * _REACH + 1)
    centred = (windows - np.average(windows, axis=1, weights=taper)[:, None]) * taper
    power = np.abs(np.fft.rfft(centred, _HOPS_PER_SECOND)[:, _ENVELOPE_HERTZ]) ** 2 + 1e-9
    return power @ _ENVELOPE_HERTZ / power.sum(axis=1)


def state_rate(nodes: NDArray[np.integer], stride: int) -> NDArray[np.float64]:
    """States a second along a path: one over the time each is held, smoothed by a triangle."""
    visits = np.cumsum(np.diff(nodes, prepend=-1) != 0)
    rates = _HOPS_PER_SECOND / stride / np.bincount(visits)[visits]
    reach = _REACH // stride
    triangle = np.bartlett(2 * reach + 1)
    return np.convolve(np.pad(rates, reach, mode="edge"), triangle / triangle.sum(), "valid")
