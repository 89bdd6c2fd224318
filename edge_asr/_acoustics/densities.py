"""From counts to densities, with the co-occurrence smoothing of BYBLOS."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.float32]  # (rows, streams, codes)

PROBABILITY_FLOOR = 0.01  # the share of each density that is spread evenly over all codes
_SHARED_MATRIX_FRAMES = 2.0  # what the matrix of all units weighs in each row of a unit's own


def normalised(counts: NDArray[np.floating]) -> Counts:
    """Rows with no counts become uniform."""
    counts = counts + np.float32(1e-9)
    return (counts / counts.sum(axis=-1, keepdims=True)).astype(np.float32)


def _cooccurrences(counts: Counts) -> Counts:
    """(streams, codes, codes): how often two codes were seen in the same density."""
    return counts.transpose(1, 2, 0) @ normalised(counts).transpose(1, 0, 2)


class Smoother:
    """Spreads a code's probability over the codes that stand in for it in the unit's densities."""

    def __init__(self, counts: Counts, units: Sequence[str]) -> None:
        self._counts = counts
        self._units = np.array(units)
        self._shared = normalised(_cooccurrences(counts))

    def smooth(self, densities: Counts, unit: str) -> Counts:
        own = _cooccurrences(self._counts[self._units == unit])
        matrix = normalised(own + _SHARED_MATRIX_FRAMES * self._shared)
        return (densities.transpose(1, 0, 2) @ matrix).transpose(1, 0, 2)


def trust(visits: NDArray[np.floating], half_way: float) -> Counts:
    """The weight of an estimate made from so many visits, shaped to multiply densities."""
    return (visits / (visits + half_way)).astype(np.float32)[:, None, None]


def log_densities(densities: Counts, floor: float) -> Counts:
    return np.log((1 - floor) * densities + floor / densities.shape[-1]).astype(np.float32)


def stay_probabilities(frames: NDArray[np.floating], visits: NDArray[np.floating]) -> Counts:
    return (1 - (visits + 1) / (frames + 2.5)).clip(0.1, 0.98).astype(np.float32)
