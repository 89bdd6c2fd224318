"""The search graph as a run of 32-bit words."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from edge_asr._base.errors import ModelError
from edge_asr._compile.blob.search_graph import ANY_SPEECH, NON_EMITTING, Edge, Label, SearchGraph
from edge_asr._language.automata.automaton import reachable
from edge_asr._language.tags import DECOY, Tag, TagKind
from edge_asr._runtime.decoder import UNITS_PER_NAT

_NODE, _ARC, _COST, _LABEL = range(4)
_FALLS_THROUGH, _NON_EMITTING, _FINAL, _EXTENSIBLE, _AWAKE, _WILDCARD = (
    1 << bit for bit in range(2, 8)
)
_SENONE_SHIFT = 8
_END = 2**30 - 1
_LEVELS = 4096
_COST_ZERO = 2**15
_SKIP = Tag(TagKind.SKIP)


def _epsilon_levels(graph: SearchGraph) -> dict[int, int]:
    """For each non-emitting state, the longest chain of epsilon arcs that leads to it."""
    onward = {
        node: [
            edge.target for edge in graph.edges[node] if graph.states[edge.target] == NON_EMITTING
        ]
        for node, state in enumerate(graph.states)
        if state == NON_EMITTING
    }
    levels, unvisited = dict.fromkeys(onward, 0), dict.fromkeys(onward, 0)
    for targets in onward.values():
        for target in targets:
            unvisited[target] += 1
    ready = [node for node, arcs in unvisited.items() if not arcs]
    for node in ready:
        for target in onward[node]:
            levels[target] = max(levels[target], levels[node] + 1)
            unvisited[target] -= 1
            if not unvisited[target]:
                ready.append(target)
    if len(ready) < len(levels) or max(levels.values()) >= _LEVELS:
        raise ModelError(f"the graph can take more than {_LEVELS} steps in a row without a sound")
    return levels


def _only_skipping(graph: SearchGraph) -> set[int]:
    """The final nodes from which no command goes on. They get no longer pause for it."""

    def says_word(edge: Edge) -> bool:
        return edge.label is not None and bool(edge.label.word) and _SKIP not in edge.label.tags

    sources: list[list[int]] = [[] for _ in graph.edges]
    speaking, waiting = [], list(graph.finals)
    for node in waiting:  # What lies past the first word that is said does not matter.
        if any(map(says_word, graph.edges[node])):
            speaking.append(node)
            continue
        for edge in (e for e in graph.edges[node] if not (e.label and DECOY in e.label.tags)):
            if not sources[edge.target] and edge.target not in graph.finals:
                waiting.append(edge.target)
            sources[edge.target].append(node)
    return graph.finals.keys() - reachable(speaking, sources)


def _notes(edge: Edge, label_number: Callable[[Label], int]) -> list[int]:
    words = []
    if cost := round(edge.cost * UNITS_PER_NAT):
        words.append(min(max(cost + _COST_ZERO, 0), 2 * _COST_ZERO - 1) << 16 | _COST)
    if edge.label is not None:
        words.append(label_number(edge.label) << 2 | _LABEL)
    return words


def pack_graph(
    graph: SearchGraph, senones: Mapping[int, int], label_number: Callable[[Label], int]
) -> bytes:
    levels, complete = _epsilon_levels(graph), _only_skipping(graph)
    words: list[int] = []
    offsets, arcs = [], []
    for node, (state, edges) in enumerate(zip(graph.states, graph.edges, strict=True)):
        offsets.append(len(words))
        words.append(
            levels[node] << _SENONE_SHIFT | _NON_EMITTING
            if node in levels
            else senones[state] << _SENONE_SHIFT
        )
        flags = _AWAKE if node == graph.after_wake else 0
        if state == ANY_SPEECH:
            flags |= _WILDCARD
        if node in graph.finals:
            flags |= _FINAL | (_EXTENSIBLE if edges and node not in complete else 0)
            words += [*_notes(graph.finals[node], label_number), _END << 2 | _ARC]
        # It is followed last, so it must be the last to that node: order settles homophones.
        next_door = None
        for edge in edges:
            if edge.target == node + 1:
                next_door = edge
        for edge in edges:
            if edge is next_door:
                continue
            if edge.cost or edge.label is not None:
                words += _notes(edge, label_number)
            arcs.append(len(words))
            words.append(edge.target)
        if next_door is not None:
            flags |= _FALLS_THROUGH
            if next_door.cost or next_door.label is not None:
                words += _notes(next_door, label_number)
        words[offsets[-1]] |= flags
    packed = np.array([*words, _NODE], "<u4")
    packed[arcs] = np.array(offsets, "<u4")[packed[arcs]] << 2 | _ARC
    return packed.tobytes()


def _words(section: bytes) -> np.ndarray:
    return np.frombuffer(section, "<u4", len(section) // 4)


def count_graph(section: bytes) -> tuple[int, int]:
    """Its nodes and its arcs."""
    words = _words(section)[:-1]
    nodes = words[words & 3 == _NODE]
    written = (words & 3 == _ARC) & (words >> 2 != _END)
    return len(nodes), int(written.sum() + np.count_nonzero(nodes & _FALLS_THROUGH))


def read_graph_words(
    section: bytes, labels: Sequence[Label | None], intents: list[str]
) -> SearchGraph:
    words = _words(section)
    numbers = (np.cumsum(words & 3 == _NODE) - 1).tolist()
    graph = SearchGraph([], [], {}, intents)
    head, cost, label = 0, 0.0, None
    for at, word in enumerate(words.tolist()):
        kind, value, node = word & 3, word >> 2, numbers[at]
        if kind == _COST:
            cost = ((word >> 16) - _COST_ZERO) / UNITS_PER_NAT
            continue
        if kind == _LABEL:
            label = labels[value]
            continue
        if kind == _NODE:
            if head & _FALLS_THROUGH:
                graph.edges[-1].append(Edge(node, cost, label))
            head = word
            graph.states.append(NON_EMITTING if word & _NON_EMITTING else word >> _SENONE_SHIFT)
            graph.edges.append([])
            graph.after_wake = node if word & _AWAKE else graph.after_wake
        elif value == _END:
            graph.finals[node] = Edge(0, cost, label)
        else:
            graph.edges[node].append(Edge(numbers[value], cost, label))
        cost, label = 0.0, None
    del graph.states[-1], graph.edges[-1]
    return graph
