"""The stochastic segment model: a unit is a Gaussian over a fixed number of samples of its frames.

It follows section 3 of BBN's "Statistical Modeling for Continuous Speech Recognition" (1988).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from edge_asr._acoustics.transcript import TranscriptGraph
from edge_asr._recognize.rescore.rescorer import Counts, Floats, Rescorer, Speech, StatePath, edges

SAMPLES = 5  # BBN took 10, of frames that had no deltas
_PRIOR_FRAMES = 100.0  # what the covariance of all units weighs in that of each sample
_DURATION_WEIGHT = 3.0  # against frames whose evidence overlaps
_LONGEST_FRAMES = 200
_LONGEST_STRETCH = 2.2  # times the usual length of the longest unit


@cache
def sample_times(length: int, samples: int) -> NDArray[np.intp]:
    """Linear sampling without interpolation: the frames nearest to evenly spaced times."""
    return np.rint(np.linspace(0, length - 1, samples)).astype(np.intp)


@dataclass(frozen=True, eq=False)
class SegmentModel(Rescorer):
    """Each sample has a full covariance, and samples are independent: a block-diagonal Gaussian.

    Unit 0 is the pause. It has no course in time, so each frame takes the best of its Gaussians.
    """

    means: Floats  # (units, samples, dimensions)
    whiteners: Floats  # (units, samples, dimensions, dimensions), triangular
    durations: Floats  # (units, frames - 1), weighted log probabilities
    priors: Floats  # (units,), log probabilities

    @classmethod
    def blank(cls, units: int, dimensions: int, rng: np.random.Generator) -> Self:
        means = rng.normal(0, 0.01, (units, SAMPLES, dimensions))  # to tell the pause's apart
        whiteners = np.tile(np.eye(dimensions), (units, SAMPLES, 1, 1))
        return cls(means, whiteners, np.zeros((units, 1)), np.zeros(units))

    def align(self, speech: Speech, graphs: Sequence[TranscriptGraph]) -> list[StatePath | None]:
        units = np.unique(np.concatenate([graph.states for graph in graphs]))[1:]
        tables = dict(zip(units.tolist(), self._segment_scores(speech.vectors, units), strict=True))
        pause = np.cumsum([0, *self._pause_scores(speech.vectors).max(axis=0)])
        return [_Segmentation(graph, tables, pause).best_path() for graph in graphs]

    def recognize(self, vectors: Floats, bonus: float) -> list[tuple[int, int, int]]:
        """Segment and recognize at once, with no words: each unit's number, start and end frame.
        `bonus` is added for each unit, and sets how many there are."""
        units = np.arange(1, len(self.means))
        table = self._segment_scores(vectors, units) + self.priors[units, None, None] + bonus
        winners, scores = units[table.argmax(axis=0)], table.max(axis=0)
        pause = self._pause_scores(vectors).max(axis=0)
        longest = len(scores)
        best = np.concatenate([np.full(longest, -np.inf), np.zeros(len(vectors) + 1)])
        steps = [(0, 0, 0)]
        for end in range(1, len(vectors) + 1):
            totals = best[end : end + longest] + scores[:, end]
            row, paused = int(totals.argmax()), best[longest + end - 1] + pause[end - 1]
            best[longest + end] = max(totals[row], paused)
            spoken = (int(winners[row, end]), end - longest + row, end)
            steps.append(spoken if totals[row] > paused else (0, end - 1, end))
        found = [steps[-1]]
        while found[-1][1]:
            found.append(steps[found[-1][1]])
        return [segment for segment in reversed(found) if segment[0]]

    def count(self, speeches: Sequence[Speech], paths: Sequence[StatePath]) -> Counts:
        units, samples, dimensions = self.means.shape
        vectors = np.concatenate([speech.vectors for speech in speeches])
        owners = np.concatenate([path.states for path in paths])
        starts = np.flatnonzero(np.concatenate([path.is_first for path in paths]))
        lengths = np.diff(starts, append=len(vectors))
        extended = np.column_stack([np.ones(len(vectors), np.float32), vectors])
        moments = np.zeros((units, samples, dimensions + 1, dimensions + 1))
        durations = np.zeros((units, 3))
        for unit in np.unique(owners[owners > 0]):
            first, length = starts[owners[starts] == unit], lengths[owners[starts] == unit]
            times = first + np.array([sample_times(n, samples) for n in length.tolist()]).T
            # A segment counts by its length, as it does in a path's score.
            weighted = extended[times] * np.sqrt(length / samples, dtype=np.float32)[:, None]
            moments[unit] = weighted.transpose(0, 2, 1) @ weighted
            durations[unit] = np.vander(np.log(length), 3, increasing=True).sum(axis=0)
        quiet = extended[owners == 0]
        kinds = self._pause_scores(quiet[:, 1:]).argmax(axis=0)
        moments[0] = [quiet[kinds == kind].T @ quiet[kinds == kind] for kind in range(samples)]
        return {"moments": moments, "durations": durations}

    def reestimated(self, counts: Counts) -> Self:
        moments = counts["moments"]
        frames, sums = moments[..., :1, :1], moments[..., 1:, :1]
        means = sums / (frames + 1e-6)
        scatter = moments[..., 1:, 1:] - means * sums.swapaxes(-1, -2)
        shared = scatter.sum(axis=(0, 1)) / frames.sum() + 1e-3 * np.eye(scatter.shape[-1])
        covariances = (scatter + _PRIOR_FRAMES * shared) / (frames + _PRIOR_FRAMES)
        visits = counts["durations"][:, 0] + 1
        return replace(
            self,
            means=means[..., 0].astype(np.float32),
            whiteners=np.linalg.inv(np.linalg.cholesky(covariances)).astype(np.float32),
            durations=(_DURATION_WEIGHT * _log_normal(counts["durations"])).astype(np.float32),
            priors=np.log(visits / visits.sum()).astype(np.float32),
        )

    def _sample_scores(self, vectors: Floats, unit: int) -> Floats:
        """(samples, frames): the log density of each frame as each sample, less a constant."""
        whiteners = self.whiteners[unit]
        white = (np.vstack(whiteners) @ vectors.T).reshape(*whiteners.shape[:2], len(vectors))
        white -= whiteners @ self.means[unit, :, :, None]
        volumes = np.log(np.diagonal(whiteners, axis1=1, axis2=2)).sum(axis=1, keepdims=True)
        return volumes - 0.5 * np.einsum("sdt,sdt->st", white, white)

    def _pause_scores(self, vectors: Floats) -> Floats:
        return self._sample_scores(vectors, 0) - np.log(self.means.shape[1])

    def _segment_scores(self, vectors: Floats, units: NDArray[np.integer]) -> Floats:
        """(units, lengths from the longest down, end frame)."""
        frames, samples, longest = len(vectors), self.means.shape[1], self.durations.shape[1]
        scores = np.zeros((samples, frames, len(units)), np.float32)
        for column, unit in enumerate(units):
            scores[:, :, column] = self._sample_scores(vectors, unit)
        table = np.full((longest, frames + 1, len(units)), -np.inf, np.float32)
        for length in range(1, min(longest, frames) + 1):
            starts = frames - length + 1
            times = enumerate(sample_times(length, samples).tolist())
            total = sum(scores[sample, time : time + starts] for sample, time in times)
            table[-length, length:] = total * (length / samples) + self.durations[units, length - 1]
        return np.ascontiguousarray(table.transpose(2, 0, 1))


def _log_normal(sums: Floats) -> Floats:
    """Log probabilities of lengths, from each unit's sums of the powers 0 to 2 of their logs."""
    sums = sums + sums.sum(axis=0) / sums[:, 0].sum()  # one visit like those of all units
    mean = sums[:, 1:2] / sums[:, :1]
    variance = np.maximum(sums[:, 2:] / sums[:, :1] - mean**2, 0.2**2)
    # Frames between samples go unscored, so an overlong segment could hide whole words.
    longest = min(_LONGEST_STRETCH * np.exp(mean)[1:].max(), _LONGEST_FRAMES)
    logs = np.log(np.arange(1, int(longest) + 2))
    scores = -0.5 * (logs - mean) ** 2 / variance - logs
    return scores - np.logaddexp.reduce(scores, axis=1, keepdims=True)


class _Segmentation:
    """The best scores of entering and of leaving each node, at each boundary between frames."""

    def __init__(self, graph: TranscriptGraph, tables: dict[int, Floats], pause: Floats) -> None:
        self._graph, self._tables, self._pause = graph, tables, pause
        self._sources, self._targets = edges(graph)
        longest = max(map(len, tables.values()), default=0)
        padded = np.full((len(graph.states), longest + len(pause)), -np.inf)
        self._entering = padded[:, longest:]
        self._entering[graph.is_entry == 1, 0] = 0
        self._earlier = sliding_window_view(padded, len(pause), axis=1)[:, :longest]
        self._leaving = np.full_like(self._entering, -np.inf)
        for node, unit in enumerate(graph.states.tolist()):
            for source in self._sources[self._targets == node]:
                np.maximum(self._entering[node], self._leaving[source], out=self._entering[node])
            if unit:
                self._leaving[node] = (self._earlier[node] + tables[unit]).max(axis=0)
            else:
                begun = np.maximum.accumulate(self._entering[node] - pause)
                self._leaving[node, 1:] = begun[:-1] + pause[1:]

    def best_path(self) -> StatePath | None:
        end = len(self._pause) - 1
        nodes = np.flatnonzero(self._graph.is_final)
        score = self._leaving[nodes, end].max()
        if not np.isfinite(score):
            return None
        path = StatePath(np.zeros(end, int), np.zeros(end, bool), np.zeros(end, int), float(score))
        while end:
            node = nodes[self._leaving[nodes, end].argmax()]
            if unit := self._graph.states[node]:
                totals = self._earlier[node, :, end] + self._tables[unit][:, end]
                start = end - len(totals) + int(totals.argmax())
            else:
                start = int((self._entering[node] - self._pause)[:end].argmax())
            path.states[start:end], path.is_first[start] = unit, True
            nodes, end = self._sources[self._targets == node], start
        return path
