"""K-means clustering, for vector quantization (VQ)."""

import numpy as np
from numpy.typing import NDArray


def nearest(points: NDArray[np.float32], centres: NDArray[np.float32]) -> NDArray[np.intp]:
    return (points @ centres.T - 0.5 * (centres**2).sum(axis=1)).argmax(axis=1)


def kmeans(
    points: NDArray[np.float32], count: int, rng: np.random.Generator, rounds: int = 12
) -> NDArray[np.float32]:
    centres = points[rng.choice(len(points), count, replace=len(points) < count)]
    for _ in range(rounds):
        owners = nearest(points, centres)
        sizes = np.bincount(owners, minlength=count)[:, None]
        sums = np.column_stack([np.bincount(owners, column, count) for column in points.T])
        spares = points[rng.integers(len(points), size=count)]
        centres = np.where(sizes > 0, sums / np.maximum(sizes, 1), spares).astype(np.float32)
    return centres
