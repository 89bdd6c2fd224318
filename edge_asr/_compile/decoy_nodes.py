"""The search nodes of decoys, which take a fraction of the room of a command's.

A decoy's word is stored once, in the contexts that it most often has, and no pause parts two of
them. The commands' own nodes stay as they are without decoys.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from statistics import mode
from typing import NamedTuple

from edge_asr._acoustics import SILENCE
from edge_asr._compile.blob.search_graph import NON_EMITTING, Label, SearchGraph
from edge_asr._compile.nodes import NO_LABEL, PAUSE_STATE, Link, Links, Nodes, shifted
from edge_asr._compile.pronounce import Pronunciations, Units
from edge_asr._language.decoys import DecoyGraph
from edge_asr._language.tags import DECOY

_MOST_CONTEXTS = 6  # on each side, that vote on a unit's states


class Commands(NamedTuple):
    """What decoys need of the expansion that they are part of."""

    states: Callable[[str, str, str, str], tuple[int, ...]]  # of left, unit, right and word
    cost: Callable[[float, bool], int]  # of a weight, and whether a word comes with it
    nexts: Callable[[int], frozenset[str]]  # the units that may follow a state
    rejoin: Callable[[int, str], int]  # the node that goes on from a state, after a unit


class DecoyNodes:
    def __init__(
        self, decoys: DecoyGraph, pronunciations: Pronunciations, nodes: Nodes, commands: Commands
    ) -> None:
        self._decoys, self._nodes, self._commands = decoys, nodes, commands
        self._pronunciations = pronunciations | decoys.pronunciations
        self._junctions: dict[int, int] = {}
        self._end = nodes.reserve(PAUSE_STATE)
        nodes.finals[self._end] = 0, NO_LABEL
        self._unfilled: list[int] = []
        self._words: dict[tuple[str, int], Links] = {}
        self._rights: dict[int, Counter[str]] = {}
        self._lefts: defaultdict[tuple[str, int], Counter[str]] = defaultdict(Counter)
        for gap, (door, _, _) in decoys.doors.items():
            last = [self._pronunciations[word][0][-1] for word in decoys.words_before[gap]]
            self._note_lefts(door, Counter(last or [SILENCE]))
        for arcs in decoys.arcs.values():
            for target, word, _ in arcs:
                if isinstance(word, str):
                    self._note_lefts(target, Counter([self._pronunciations[word][0][-1]]))

    def words_before(self, state: int) -> int | None:
        """How many words lead to a state of the grammar; None if no decoy leaves it."""
        return len(self._decoys.words_before[state]) if state in self._decoys.doors else None

    def leaving(self, state: int) -> Links:
        door = self._decoys.doors[state]
        label = self._nodes.label(Label((DECOY,)))
        return ((self._junction(door.target), self._commands.cost(door.cost, False), label),)

    def fill(self) -> None:
        nodes = self._nodes
        while self._unfilled:
            state = self._unfilled.pop()
            words: list[Link] = []
            others: list[Link] = []
            for target, word, weight in self._decoys.arcs[state]:
                cost = self._commands.cost(weight, word is not None)
                if isinstance(word, str):
                    words += shifted(self._word(word, target), cost)
                else:
                    others.append((self._arrive(target, SILENCE), cost, NO_LABEL))
            nodes.links[self._junctions[state]] = tuple(sorted([*nodes.union(words), *others]))

    def _junction(self, state: int) -> int:
        if state not in self._junctions:
            self._junctions[state] = self._nodes.reserve(NON_EMITTING)
            self._unfilled.append(state)
        return self._junctions[state]

    def _arrive(self, state: int, left: str) -> int:
        if state == self._decoys.end:
            return self._end
        is_decoy = state in self._decoys.arcs
        return self._junction(state) if is_decoy else self._commands.rejoin(state, left)

    def _word(self, word: str, target: int) -> Links:
        if (word, target) not in self._words:
            nodes, lefts, rights = self._nodes, self._lefts[word, target], self._after(target)
            label = nodes.label(Label((), word))
            self._words[word, target] = nodes.union(
                link
                for units in self._pronunciations[word]
                for link in nodes.chain(
                    self._states(word, units, lefts, rights),
                    ((self._arrive(target, units[-1]), 0, label),),
                )
            )
        return self._words[word, target]

    def _states(
        self, word: str, units: Units, lefts: Counter[str], rights: Counter[str]
    ) -> list[int]:
        sides = [_commonest(lefts), *([unit] for unit in units), _commonest(rights)]
        states = []
        for before, unit, after in zip(sides, units, sides[2:], strict=False):
            chains = [self._commands.states(a, unit, b, word) for a in before for b in after]
            states += [mode(votes) for votes in zip(*chains, strict=False)]
        return states

    def _note_lefts(self, state: int, units: Counter[str]) -> None:
        for target, word, _ in self._decoys.arcs.get(state, ()):
            if isinstance(word, str):
                self._lefts[word, target].update(units)
            else:
                self._note_lefts(target, units)

    def _after(self, state: int) -> Counter[str]:
        if state not in self._rights:
            units: Counter[str] = Counter()
            if state not in self._decoys.arcs:
                units.update(sorted(self._commands.nexts(state)))
            for target, word, _ in self._decoys.arcs.get(state, ()):
                first = [self._pronunciations[word][0][0]] if isinstance(word, str) else None
                units.update(first or self._after(target))
            self._rights[state] = units or Counter([SILENCE])
        return self._rights[state]


def _commonest(counts: Counter[str]) -> list[str]:
    return [item for item, _ in counts.most_common(_MOST_CONTEXTS)]


def command_nodes(graph: SearchGraph) -> list[int]:
    """Those that can be reached without passing into a decoy."""
    found = list({0, graph.after_wake or 0})
    seen = set(found)
    for node in found:
        for target, _, label in graph.edges[node]:
            if target not in seen and not (label and DECOY in label.tags):
                seen.add(target)
                found.append(target)
    return found
