"""Keeping only the cheapest reading of each sentence.

"Porch Light" may be a name, or the lights of an area. The decoder would see two meanings that
sound alike and cost nearly the same, and would trust neither.
"""

import math
from collections import defaultdict
from functools import cache

from edge_asr._base.text import fold
from edge_asr._language.automata.automaton import (
    COSTS_PER_NAT,
    Automaton,
    Budget,
    minimise,
    reachable,
)
from edge_asr._language.tags import Tag, TagKind

# Readings further apart than this are no rivals. It also bounds the work on loops.
_FARTHEST = 12 * COSTS_PER_NAT

_Costs = dict[int, int]  # by state, over that of the cheapest


def cheapest_readings(source: Automaton, budget: Budget) -> Automaton:
    """Readings of equal cost all stay. So do those that differ only in the intent, since which
    intents are active is not known yet."""
    prefixes = _Prefixes(source, budget)
    if 0 not in prefixes.disputed:
        return source
    # A state is copied for each set of rivals that it meets. With none left, `source` goes on.
    result = Automaton(
        [[], *([(label, to + 1, cost) for label, to, cost in row] for row in source.edges)],
        {state + 1: cost for state, cost in source.finals.items()},
    )
    copies = {(0, 0): 0}
    waiting = list(copies)
    for prefix, state in waiting:
        here, costs = copies[prefix, state], prefixes.costs[prefix]
        budget.spend(len(source.edges[state]) // 4)
        if state in source.finals and costs[state] + source.finals[state] == prefixes.ending(
            prefix
        ):
            result.finals[here] = source.finals[state]
        for label, target, cost in source.edges[state]:
            after, price = prefix, costs[state] + cost
            if isinstance(label, str):
                after, least = prefixes.moves[prefix][prefixes.key(label)]
                price -= least
            elif _is_intent(label):
                price = costs[state] + prefixes.cheapest_intent(state, target)
            known = prefixes.costs[after].get(target)
            if known is not None and price > known:
                continue
            if known is None or after not in prefixes.disputed:
                result.add(here, label, target + 1, cost)
                continue
            if (after, target) not in copies:
                copies[after, target] = result.add_state()
                waiting.append((after, target))
            result.add(here, label, copies[after, target], cost)
    return minimise(result)


def _is_intent(label: object) -> bool:
    return isinstance(label, Tag) and label.kind == TagKind.INTENT


class _Prefixes:
    """The automaton determinised on words alone: for each way to begin, where it may have led."""

    def __init__(self, source: Automaton, budget: Budget) -> None:
        self.key = cache(fold)
        self._source = source
        self._words = [
            [(self.key(label), to, cost) for label, to, cost in row if isinstance(label, str)]
            for row in source.edges
        ]
        self._tags = [
            [edge for edge in row if not isinstance(edge[0], str)] for row in source.edges
        ]
        self.costs: list[_Costs] = []
        self.moves: list[dict[str, tuple[int, int]]] = []  # by word: the prefix, and its least cost
        self._numbers: dict[frozenset[tuple[int, int]], int] = {}
        self._sources: list[list[int]] = []
        self._with_loser: set[int] = set()
        self._number({0: 0})
        for prefix, costs in enumerate(self.costs):
            budget.spend(1 + len(costs) // 2)
            self._follow_words(prefix, costs)
            ends = {
                costs[state] + source.finals[state] for state in costs if state in source.finals
            }
            if len(ends) > 1:
                self._with_loser.add(prefix)
        self.disputed = reachable(self._with_loser, self._sources)  # Some reading will lose.

    def ending(self, prefix: int) -> int:
        finals = self._source.finals
        return min(cost + finals[s] for s, cost in self.costs[prefix].items() if s in finals)

    def cheapest_intent(self, state: int, target: int) -> int:
        return min(c for label, to, c in self._tags[state] if to == target and _is_intent(label))

    def _follow_words(self, prefix: int, costs: _Costs) -> None:
        reached: defaultdict[str, _Costs] = defaultdict(dict)
        for state, own in costs.items():
            for word, target, cost in self._words[state]:
                if (known := reached[word].setdefault(target, own + cost)) != own + cost:
                    reached[word][target] = min(known, own + cost)
                    self._with_loser.add(prefix)
        for word, after in reached.items():
            least = min(after.values())
            number = self._number({s: c - least for s, c in after.items() if c - least < _FARTHEST})
            self.moves[prefix][word] = number, least
            self._sources[number].append(prefix)

    def _number(self, costs: _Costs) -> int:
        number = self._numbers.setdefault(frozenset(costs.items()), len(self.costs))
        if number == len(self.costs):
            waiting = list(costs)
            for state in waiting:
                for _, target, cost in self._tags[state]:
                    known = costs.get(target, math.inf)
                    if known not in (math.inf, costs[state] + cost):
                        self._with_loser.add(number)
                    if costs[state] + cost < known:
                        costs[target] = costs[state] + cost
                        waiting.append(target)
            self.costs.append(costs)
            self.moves.append({})
            self._sources.append([])
        return number
