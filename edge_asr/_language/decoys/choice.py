"""Choosing the decoys that there is room for, and adding them to a word graph."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from itertools import islice, takewhile

from edge_asr._base.text import fold
from edge_asr._language.decoys.branches import Branch, Brancher
from edge_asr._language.decoys.gaps import Gaps
from edge_asr._language.decoys.kinds import (
    AFTER_WAKING_COST,
    COSTS,
    LEADING,
    SPOTTED_COST,
    Decoy,
    Kinds,
)
from edge_asr._language.decoys.sounds import Pronouncer, Sounds, Units
from edge_asr._language.decoys.word_lists import WordLists
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.tags import DECOY, Tag, TagKind

_MOST_COPIES = 2  # of a decoy's word. Past that, one copy leads on to what follows any.
_LARGEST_SHARE = 0.5  # of the room, for one kind
_FEW_WORDS = 2
_HEAD_START, _UNLIKE, _MOST_COMPARED = 9.5, 40, 60  # nats; about four sounds; words
_SHARED_FROM = 3  # So many words that lead to one state get a state before them, for any gap.
# About what each takes in a flat graph.
_WORD_BYTES, _UNIT_BYTES, _BRANCH_BYTES, _GAP_BYTES = 18, 4.5, 1.5, 30
_MOST_DOOR_ARCS = 60


@dataclass
class DecoyGraph:
    """States that go beside those of a word graph, and whose arcs may lead back into it."""

    doors: dict[int, Arc] = field(default_factory=dict)  # by the state that they leave
    arcs: dict[int, list[Arc]] = field(default_factory=dict)  # with words or epsilons
    end: int = -1  # the one final state
    words_before: Mapping[int, list[str]] = field(default_factory=dict)  # of the graph's states
    # The first words of the decoys that follow a word into a state, by rank, where they are few.
    words_after: dict[tuple[str, int], list[str]] = field(default_factory=dict)
    # The words, with their targets, that are added to a command, and replace no part of it.
    leading: set[tuple[str, int]] = field(default_factory=set)
    before_pause: set[int] = field(default_factory=set)  # states at which people often stop
    pronunciations: dict[str, list[Units]] = field(default_factory=dict)


class Decoys:
    """A grammar's decoys in order of rank, as many as take about `room` bytes."""

    def __init__(
        self,
        graph: WordGraph,
        pronunciations: Mapping[str, list[Units]],
        pronounce: Pronouncer,
        lists: WordLists,
        room: float,
        *,
        spotted: bool = False,
    ) -> None:
        self._is_spotted = spotted
        self._sounds = Sounds(pronunciations, pronounce, lists)
        self._gaps = Gaps(graph, self._sounds)
        brancher = Brancher(self._gaps, self._sounds, lists.minor_words)
        self._numerals = {w for g in lists.numbers.values() for p in g.phrases for w in p}
        self._chosen: list[Decoy] = []
        self._said: set[tuple[str, int]] = set()
        taken: set[Branch] = set()
        left: set[int] = set()
        spent: defaultdict[str, float] = defaultdict(float)
        share = room * _LARGEST_SHARE
        for kind, found in Kinds(self._gaps, self._sounds, brancher, lists).ranked(spotted=spotted):
            branches = [b for b in self._with_few_copies(found) if b not in taken]
            said = self._words(branches, self._said)
            gaps = {branch.gap for branch in branches}
            size = sum(_WORD_BYTES + _UNIT_BYTES * len(self._sounds.of(w)[0]) for w, _ in said)
            size += _BRANCH_BYTES * len(branches) + sum(map(self._door_bytes, gaps - left))
            fits = size <= room and spent[kind] < share
            if fits and (branches := [b for b in branches if not brancher.sounds_real(b)]):
                self._chosen.append(Decoy(kind, branches))
                self._said |= said
                taken.update(branches)
                left |= gaps
                room -= size
                spent[kind] += min(size, share / 2)  # The first number brings all their words.
            if room < share / 30:
                break
        # So many are never shed unasked: a range without its decoys gives wrong values.
        has_range = any(
            isinstance(arc.label, Tag) and arc.label.kind == TagKind.NUMBER
            for arcs in graph.arcs
            for arc in arcs
        )
        kinds = [decoy.kind for decoy in self._chosen]
        first = kinds.index("numbers") if has_range and "numbers" in kinds else len(kinds)
        run = list(takewhile(("numbers", "units").__contains__, kinds[first:]))
        self.needed = first + len(run) if run else 0

    def __len__(self) -> int:
        return len(self._chosen)

    def kinds(self, start: int) -> list[str]:
        """Of the decoys from that rank on."""
        return list(dict.fromkeys(decoy.kind for decoy in self._chosen[start:]))

    def graph(self, count: int) -> DecoyGraph:
        """Of the first decoys."""
        gaps = self._gaps
        graph = DecoyGraph(end=gaps.end, words_before=gaps.words_before)
        leaving: defaultdict[int, dict[tuple[str, int], Arc]] = defaultdict(dict)
        for kind, branches in self._chosen[:count]:
            if kind in LEADING:
                graph.leading |= self._words(branches)
            for gap, word, target, before in branches:
                leaving[gap].setdefault(
                    (word, target), Arc(target, word, self._cost(kind, gap, word))
                )
                few = gaps.words_before[gap] if len(gaps.words_before[gap]) <= _FEW_WORDS else []
                for own in few or gaps.spellings.get(fold(before), []):
                    graph.words_after.setdefault((own, gap), []).append(word)
        for gap, arcs in leaving.items():
            # A decoy must not gain by avoiding the weight of the word that it stands in for.
            weights = [
                move.cost
                for move in gaps.moves(gap)
                if not move.skipped and move.word not in self._numerals
            ]
            graph.doors[gap] = Arc(
                self._door(arcs.values()), DECOY, max([gaps.ending(gap) or 0, *weights])
            )
        for state in self._states_from(door.target for door in graph.doors.values()):
            graph.arcs[state] = gaps.arcs[state]
            words = (arc.label for arc in gaps.arcs[state] if isinstance(arc.label, str))
            graph.pronunciations |= {word: self._sounds.of(word) for word in words}
        targets = {arc.target for arcs in graph.arcs.values() for arc in arcs} - graph.arcs.keys()
        graph.before_pause = {s for s in targets if s == gaps.start or gaps.ending(s) is not None}
        return graph

    def _cost(self, kind: str, gap: int, word: str) -> float:
        """If a unit that sounds nothing like the right one matches nearly as well, neither was
        heard, and a wrong unit is a wrong value many times over. So it gets a head start."""
        if kind == "negations" and gap == self._gaps.start != 0:
            return AFTER_WAKING_COST
        if kind == "negations" and self._is_spotted:
            return SPOTTED_COST
        if kind != "units":
            return COSTS[kind]
        moves = islice(self._gaps.moves(gap), _MOST_COMPARED)
        nearest = min((self._sounds.distance(word, move.word) for move in moves), default=0)
        return COSTS[kind] - _HEAD_START * (nearest >= _UNLIKE)

    def _door_bytes(self, gap: int) -> float:
        return _GAP_BYTES + _BRANCH_BYTES * min(len(self._gaps.words_before[gap]), _MOST_DOOR_ARCS)

    def _door(self, arcs: Iterable[Arc]) -> int:
        alike: defaultdict[tuple[int, float], list[Arc]] = defaultdict(list)
        for arc in sorted(arcs):
            alike[arc.target, arc.cost].append(arc)
        ways = []
        for (_, cost), group in alike.items():
            if len(group) >= _SHARED_FROM:
                group = [Arc(self._gaps.shared([a._replace(cost=0.0) for a in group]), None, cost)]
            ways += group
        return self._gaps.shared(ways)

    def _states_from(self, starts: Iterable[int]) -> list[int]:
        """The decoys' own states that can be reached."""
        gaps = self._gaps
        found = [state for state in dict.fromkeys(starts) if not gaps.is_real(state)]
        seen = set(found)
        for state in found:
            for target, _, _ in gaps.arcs[state]:
                if target not in seen and not gaps.is_real(target):
                    seen.add(target)
                    found.append(target)
        return found

    def _with_few_copies(self, branches: list[Branch]) -> list[Branch]:
        targets: defaultdict[str, set[int]] = defaultdict(set)
        for branch in branches:
            targets[branch.word].add(branch.target)
        merged = {
            word: self._gaps.any_of(own)
            for word, own in targets.items()
            if sum((word, target) not in self._said for target in own) > _MOST_COPIES
        }
        return list(
            dict.fromkeys(b._replace(target=merged.get(b.word, b.target)) for b in branches)
        )

    def _words(
        self, branches: Iterable[Branch], known: Set[tuple[str, int]] = frozenset()
    ) -> set[tuple[str, int]]:
        """Each word that the branches add to those known, with its target."""
        said = {(branch.word, branch.target) for branch in branches} - known
        for state in self._states_from([target for _, target in said]):
            said |= {(word, to) for to, word, _ in self._gaps.arcs[state] if isinstance(word, str)}
        return said - known
