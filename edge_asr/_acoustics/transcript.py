"""The graph of a transcript: its pronunciations, with optional pauses, in context."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.tying import ANY, SILENCE, Context, Tying

Pronunciations = Mapping[str, Sequence[tuple[str, ...]]]


class Place(NamedTuple):
    """What a node stands for."""

    context: Context
    position: int  # in the unit's chain of states
    starts_word: bool  # its unit is the word's first
    ends_word: bool


PAUSE = Place((ANY, SILENCE, ANY, ANY), 0, True, True)


@dataclass(frozen=True)
class TranscriptGraph:
    """By node, in the order that the trellis needs."""

    states: NDArray[np.int32]
    places: NDArray[np.int32]  # indices into the builder's `places`
    words: NDArray[np.int32]  # indices into the transcript, or -1 in a pause
    first_link: NDArray[np.int32]
    links: NDArray[np.int32]
    is_entry: NDArray[np.uint8]
    is_final: NDArray[np.uint8]


class _Run(NamedTuple):
    """Nodes that follow one another, and the neighbours that their ends were built for."""

    first: int
    last: int
    left: str
    right: str


class GraphBuilder:
    """Builds many graphs for one tying. Without `in_context`, neighbours are not told apart."""

    def __init__(self, tying: Tying, pronunciations: Pronunciations, in_context: bool = False):
        self.places = [PAUSE]
        self._tying = tying
        self._pronunciations = pronunciations
        self._in_context = in_context or tying.uses_context
        self._chains: dict[tuple[Context, bool, bool], tuple[tuple[int, ...], range]] = {}
        self._units: dict[str, list[tuple[str, ...]]] = {}

    def build(self, words: Sequence[str]) -> TranscriptGraph:
        self._states: list[int] = []
        self._places: list[int] = []
        self._links: list[tuple[int, int]] = []
        spoken = [self._spoken(word) for word in words]
        quiet = self._seen_as(SILENCE)
        pause = self._add_pause()
        entries, owners = [pause], [-1]
        tails: list[tuple[str, _Run]] = []
        for index, word in enumerate(words):
            lefts = list(dict.fromkeys([quiet, *(unit for unit, _ in tails)]))
            following = spoken[index + 1] if index + 1 < len(words) else []
            rights = list(dict.fromkeys([quiet, *(self._seen_as(u[0]) for u in following)]))
            ends = []
            for units in spoken[index]:
                heads, own_tails = self._add_word(word, units, lefts, rights)
                ends += [(self._seen_as(units[-1]), tail) for tail in own_tails]
                opening = self._seen_as(units[0])
                for head in heads:
                    if head.left == quiet:
                        self._links.append((pause, head.first))
                        entries += [head.first] * (index == 0)
                    self._links += [
                        (tail.last, head.first)
                        for unit, tail in tails
                        if unit == head.left and tail.right == opening
                    ]
            tails = ends
            owners += [index] * (len(self._states) - len(owners)) + [-1]
            pause = self._add_pause()
            self._links += [(tail.last, pause) for _, tail in tails if tail.right == quiet]
        return self._graph(entries, [pause, *(tail.last for _, tail in tails)], owners)

    def _spoken(self, word: str) -> list[tuple[str, ...]]:
        if word not in self._units:
            variants = self._pronunciations[word] if self._tying.needs_dictionary else [()]
            self._units[word] = list(dict.fromkeys(self._tying.units(word, v) for v in variants))
        return self._units[word]

    def _seen_as(self, unit: str) -> str:
        return unit if self._in_context else ANY

    def _add_pause(self) -> int:
        self._states.append(0)
        self._places.append(0)
        return len(self._states) - 1

    def _add_word(
        self, word: str, units: tuple[str, ...], lefts: list[str], rights: list[str]
    ) -> tuple[list[_Run], list[_Run]]:
        """Only the first and last units are repeated for their neighbours."""
        seen = [[self._seen_as(unit)] for unit in units]
        around = [lefts, *seen, rights]
        layers: list[list[_Run]] = []
        for i, unit in enumerate(units):
            ends = (i == 0, i == len(units) - 1)
            runs = [
                self._add_unit((left, unit, right, word), *ends)
                for left in around[i]
                for right in around[i + 2]
            ]
            if layers and len(runs) + len(layers[-1]) > 2:
                self._links += [(before.last, run.first) for before in layers[-1] for run in runs]
            layers.append(runs)
        return layers[0], layers[-1]

    def _add_unit(self, context: Context, starts_word: bool, ends_word: bool) -> _Run:
        key = (context, starts_word, ends_word)
        if (chain := self._chains.get(key)) is None:
            states = self._tying.states(*context)
            known = len(self.places)
            self.places += [Place(context, i, starts_word, ends_word) for i in range(len(states))]
            chain = self._chains[key] = (states, range(known, len(self.places)))
        first = len(self._states)
        self._states += chain[0]
        self._places += chain[1]
        return _Run(first, len(self._states) - 1, context[0], context[2])

    def _graph(self, entries: list[int], finals: list[int], owners: list[int]) -> TranscriptGraph:
        nodes = len(self._states)
        links = np.array(sorted(self._links), np.int32).reshape(-1, 2)
        flags = np.zeros((2, nodes), np.uint8)
        flags[0, entries] = flags[1, finals] = 1
        return TranscriptGraph(
            states=np.array(self._states, np.int32),
            places=np.array(self._places, np.int32),
            words=np.array(owners, np.int32),
            first_link=np.searchsorted(links[:, 0], np.arange(nodes + 1)).astype(np.int32),
            links=np.ascontiguousarray(links[:, 1]),
            is_entry=flags[0],
            is_final=flags[1],
        )
