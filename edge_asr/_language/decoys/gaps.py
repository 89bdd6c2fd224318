"""A word graph seen without its tags: the gaps between words, and the words that join them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from edge_asr._base.text import fold
from edge_asr._language.decoys.sounds import Sounds, Units
from edge_asr._language.decoys.word_lists import Phrase
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.tags import Tag, TagKind

_SKIP, _WAKE = Tag(TagKind.SKIP), Tag(TagKind.WAKE)
_STEPS_PER_ARC = 20  # Following all readings at once may take exponentially many.


class Move(NamedTuple):
    word: str
    target: int
    cost: float
    skipped: bool  # it is part of a skip phrase


class Gaps:
    """A gap is the state in which a word leaves a path, past the tags that must follow it.

    The states of decoys are added after the grammar's own, and are gaps too.
    """

    def __init__(self, graph: WordGraph, sounds: Sounds) -> None:
        self.arcs, self.finals = list(graph.arcs), dict(graph.finals)
        self._own, self._key = len(graph.arcs), sounds.key
        self._moves: dict[int, list[Move]] = {}
        self._endings: dict[int, float] = {}
        self._added: dict[tuple[Arc, ...], int] = {}
        self.start = _after_wake_phrase(graph)
        self.end = self.add_state([])
        self.finals[self.end] = 0.0

        self.order = [self.start]  # breadth first
        self.words_before: dict[int, list[str]] = {self.start: []}
        self._by_word: defaultdict[str, list[tuple[int, Move]]] = defaultdict(list)
        for gap in self.order:
            for move in self.moves(gap):
                if move.target not in self.words_before:
                    self.order.append(move.target)
                    self.words_before[move.target] = []
                if not move.skipped:
                    self.words_before[move.target].append(move.word)
                    self._by_word[move.word].append((gap, move))
        self.words_before.setdefault(0, [])
        self.spellings: dict[str, list[str]] = {}  # of each folded word, in order of first use
        for word in self._by_word:
            self.spellings.setdefault(fold(word), []).append(word)
        self._company = self._find_company()

    def add_state(self, arcs: list[Arc]) -> int:
        self.arcs.append(arcs)
        return len(self.arcs) - 1

    def before(self, phrase: Phrase, target: int) -> int:
        """A state from which the phrase leads to the target."""
        for word in reversed(phrase):
            target = self.shared([Arc(target, word)])
        return target

    def any_of(self, targets: Iterable[int]) -> int:
        first, *others = sorted(set(targets))
        return self.shared([Arc(state, None) for state in (first, *others)]) if others else first

    def shared(self, arcs: list[Arc]) -> int:
        if (key := tuple(arcs)) not in self._added:
            self._added[key] = self.add_state(arcs)
        return self._added[key]

    def is_real(self, state: int) -> bool:
        return state < self._own

    def moves(self, gap: int) -> list[Move]:
        if gap not in self._moves:
            moves = self._moves[gap] = []
            reached, waiting = {gap}, [(gap, 0.0)]
            for state, cost in waiting:
                if state in self.finals:
                    self._endings.setdefault(gap, cost + self.finals[state])
                for target, label, more in self.arcs[state]:
                    if isinstance(label, str):
                        after = self.arcs[target]
                        skipped = bool(after) and after[0].label == _SKIP
                        moves.append(Move(label, self._past_tags(target), cost + more, skipped))
                    elif target not in reached:
                        reached.add(target)
                        waiting.append((target, cost + more))
        return self._moves[gap]

    def ending(self, gap: int) -> float | None:
        """The cost of ending the sentence here, if it can."""
        self.moves(gap)
        return self._endings.get(gap)

    def spans(self, phrase: Phrase) -> Iterator[tuple[int, int]]:
        """The gaps before and after each place where the grammar has a phrase of folded words."""
        for spelling in self.spellings.get(phrase[0], ()):
            for gap, move in self._by_word[spelling]:
                ends = [move.target]
                for word in phrase[1:]:
                    ways = self.spellings.get(word, ())
                    ends = [m.target for end in ends for m in self.moves(end) if m.word in ways]
                yield from ((gap, end) for end in ends)

    def company(self, gap: int) -> Iterable[int]:
        """The gaps that some words which lead to this one may lead to, itself included."""
        if self._company is None:
            return self.order if gap >= self.start else (gap,)
        return self._company.get(gap, (gap,))

    def wake_phrases(self) -> list[Phrase]:
        phrases = []
        for move in self.moves(0) if self.start else ():
            words = [move.word]
            while move.target != self.start:
                (move,) = self.moves(move.target)
                words.append(move.word)
            phrases.append(tuple(words))
        return phrases

    def _past_tags(self, state: int) -> int:
        while len(arcs := self.arcs[state]) == 1 and state not in self.finals:
            label = arcs[0].label
            if not isinstance(label, Tag) or label.kind == TagKind.OPEN or state == self.start:
                break
            state = arcs[0].target
        return state

    def _find_company(self) -> dict[int, set[int]] | None:
        """By subset construction. None if that takes too long."""
        company: defaultdict[int, set[int]] = defaultdict(set)
        subsets = [frozenset([self.start])]
        seen, steps = set(subsets), _STEPS_PER_ARC * (sum(map(len, self._moves.values())) + 100)
        for subset in subsets:
            onward: defaultdict[Units, list[int]] = defaultdict(list)
            for gap in subset:
                if len(subset) > 1:
                    company[gap] |= subset
                steps -= len(self._moves[gap])
                for move in self._moves[gap]:
                    onward[self._key[move.word]].append(move.target)
            if steps < 0:
                return None
            for targets in map(frozenset, onward.values()):
                if targets not in seen:
                    seen.add(targets)
                    subsets.append(targets)
        return company


def _after_wake_phrase(graph: WordGraph) -> int:
    """Every path begins with a wake phrase, or none does."""
    state, seen = 0, set()
    while graph.arcs[state] and state not in seen:
        seen.add(state)
        state, label, _ = graph.arcs[state][0]
        if label == _WAKE:
            return state
    return 0
