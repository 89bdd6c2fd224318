"""An n-gram model as a word graph: a state for each history, an epsilon arc for each back-off."""

import math
import re
from collections import defaultdict
from collections.abc import Callable

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.automata.automaton import reachable
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.ngram.model import END, JOINER, START, Ngram, NgramModel

_NOT_SPEECH = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+|!sil", re.I)
_JOINT = re.compile(rf"(?<=[^{JOINER}])[{JOINER}](?=[^{JOINER}])")


def graph_of_ngrams(
    model: NgramModel,
    places: dict[str, str],
    file: str,
    is_silent: Callable[[str], bool] = lambda word: False,
) -> WordGraph:
    successors: defaultdict[Ngram, dict[str, None]] = defaultdict(dict)
    for ngram in model.probabilities:
        for end, word in enumerate(ngram):  # Other tools may prune an n-gram's prefix.
            successors[ngram[:end]][word] = None
    # A merged word is a chain of its parts, so that results show the original words.
    parts = {word: _JOINT.split(word) for word in model.words if not _NOT_SPEECH.fullmatch(word)}
    if silent := [word for word in parts if is_silent(word)]:
        shown = ", ".join(repr(word[:20]) for word in silent[:5]) + ", ..." * (len(silent) > 5)
        warn(f"{places[silent[0]]}: tokens that are not spoken are left out: {shown}")
        for word in silent:
            del parts[word]
    graph = WordGraph([], {}, is_ngram=True)
    states: dict[Ngram, int] = {}
    histories: list[Ngram] = []

    def arc_to(history: Ngram, label: str | None, probability: float) -> list[Arc]:
        while history not in successors:
            probability *= model.backoffs.get(history, 1.0)
            history = history[1:]
        if probability == 0:
            return []
        if history not in states:
            states[history] = len(graph.arcs)
            graph.arcs.append([])
            histories.append(history)
        return [Arc(states[history], label, -math.log(probability))]

    longest = model.order - 1
    arc_to((START,) if (START,) in successors else (), None, 1.0)
    chains: dict[Arc, int] = {}
    for history in histories:
        arcs = graph.arcs[states[history]]
        for word in successors[history]:
            ngram = (*history, word)
            probability = model.probability(ngram)
            if word == END and probability:
                graph.finals[states[history]] = -math.log(probability)
            if word not in parts:
                continue
            following = ngram[1:] if len(ngram) > longest else ngram
            for target, _, cost in arc_to(following, word, probability):
                for part in reversed(parts[word][1:]):
                    link = Arc(target, part)
                    target = chains.setdefault(link, len(graph.arcs))
                    if target == len(graph.arcs):
                        graph.arcs.append([link])
                arcs.append(Arc(target, parts[word][0], cost))
        if history:
            arcs += arc_to(history[1:], None, model.backoffs.get(history, 1.0))
    if not graph.finals:  # The model has no end mark, or gives it no probability.
        graph.finals = dict.fromkeys(states.values(), 0.0)

    graph = _without_dead_ends(graph)
    spoken = {arc.label for arcs in graph.arcs for arc in arcs}
    graph.places = {part: places[word] for word in parts for part in parts[word] if part in spoken}
    if not graph.places:
        raise GrammarError(f"{file}: the model has nothing that can be said")
    return graph


def _without_dead_ends(graph: WordGraph) -> WordGraph:
    sources: list[list[int]] = [[] for _ in graph.arcs]
    for state, arcs in enumerate(graph.arcs):
        for arc in arcs:
            sources[arc.target].append(state)
    alive = sorted(reachable(graph.finals, sources))
    numbers = {state: number for number, state in enumerate(alive)}
    kept = [
        [Arc(numbers[to], label, cost) for to, label, cost in graph.arcs[state] if to in numbers]
        for state in alive
    ]
    return WordGraph(kept, {numbers[s]: cost for s, cost in graph.finals.items()}, is_ngram=True)
