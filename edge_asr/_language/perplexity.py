"""How many words a graph leaves to choose from, on average, along given sentences."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from edge_asr._base.text import fold
from edge_asr._language.graph import WordGraph

_END = ""


def perplexity(graph: WordGraph, sentences: Iterable[Sequence[str]]) -> float | None:
    """Per word and sentence end, over the sentences that the graph allows; None without any."""
    score = _NgramScorer(graph) if graph.is_ngram else _GrammarScorer(graph)
    total, count = 0.0, 0
    for sentence in sentences:
        cost = score.cost([fold(word) for word in sentence])
        if cost < math.inf:
            total += cost
            count += len(sentence) + 1
    return math.exp(total / count) if count else None


class _GrammarScorer:
    """A grammar's costs are not probabilities, so each step is normalised over the next words."""

    def __init__(self, graph: WordGraph) -> None:
        self._graph = graph
        self._moves = cache(self._find_moves)

    def cost(self, words: list[str]) -> float:
        total = 0.0
        states = frozenset({(0, 0.0)})
        for word in [*words, _END]:
            moves, scale = self._moves(states)
            if word not in moves:
                return math.inf
            least = min(moves[word].values())
            total += least + scale
            states = frozenset((state, cost - least) for state, cost in moves[word].items())
        return total

    def _find_moves(
        self, states: frozenset[tuple[int, float]]
    ) -> tuple[dict[str, dict[int, float]], float]:
        moves: defaultdict[str, dict[int, float]] = defaultdict(dict)
        closure = dict(states)
        waiting = list(closure)
        for state in waiting:
            if state in self._graph.finals:
                moves[_END][state] = closure[state] + self._graph.finals[state]
            for target, label, cost in self._graph.arcs[state]:
                costs = moves[fold(label)] if isinstance(label, str) else closure
                if closure[state] + cost < costs.get(target, math.inf):
                    costs[target] = closure[state] + cost
                    if costs is closure:
                        waiting.append(target)
        best = [min(costs.values()) for costs in moves.values()]
        least = min(best)
        return moves, math.log(sum(math.exp(least - cost) for cost in best)) - least


class _NgramScorer:
    """Backs off only for a word that is not listed, and sums over ways of merging words."""

    def __init__(self, graph: WordGraph) -> None:
        self._graph = graph
        self._entries = cache(self._find_entries)

    def cost(self, words: list[str]) -> float:
        words = [*words, _END]
        reached: list[dict[int, float]] = [{0: 0.0}, *({} for _ in words)]
        for position, states in enumerate(reached[:-1]):
            for state, before in states.items():
                for entry, (target, cost) in self._entries(state, words[position]).items():
                    end = position + len(entry)
                    if tuple(words[position:end]) == entry:
                        others = reached[end].get(target, math.inf)
                        reached[end][target] = -float(np.logaddexp(-others, -before - cost))
        return reached[-1].get(0, math.inf)

    def _find_entries(self, state: int, word: str) -> dict[tuple[str, ...], tuple[int, float]]:
        """The target and cost of each of the model's words that begin with `word`."""
        arcs, finals = self._graph.arcs, self._graph.finals
        if word == _END and state in finals:
            return {(_END,): (0, finals[state])}
        listed, backed_off = {}, {}
        for target, label, cost in arcs[state]:
            if not isinstance(label, str):
                below = self._entries(target, word).items()
                backed_off = {entry: (to, cost + more) for entry, (to, more) in below}
            elif fold(label) == word:
                parts = [word]
                while target not in finals and len(arcs[target]) == 1:
                    link = arcs[target][0]
                    if not isinstance(link.label, str):
                        break
                    parts.append(fold(link.label))
                    target, cost = link.target, cost + link.cost
                listed[tuple(parts)] = (target, cost)
        return backed_off | listed
