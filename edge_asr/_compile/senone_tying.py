"""Tying states whose tables are nearly the same, so that a blob stores fewer senones."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model

_DIMENSIONS = 96
_SHARE_PER_ROUND = 0.1
_BLOCK_ROWS = 1024


class SenoneTying:
    """Ward's clustering, weighted by how often each state was seen. Silence is never tied."""

    def __init__(self, model: Model, states: Iterable[int]) -> None:
        self._model = model
        self._states = np.array(sorted({s for s in states if s >= model.silence_states}))
        self._weights = np.sqrt(model.occupancy[self._states].astype(np.float64) + 1)
        self._is_probability = model.quantizer.kind == "kmeans"
        self._merges: list[tuple[int, int]] = []

    def __len__(self) -> int:
        return len(self._states)

    def tie(self, senones: int) -> tuple[Model, dict[int, int]]:
        """A model with that many states, averaged from them all, and the state each became."""
        if senones >= len(self):
            return self._model, {}
        self._merges = self._merges or _ward_merges(self._points(), self._weights.copy())
        leader = np.arange(len(self))
        for kept, gone in reversed(self._merges[: len(self) - senones]):
            leader[gone] = leader[kept]
        model = self._model
        scores, stay = model.scores.copy(), model.stay.copy()
        for kept in np.flatnonzero(np.bincount(leader) > 1).tolist():
            members, weights = self._states[leader == kept], self._weights[leader == kept]
            scores[self._states[kept]] = self._mean_table(model.scores[members], weights)
            stay[self._states[kept]] = np.average(model.stay[members], weights=weights)
        tied = dict(zip(self._states.tolist(), self._states[leader].tolist(), strict=True))
        garbage_states = list(dict.fromkeys(tied.get(s, s) for s in model.garbage_states.tolist()))
        return replace(
            model, scores=scores, stay=stay, garbage_states=np.array(garbage_states, np.int32)
        ), tied

    def lenders(self, own: Iterable[int]) -> dict[int, int]:
        """For each state that is not among `own`, the nearest that is. Those that have the nearest
        come first."""
        is_own = np.isin(self._states, list(own))
        points, lending = self._points(), self._states[is_own]
        distances = (points[is_own] ** 2).sum(axis=1) - 2 * points[~is_own] @ points[is_own].T
        order = np.argsort(
            distances.min(axis=1) + (points[~is_own] ** 2).sum(axis=1), kind="stable"
        )
        nearest = lending[distances.argmin(axis=1)][order]
        return dict(zip(self._states[~is_own][order].tolist(), nearest.tolist(), strict=True))

    def _mean_table(self, tables: NDArray, weights: NDArray) -> NDArray:
        if self._is_probability:
            return np.log(np.average(np.exp(tables.astype(np.float64)), axis=0, weights=weights))
        return np.average(tables, axis=0, weights=weights)

    def _points(self) -> NDArray:
        tables = self._model.scores[self._states].reshape(len(self), -1)
        # Square roots of probabilities, so that codes which never occur do not decide.
        points = np.exp(tables / 2) if self._is_probability else tables
        points = points - points.mean(axis=0)
        _, axes = np.linalg.eigh(points.T @ points)
        return points @ axes[:, -_DIMENSIONS:]


def _ward_merges(points: NDArray, weights: NDArray) -> list[tuple[int, int]]:
    """Pairs (kept, gone), cheapest first. Merging in rounds needs no matrix of all distances."""
    merges: list[tuple[int, int]] = []
    alive = np.arange(len(points))
    while len(alive) > 1:
        nearest, costs = _nearest(points[alive], weights[alive])
        touched: set[int] = set()
        done = len(merges)
        for index in np.argsort(costs, kind="stable")[: 1 + int(len(alive) * _SHARE_PER_ROUND)]:
            pair = kept, gone = int(alive[index]), int(alive[nearest[index]])
            if touched.isdisjoint(pair):
                touched.update(pair)
                merges.append(pair)
                weights[kept] += weights[gone]
                points[kept] += (points[gone] - points[kept]) * (weights[gone] / weights[kept])
        alive = np.setdiff1d(alive, [gone for _, gone in merges[done:]])
    return merges


def _nearest(points: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    squares = (points**2).sum(axis=1)
    nearest, least = [], []
    for start in range(0, len(points), _BLOCK_ROWS):
        rows = np.arange(start, min(start + _BLOCK_ROWS, len(points)))
        costs = squares[rows, None] + squares - 2 * points[rows] @ points.T
        costs /= 1 / weights[rows, None] + 1 / weights
        costs[rows - start, rows] = np.inf
        nearest.append(costs.argmin(axis=1))
        least.append(costs.min(axis=1))
    return np.concatenate(nearest), np.concatenate(least)
