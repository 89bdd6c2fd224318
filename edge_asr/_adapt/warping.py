"""Dynamic time warping (DTW)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._adapt.densities import squared_distances
from edge_asr._adapt.speech import Floats


class Warp(NamedTuple):
    pairs: NDArray[np.intp]  # (steps, 2): a frame of each
    distance: float  # the mean over the pairs


def warp(one: Floats, other: Floats) -> Warp:
    distances = np.sqrt(squared_distances(one, other))
    along = np.cumsum(distances, axis=1, dtype=np.float64)
    costs = np.full((len(one) + 1, len(other) + 1), np.inf)
    costs[0, 0] = 0
    for row in range(len(one)):
        entering = np.minimum(costs[row, :-1], costs[row, 1:]) + distances[row]
        # A running minimum takes all of the steps along the row at once.
        costs[row + 1, 1:] = along[row] + np.minimum.accumulate(entering - along[row])
    path = [(len(one), len(other))]
    while path[-1] != (1, 1):
        i, j = path[-1]
        path.append(min((i - 1, j - 1), (i - 1, j), (i, j - 1), key=costs.__getitem__))
    return Warp(np.array(path[::-1]) - 1, costs[-1, -1] / len(path))
