"""An HMM of diagonal Gaussian mixtures, on which both speaking-rate models are built."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from edge_asr._acoustics._loops import ffi, lib
from edge_asr._acoustics.densities import stay_probabilities
from edge_asr._acoustics.transcript import TranscriptGraph
from edge_asr._recognize.rescore.rescorer import Counts, Floats, Rescorer, Speech, StatePath, edges

_PRIOR_FRAMES = 10.0  # what a broader estimate weighs in a variance, a mode's weights or its stay
_SPLIT_DEVIATIONS = 0.2


class Frames(NamedTuple):
    """Aligned speech, joined end to end."""

    vectors: Floats
    states: NDArray[np.integer]
    modes: NDArray[np.integer]
    shares: Floats  # (frames, components): how much each of the state's Gaussians explains

    def by_component(self, values: Floats, states: int) -> Floats:
        """Sum rows of `values` into (states, components, ...)."""
        frames, components = self.shares.shape
        columns = self.states[:, None] * components + np.arange(components)
        starts = np.arange(frames + 1) * components
        shape = (frames, states * components)
        shares = sparse.csr_array((self.shares.ravel(), columns.ravel(), starts), shape)
        sums = shares.T @ values.reshape(frames, -1)
        return sums.reshape(states, components, *values.shape[1:]).astype(np.float64)


@dataclass(frozen=True, eq=False)
class MixtureHmm(Rescorer):
    """Modes share the Gaussians, and have their own weights and transitions. This class has one."""

    means: Floats  # (states, components, dimensions)
    variances: Floats
    weights: Floats  # (states, modes, components)
    stay: Floats  # (states, modes)
    switches: Floats  # (modes, next modes)

    @staticmethod
    def blank(states: int, dimensions: int) -> "MixtureHmm":
        means, stay = np.zeros((states, 1, dimensions)), np.full((states, 1), 0.5)
        return MixtureHmm(means, means + 1, np.ones((states, 1, 1)), stay, np.ones((1, 1)))

    def doubled(self) -> Self:
        step = _SPLIT_DEVIATIONS * np.sqrt(self.variances)
        return replace(
            self,
            means=np.concatenate([self.means - step, self.means + step], axis=1),
            variances=np.tile(self.variances, (1, 2, 1)),
            weights=np.tile(self.weights / 2, 2),
        )

    def align(self, speech: Speech, graphs: Sequence[TranscriptGraph]) -> list[StatePath | None]:
        states = np.unique(np.concatenate([graph.states for graph in graphs]))
        emissions = self._emissions(speech, states).transpose(2, 0, 1)
        stay = self.stay[states]
        tables = {
            "emissions": emissions,
            "stay": np.log(stay),
            "leave": np.log1p(-stay),
            "switches": np.log(self.switches),
        }
        if emissions.shape[1:] != stay.shape or self.switches.shape != (stay.shape[1],) * 2:
            raise ValueError("its arrays disagree on the number of modes")
        shared = {name: _pointer(table, "float", np.float32) for name, table in tables.items()}
        shared |= dict(zip(("frames", "rows", "modes"), emissions.shape, strict=True))
        return [_best_path(graph, states, shared) for graph in graphs]

    def count(self, speeches: Sequence[Speech], paths: Sequence[StatePath]) -> Counts:
        vectors = np.concatenate([speech.vectors for speech in speeches])
        return self._counted(self._frames(vectors, paths), paths)

    def reestimated(self, counts: Counts) -> Self:
        by_mode = counts["frames"].transpose(0, 2, 1)
        frames = by_mode.sum(axis=1)[..., None]
        means = (counts["sums"] + 1e-3 * self.means) / (frames + 1e-3)
        scatter = counts["squares"] - means * counts["sums"]
        shared = scatter.sum(axis=(0, 1)) / frames.sum() + 1e-3
        pooled = by_mode.sum(axis=1, keepdims=True) + 0.1
        weights = by_mode + _PRIOR_FRAMES * pooled / pooled.sum(axis=2, keepdims=True)
        held, left = by_mode.sum(axis=2), counts["departures"]
        leaving = 1 - stay_probabilities(held.sum(axis=1), left.sum(axis=1))[:, None]
        return replace(
            self,
            means=means,
            variances=(scatter + _PRIOR_FRAMES * shared) / (frames + _PRIOR_FRAMES),
            weights=weights / weights.sum(axis=2, keepdims=True),
            stay=1 - (left + _PRIOR_FRAMES * leaving) / (held + _PRIOR_FRAMES),
        )

    def _emissions(self, speech: Speech, states: NDArray[np.integer]) -> Floats:
        """(states, modes, frames)."""
        return self._mixed(speech.vectors.T, states)

    def _mixed(self, vectors: Floats, states: NDArray[np.integer]) -> Floats:
        densities = self._densities(vectors, states)
        peaks = densities.max(axis=1, keepdims=True)
        densities -= peaks
        shares = np.exp(np.maximum(densities, -60, out=densities), out=densities)
        return peaks + np.log(self.weights[states].astype(np.float32) @ shares)

    def _densities(self, vectors: Floats, states: Any) -> Floats:
        """Log densities less a constant, (states, components, frames), of (dimensions, frames)."""
        powers = np.concatenate([vectors**2, vectors, np.ones_like(vectors[:1])])
        coefficients = self._quadratics[states]
        densities = coefficients.reshape(-1, len(powers)) @ powers
        return densities.reshape(*coefficients.shape[:-1], -1)

    @cached_property
    def _quadratics(self) -> Floats:
        means, precisions = self.means, 1 / self.variances
        offsets = 0.5 * (np.log(precisions) - means**2 * precisions).sum(axis=-1, keepdims=True)
        return np.concatenate(
            [-0.5 * precisions, means * precisions, offsets], -1, dtype=np.float32
        )

    def _frames(self, vectors: Floats, paths: Sequence[StatePath]) -> Frames:
        states = np.concatenate([path.states for path in paths])
        modes = np.concatenate([path.modes for path in paths])
        scores = np.log(self.weights, dtype=np.float32)[states, modes]
        for state in np.unique(states):
            own = np.flatnonzero(states == state)
            scores[own] += self._densities(vectors[own].T, state).T
        shares = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
        return Frames(vectors, states, modes, shares / shares.sum(axis=1, keepdims=True))

    def _counted(self, frames: Frames, paths: Sequence[StatePath]) -> Counts:
        states, modes = self.stay.shape
        is_last = np.roll(np.concatenate([path.is_first for path in paths]), -1)
        departures = np.zeros((states, modes))
        np.add.at(departures, (frames.states[is_last], frames.modes[is_last]), 1)
        return {
            "frames": frames.by_component(np.eye(modes, dtype=np.float32)[frames.modes], states),
            "sums": frames.by_component(frames.vectors, states),
            "squares": frames.by_component(frames.vectors**2, states),
            "departures": departures,
        }


def _pointer(array: Floats, name: str, dtype: type) -> Any:
    return ffi.from_buffer(f"{name}[]", np.ascontiguousarray(array, dtype))


def _best_path(graph: TranscriptGraph, states: Floats, shared: dict[str, Any]) -> StatePath | None:
    sources, targets = edges(graph)
    numbers = {
        "sources": sources,
        "targets": targets,
        "node_rows": states.searchsorted(graph.states),
    }
    fields = shared | {
        name: _pointer(array, "int32_t", np.int32) for name, array in numbers.items()
    }
    for name in ("is_entry", "is_final"):
        fields[name] = _pointer(getattr(graph, name), "uint8_t", np.uint8)
    cells, frames = len(graph.states) * shared["modes"], shared["frames"]
    path = np.empty(frames, np.int32)
    score = lib.modes_best_path(
        ffi.new("modes_trellis *", fields | {"nodes": len(graph.states), "edges": len(sources)}),
        _pointer(np.empty(2 * cells), "double", np.float64),
        _pointer(np.empty((frames + 1) * cells, np.int32), "int32_t", np.int32),
        _pointer(path, "int32_t", np.int32),
    )
    if not np.isfinite(score):
        return None
    nodes, modes = np.divmod(path, shared["modes"])
    return StatePath(graph.states[nodes], np.diff(nodes, prepend=-1) != 0, modes, score)
