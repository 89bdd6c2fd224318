"""Successive state splitting (Takami): grow a hidden Markov network one split at a time, in
context or in time, always where the likelihood gains most."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy

from edge_asr._acoustics.densities import Counts, normalised
from edge_asr._acoustics.tying import SILENCE, Tree, Tying
from edge_asr._train.statistics import Half, Statistics

_LEFT, _RIGHT = 0, 2
_LEAST_VISITS = 8
_LEAST_FRAMES_TO_HALVE = 3.6  # Each state takes a frame, so a brief one must stay whole.
_LEAST_VISITS_TO_MOVE = 20


class _Split(NamedTuple):
    gain: float
    question: dict[str, Any] | None  # None splits in time
    goes_first: NDArray[np.bool_]


@dataclass
class _State:
    rows: NDArray[np.intp]
    split: _Split | None = None
    children: list["_State"] = field(default_factory=list)


def _log_likelihood(counts: NDArray[np.floating]) -> NDArray[np.float64]:
    """Of counts under their own densities, summed over the last two axes."""
    wide = counts.astype(np.float64) + 1e-9
    return (wide * np.log(wide / wide.sum(axis=-1, keepdims=True))).sum(axis=(-2, -1))


class _Splitter:
    def __init__(self, statistics: Statistics, units: list[str]) -> None:
        self.statistics = statistics
        self._neighbours = [*units, SILENCE]
        number = {unit: i for i, unit in enumerate(self._neighbours)}
        halves = [key if isinstance(key, Half) else None for key in statistics.keys]
        self._sides = {
            side: np.array([number[h.place.context[side]] if h else -1 for h in halves])
            for side in (_LEFT, _RIGHT)
        }
        self._is_late = np.array([bool(half and half.is_late) for half in halves])
        self._classes = {side: self._similar_neighbours(side) for side in (_LEFT, _RIGHT)}

    def _similar_neighbours(self, side: int) -> NDArray[np.float32]:
        """Sets of units that sound alike at the edge they turn to a neighbour: (sets, units)."""
        places = [key.place for key in self.statistics.keys if isinstance(key, Half)]
        edge = max(place.position for place in places) if side == _LEFT else 0
        pool = self.statistics.pooled(
            SILENCE
            if not isinstance(key, Half)
            else key.place.context[1]
            if key.place.position == edge
            else None
            for key in self.statistics.keys
        )
        heard = dict(zip(pool.keys, pool.counts, strict=True))
        sounds = [normalised(heard.get(unit, 0 * pool.counts[0])) for unit in self._neighbours]
        sets = list(np.eye(len(sounds), dtype=np.float32))
        for first, second, _, _ in hierarchy.ward(np.sqrt(sounds).reshape(len(sounds), -1)):
            sets.append(sets[int(first)] + sets[int(second)])
        return np.array(sets)

    def best_split(self, rows: NDArray[np.intp]) -> _Split | None:
        counts = self.statistics.counts[rows]
        splits = [*self._in_time(rows, counts)]
        splits += [s for side in (_LEFT, _RIGHT) for s in self._in_context(rows, counts, side)]
        return max(splits, key=lambda split: split.gain, default=None)

    def _in_time(self, rows: NDArray[np.intp], counts: Counts) -> Iterator[_Split]:
        late, visits = self._is_late[rows], self.statistics.visits[rows].sum()
        is_long = counts[:, 0].sum() >= _LEAST_FRAMES_TO_HALVE * visits
        if is_long and visits >= _LEAST_VISITS and late.any() and not late.all():
            halves = np.stack([counts[~late].sum(axis=0), counts[late].sum(axis=0)])
            gain = _log_likelihood(halves).sum() - _log_likelihood(halves.sum(axis=0))
            yield _Split(float(gain), None, ~late)

    def _in_context(self, rows: NDArray[np.intp], counts: Counts, side: int) -> Iterator[_Split]:
        neighbour = self._sides[side][rows]
        member = (neighbour == np.arange(len(self._neighbours))[:, None]).astype(np.float32)
        by_neighbour = np.tensordot(member, counts, 1)
        visits, whole = member @ self.statistics.visits[rows], by_neighbour.sum(axis=0)

        def gains(sets: NDArray[np.float32]) -> NDArray[np.float64]:
            inside = np.tensordot(sets, by_neighbour, 1)
            apart = _log_likelihood(inside) + _log_likelihood(np.maximum(whole - inside, 0))
            enough = np.minimum(sets @ visits, (1 - sets) @ visits) >= _LEAST_VISITS
            return np.where(enough, apart - _log_likelihood(whole), 0)

        # Start from the best class of similar sounds, which also places the neighbours never seen.
        # Then let each well-attested neighbour go to the side that explains it better.
        candidates = np.maximum(gains(self._classes[side]), 0)
        widest = np.flatnonzero(candidates >= candidates.max() * (1 - 1e-6))[-1]
        chosen, gain = self._classes[side][widest], candidates[widest]
        while gain > 0:
            sides = np.log(normalised(np.tensordot([chosen, 1 - chosen], by_neighbour, 1) + 0.1))
            prefers = np.tensordot(by_neighbour, sides[0] - sides[1], 2) > 0
            moved = np.where(visits >= _LEAST_VISITS_TO_MOVE, prefers, chosen).astype(np.float32)
            if (better := gains(moved[None])[0]) <= gain * (1 + 1e-4):
                among = [
                    unit for unit, inside in zip(self._neighbours, chosen, strict=True) if inside
                ]
                yield _Split(float(gain), {"side": side, "among": among}, chosen[neighbour] > 0)
                return
            chosen, gain = moved, better


def split_states(
    tying: Tying, statistics: Statistics, silence_states: int, budget: int
) -> tuple[Tying, Counts, NDArray[np.float64]]:
    """Grow plain chains to `budget` states, from statistics by Half. Returns the new tying, and its
    states' counts and visits."""
    splitter = _Splitter(statistics, list(tying.trees))
    rows: dict[tuple[str, int], list[int]] = {}
    for row, key in enumerate(statistics.keys):
        if isinstance(key, Half):
            rows.setdefault((key.place.context[1], key.place.position), []).append(row)
    roots = {
        unit: [
            _State(np.array(rows.get((unit, i), []), np.intp)) for i in range(len(tree["chain"]))
        ]
        for unit, tree in tying.trees.items()
    }
    queue: list[tuple[float, int, _State]] = []
    offered = 0

    def offer(states: list[_State]) -> None:
        nonlocal offered
        for state in states:
            offered += 1
            state.split = splitter.best_split(state.rows) if len(state.rows) else None
            if state.split:
                heapq.heappush(queue, (-state.split.gain, offered, state))

    offer([state for chain in roots.values() for state in chain])
    for _ in range(budget - silence_states - offered):
        if not queue:
            break
        state = heapq.heappop(queue)[2]
        assert state.split
        first = state.split.goes_first
        state.children = [_State(state.rows[first]), _State(state.rows[~first])]
        offer(state.children)
    return _numbered(tying, roots, statistics, silence_states)


def _numbered(
    tying: Tying, roots: dict[str, list[_State]], statistics: Statistics, silence_states: int
) -> tuple[Tying, Counts, NDArray[np.float64]]:
    silence_counts, silence_visits = statistics.by_state(silence_states)
    counts, visits = list(silence_counts), list(silence_visits)

    def tree(state: _State, halves_a_visit: int) -> Tree:
        if not state.children:
            counts.append(statistics.counts[state.rows].sum(axis=0))
            visits.append(statistics.visits[state.rows].sum() * 2 / halves_a_visit)
            return len(counts) - 1
        assert state.split
        if state.split.question is None:
            return {"chain": [tree(child, 1) for child in state.children]}
        yes, no = (tree(child, halves_a_visit) for child in state.children)
        return state.split.question | {"yes": yes, "no": no}

    trees = {unit: {"chain": [tree(state, 2) for state in chain]} for unit, chain in roots.items()}
    return Tying(tying.unit_kind, trees, uses_context=True), np.array(counts), np.array(visits)
