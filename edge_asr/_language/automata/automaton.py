"""Weighted finite-state acceptors (WFSAs): epsilon removal, determinisation and minimisation."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from edge_asr._base.errors import GrammarError

COSTS_PER_NAT = 1000  # Costs are integers here, so that equal states compare equal.
MAX_STEPS = 2_000_000
_STEPS_PER_STATE = 4

Edge = tuple[Hashable, int, int]  # label (None for epsilon), target, cost


class TooLarge(GrammarError):
    """The budget is spent."""


class Budget:
    """Bounds the time and memory that one grammar may take."""

    def __init__(self, place: str) -> None:
        self.place = place
        self._left = MAX_STEPS

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise TooLarge(
                f"{self.place}: the grammar is too large: "
                f"expanding it takes more than {MAX_STEPS:,} steps"
            )


@dataclass
class Automaton:
    """Starts in state 0."""

    edges: list[list[Edge]] = field(default_factory=lambda: [[]])
    finals: dict[int, int] = field(default_factory=dict)

    def add_state(self) -> int:
        self.edges.append([])
        return len(self.edges) - 1

    def add(self, source: int, label: Hashable, target: int, cost: int = 0) -> None:
        self.edges[source].append((label, target, cost))

    def sources(self) -> list[list[int]]:
        sources: list[list[int]] = [[] for _ in self.edges]
        for source, edges in enumerate(self.edges):
            for _, target, _ in edges:
                sources[target].append(source)
        return sources


def reachable(starts: Iterable[int], neighbours: list[list[int]]) -> set[int]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        for state in neighbours[waiting.pop()]:
            if state not in found:
                found.add(state)
                waiting.append(state)
    return found


def determinise(source: Automaton, budget: Budget, max_weightings: int = 8) -> Automaton:
    """Subset construction; each member of a subset carries its residual cost.

    Two loops that weigh the same words differently would drift apart for ever. So once a set of
    states has had `max_weightings` patterns of residuals, a label gets one arc for each cost.
    """
    result = Automaton()
    subsets = [{0: 0}]
    numbers = {frozenset(subsets[0].items()): 0}
    weightings: Counter[frozenset[int]] = Counter()

    def connect(state: int, label: Hashable, costs: dict[int, int]) -> None:
        least = min(costs.values())
        residuals = {member: cost - least for member, cost in costs.items()} if least else costs
        key = frozenset(residuals.items())
        if key not in numbers:
            if any(residuals.values()):
                weightings[members := frozenset(residuals)] += 1
                if weightings[members] > max_weightings:
                    for level in sorted(set(costs.values())):
                        connect(state, label, {m: c for m, c in costs.items() if c == level})
                    return
            numbers[key] = result.add_state()
            subsets.append(residuals)
        result.add(state, label, numbers[key], least)

    for state, subset in enumerate(subsets):
        moves: defaultdict[Hashable, dict[int, int]] = defaultdict(dict)
        closure = dict(subset)
        waiting = list(subset)
        steps = _STEPS_PER_STATE
        for member in waiting:
            residual = closure[member]
            steps += len(source.edges[member])
            for label, target, cost in source.edges[member]:
                costs = closure if label is None else moves[label]
                if residual + cost < costs.get(target, math.inf):
                    costs[target] = residual + cost
                    if label is None:
                        waiting.append(target)
        budget.spend(steps)
        if endings := [closure[m] + source.finals[m] for m in closure if m in source.finals]:
            result.finals[state] = min(endings)
        for label, costs in moves.items():
            connect(state, label, costs)
    return result


def minimise(source: Automaton) -> Automaton:
    """Drops dead ends and merges equal states, numbering the rest breadth first."""
    block_of = _equivalence_classes(source, reachable(source.finals, source.sources()))
    result = Automaton()
    if 0 not in block_of:
        return result
    numbers = {block_of[0]: 0}
    representatives = [0]
    for number, state in enumerate(representatives):
        if state in source.finals:
            result.finals[number] = source.finals[state]
        for label, target, cost in source.edges[state]:
            if target in block_of:
                if block_of[target] not in numbers:
                    numbers[block_of[target]] = result.add_state()
                    representatives.append(target)
                result.add(number, label, numbers[block_of[target]], cost)
    return result


def _equivalence_classes(source: Automaton, states: set[int]) -> dict[int, int]:
    """Hopcroft's partition refinement, with label and cost taken together as the symbol."""
    incoming: defaultdict[int, list[tuple[Hashable, int]]] = defaultdict(list)
    by_ending: defaultdict[int | None, set[int]] = defaultdict(set)
    for state in states:
        by_ending[source.finals.get(state)].add(state)
        for label, target, cost in source.edges[state]:
            incoming[target].append(((label, cost) if cost else label, state))
    blocks = list(by_ending.values())
    block_of = {state: number for number, block in enumerate(blocks) for state in block}
    splitters = list(range(len(blocks)))
    while splitters:
        entering: defaultdict[Hashable, list[int]] = defaultdict(list)
        for target in blocks[splitters.pop()]:
            for symbol, state in incoming[target]:
                entering[symbol].append(state)
        for group in entering.values():
            touched: defaultdict[int, set[int]] = defaultdict(set)
            for state in group:
                touched[block_of[state]].add(state)
            for number, part in touched.items():
                if len(part) == len(blocks[number]):
                    continue
                blocks[number] -= part
                if len(part) > len(blocks[number]):
                    # Copied, because a set that has shrunk is still slow to walk.
                    blocks[number], part = part, set(blocks[number])
                block_of.update(dict.fromkeys(part, len(blocks)))
                splitters.append(len(blocks))
                blocks.append(part)
    return block_of
