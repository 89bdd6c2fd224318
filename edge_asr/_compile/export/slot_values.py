"""The texts that each slot of a blob can hold, read back from its graph."""

from collections import defaultdict
from collections.abc import Iterator

from edge_asr._base.text import GARBAGE
from edge_asr._compile.blob import unpack_graph
from edge_asr._compile.blob.search_graph import Label, SearchGraph
from edge_asr._language.automata.automaton import reachable
from edge_asr._language.tags import DECOY, Tag, TagKind

MOST_VALUES = 256
_MOST_WORDS = 24  # A loop would go on for ever.
_DEPTHS = {TagKind.WORDS: 1, TagKind.NUMBER: 1, TagKind.OPEN: -1}  # on the way back

Steps = tuple[Tag | str, ...]  # the tags of an arc, then its word
Arcs = dict[int, list[tuple[int, Steps]]]  # by their target: each source, and what it passes
Place = tuple[int, Steps]  # a node, and what has been passed of an arc from it


def slot_values(blob: bytes) -> dict[str, list[str]]:
    """Sorted. A slot of numbers, of wildcards or of more than MOST_VALUES texts is left out."""
    arcs = _command_arcs(unpack_graph(blob))
    texts: dict[str, set[str]] = defaultdict(set)
    ends: dict[str, set[Place]] = defaultdict(set)
    for source, steps in (arc for each in arcs.values() for arc in each):
        for at, tag in enumerate(steps):
            if isinstance(tag, Tag) and tag.kind == TagKind.WORDS:
                ends[tag.name].add((source, steps[:at]))
            elif isinstance(tag, Tag) and tag.kind == TagKind.FIXED and isinstance(tag.value, str):
                texts[tag.name].add(tag.value)
    for slot, places in ends.items():
        for words in _words_before(places, arcs):
            texts[slot].add(" ".join(words))
            if len(words) > _MOST_WORDS or len(texts[slot]) > MOST_VALUES:
                del texts[slot]
                break
    listed = {slot: sorted(t for t in found if GARBAGE not in t) for slot, found in texts.items()}
    return {slot: found for slot, found in listed.items() if 0 < len(found) <= MOST_VALUES}


def _command_arcs(graph: SearchGraph) -> Arcs:
    """Those of a path that is no decoy. Ending is an arc to a node after the last."""
    end = len(graph.edges)
    onward = [[(edge.target, edge.label) for edge in edges] for edges in graph.edges]
    for node, final in graph.finals.items():
        onward[node].append((end, final.label))
    onward = [[(to, x) for to, x in each if not (x and DECOY in x.tags)] for each in [*onward, []]]
    arcs: Arcs = {node: [] for node in range(end + 1)}
    for source in reachable([0], [[target for target, _ in each] for each in onward]):
        for target, label in onward[source]:
            arcs[target].append((source, _steps(label)))
    alive = reachable([end], [[source for source, _ in each] for each in arcs.values()])
    return {node: arcs[node] for node in alive}


def _steps(label: Label | None) -> Steps:
    if label is None:
        return ()
    is_shown = Tag(TagKind.SKIP) not in label.tags
    return (*label.tags, label.word) if label.word and is_shown else label.tags


def _words_before(places: set[Place], arcs: Arcs) -> Iterator[tuple[str, ...]]:
    """On each way back to the slot's opening, as the runtime joins them, or until too many."""
    waiting: list[tuple[Place, int, tuple[str, ...]]] = [(place, 1, ()) for place in places]
    seen = set(waiting)
    while waiting:
        (node, steps), depth, words = waiting.pop()
        for step in reversed(steps):
            if isinstance(step, str):
                words = (step, *words)
            elif not (depth := depth + _DEPTHS.get(step.kind, 0)):
                break
        if not depth or len(words) > _MOST_WORDS:
            yield words
        elif depth <= _MOST_WORDS:  # Only a made-up blob closes slots in a loop with no word.
            earlier = {(place, depth, words) for place in arcs[node]} - seen
            seen |= earlier
            waiting += earlier
