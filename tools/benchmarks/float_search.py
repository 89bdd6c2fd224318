"""Unpruned Viterbi search on a model's floating-point tables, to compare the blob with."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._compile.blob.search_graph import NON_EMITTING, SearchGraph

Words = tuple[str, ...]


class FloatSearch:
    """Epsilon arcs are folded into the others. Node 0 becomes the silence before the sentence."""

    def __init__(self, graph: SearchGraph, model: Model) -> None:
        @cache
        def onward(node: int) -> list[tuple[int, float, Words]]:
            ways = []
            for target, cost, label in graph.edges[node]:
                said = (label.word,) if label and label.word else ()
                rests = (
                    onward(target) if graph.states[target] == NON_EMITTING else [(target, 0.0, ())]
                )
                ways += [(end, cost + rest, said + words) for end, rest, words in rests]
            return ways

        self._model, self._finals = model, graph.finals
        self._states = np.maximum(graph.states, 0)
        arcs: list[tuple[int, int, float, Words]] = []
        for node, state in enumerate(self._states.tolist()):
            stay = float(model.stay[state])
            staying, leaving = -np.log([stay, 1 - stay]) if state else (0.0, 0.0)
            arcs.append((node, node, staying, ()))
            if node == 0 or graph.states[node] != NON_EMITTING:
                arcs += [(end, node, leaving + cost, words) for end, cost, words in onward(node)]
        targets, sources, costs, self._words = zip(*sorted(arcs), strict=True)
        self._sources, self._costs = np.array(sources), np.array(costs)
        self._firsts = np.searchsorted(targets, np.arange(len(self._states) + 1))

    def recognize(self, samples: NDArray[np.int16]) -> Words:
        scores = self._model.frame_scores(self._model.quantizer.encode(samples))
        costs = np.full((len(scores) + 2, len(self._states)), np.inf)
        costs[0, 0] = 0
        # One more frame, which costs nothing, lets a word that ends the clip reach its pause.
        for frame, emitted in enumerate([*scores, 0 * scores[0]]):
            arrivals = costs[frame, self._sources] + self._costs
            best = np.minimum.reduceat(arrivals, self._firsts[:-1])
            costs[frame + 1] = best - emitted[self._states]
        node = min(self._finals, key=lambda final: costs[-1, final] + self._finals[final].cost)
        words: Words = ()
        for before in costs[-2::-1]:
            into = slice(self._firsts[node], self._firsts[node + 1])
            arc = into.start + int(np.argmin(before[self._sources[into]] + self._costs[into]))
            node, words = self._sources[arc], self._words[arc] + words
        return words
