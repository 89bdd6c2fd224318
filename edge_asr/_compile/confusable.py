"""Finding commands that sound alike but mean different things, without listing sentences."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import nsmallest
from itertools import islice

from edge_asr._base.errors import warn
from edge_asr._base.text import fold
from edge_asr._compile.boundaries import Boundaries
from edge_asr._compile.pronounce import Pronunciations
from edge_asr._language.automata.skipping import without_skip_phrases
from edge_asr._language.graph import WordGraph
from edge_asr._language.tags import Tag, TagKind

_MOST_WARNINGS = 5
_MOST_CLASHES = 500
_MOST_PAIRS = 400_000  # The search is advisory, and may be quadratic.
_SETTLING_COST = 3.0  # Weights this many nats apart say which of two commands is meant.
_CLOSE_PHONES = "M-N N-NG F-TH V-DH B-V P-B T-D K-G F-V S-Z SH-ZH CH-JH AA-AO IH-EH IH-AH"
_CLOSE: dict[str, list[str]] = {}
for _one, _other in (pair.split("-") for pair in _CLOSE_PHONES.split()):
    _CLOSE.setdefault(_one, []).append(_other)
    _CLOSE.setdefault(_other, []).append(_one)

Path = tuple[str | Tag | float, ...]  # words, tags and costs


@dataclass(eq=False, slots=True)
class _Sound:
    """A node in the prefix tree of the words that may follow a boundary."""

    boundary: int | None = None  # at the root
    children: dict[str, "_Sound"] = field(default_factory=dict)
    words: list[tuple[Path, int]] = field(default_factory=list)  # that end here, and their targets


def warn_of_confusable(graph: WordGraph, pronunciations: Pronunciations) -> None:
    if graph.is_ngram:
        return
    clashes = islice(_Search(graph, pronunciations).clashes(), _MOST_CLASHES)
    for one, other, word in nsmallest(_MOST_WARNINGS, clashes, key=lambda c: len(c[0] + c[1])):
        place = f"{graph.places[word]}: " if word in graph.places else ""
        warn(f'{place}"{one}" and "{other}" sound alike and may be mistaken for each other')


class _Search:
    """Two paths leave a boundary in step, phone by phone, with at most one close phone swapped,
    until they meet again or both end."""

    def __init__(self, graph: WordGraph, pronunciations: Pronunciations) -> None:
        self._boundaries = Boundaries(without_skip_phrases(graph))
        self._pronunciations = pronunciations
        self._trees: dict[int, _Sound] = {}
        self._seen: set[tuple[_Sound, _Sound, bool]] = set()
        kinds = {a.label.kind for arcs in graph.arcs for a in arcs if isinstance(a.label, Tag)}
        has_slots = kinds & {TagKind.OPEN, TagKind.FIXED}
        self._text_is_meaning = len(graph.intents) < 2 and not has_slots

    def clashes(self) -> Iterator[tuple[str, str, str]]:
        """Two whole commands, and a word in which they differ."""
        reported = set()
        for state, lead in self._shortest_paths(0):
            for one, other in self._sound_alikes(state):
                first, second = _words(one), _words(other)
                difference = frozenset(first).symmetric_difference(second)
                if difference in reported or abs(_cost(one) - _cost(other)) >= _SETTLING_COST:
                    continue
                if self._meaning(lead + one) != self._meaning(lead + other):
                    reported.add(difference)
                    texts = sorted(" ".join(_words(lead + path)) for path in (one, other))
                    yield texts[0], texts[1], min(difference or first)

    def _moves(self, start: int) -> Iterator[tuple[Path, str, int]]:
        """The next words, by one run of tags to each, since the runs may be countless."""
        runs: list[tuple[int, Path]] = [(start, ())]
        reached = {start}
        for state, tags in runs:
            boundary = self._boundaries[state]
            for step in boundary.steps:
                move = (*tags, *step.before, step.word, *step.after, step.cost)
                yield move, step.word, step.target
            for epsilon in boundary.epsilons:
                if epsilon.target not in reached:
                    reached.add(epsilon.target)
                    runs.append((epsilon.target, (*tags, *epsilon.tags, epsilon.cost)))

    def _shortest_paths(self, start: int) -> Iterator[tuple[int, Path]]:
        queue: deque[tuple[int, Path]] = deque([(start, ())])
        reached = {start}
        while queue:
            state, path = queue.popleft()
            yield state, path
            for move, _, target in self._moves(state):
                if target not in reached:
                    reached.add(target)
                    queue.append((target, path + move))

    def _tree(self, state: int) -> _Sound:
        if state not in self._trees:
            root = self._trees[state] = _Sound(state)
            for move, word, target in self._moves(state):
                for units in self._pronunciations[word]:
                    node = root
                    for unit in units:
                        node = node.children.get(unit) or node.children.setdefault(unit, _Sound())
                    node.words.append((move, target))
        return self._trees[state]

    def _sound_alikes(self, state: int) -> Iterator[tuple[Path, Path]]:
        """Pairs of ways from a boundary to the end whose first words differ."""
        root = self._tree(state)
        stack: list[tuple[_Sound, _Sound, bool, Path, Path]] = [(root, root, False, (), ())]
        while stack and len(self._seen) < _MOST_PAIRS:
            a, b, swapped, one, other = stack.pop()
            if one and other:
                if fold(_words(one)[0]) == fold(_words(other)[0]):
                    continue
                if ends := self._ends(a.boundary, b.boundary):
                    yield one + ends[0], other + ends[1]
                if a is b and a.boundary is not None:
                    continue
            # Paths that have yet to end a word are all distinct, as they are in one tree.
            if one and other and (a, b, swapped) in self._seen:
                continue
            self._seen.add((a, b, swapped))
            stack += [(self._tree(to), b, swapped, one + move, other) for move, to in a.words]
            if one or a is not b:
                stack += [(a, self._tree(to), swapped, one, other + move) for move, to in b.words]
            for unit, child in a.children.items():
                for heard in (unit,) if swapped else (unit, *_CLOSE.get(unit, ())):
                    if heard in b.children:
                        stack.append(
                            (child, b.children[heard], swapped or heard != unit, one, other)
                        )

    def _ends(self, one: int | None, other: int | None) -> list[Path]:
        """How two paths can end with the same words, if that is plain from where they are."""
        if one is None or other is None:
            return []
        if one == other:
            for state, path in self._shortest_paths(one):
                for ending in self._boundaries[state].endings.values():
                    return [path + ending.tags] * 2
        endings = [list(self._boundaries[state].endings.values()) for state in (one, other)]
        return [choices[0].tags for choices in endings] if all(endings) else []

    def _meaning(self, path: Path) -> object:
        if self._text_is_meaning:
            return _words(path)
        tags, opened = [], []
        for index, item in enumerate(path):
            if not isinstance(item, Tag) or item.kind == TagKind.GUARD:
                continue
            if item.kind == TagKind.OPEN:
                opened.append(index)
                continue
            start = opened.pop() if item.kind in (TagKind.WORDS, TagKind.NUMBER) else index
            tags.append(
                repr((item, _words(path[start:index]) if item.kind == TagKind.WORDS else ()))
            )
        return sorted(tags)


def _words(path: Path) -> list[str]:
    return [item for item in path if isinstance(item, str)]


def _cost(path: Path) -> float:
    return sum(item for item in path if isinstance(item, float))
