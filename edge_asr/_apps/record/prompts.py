"""Choosing a few of a grammar's sentences that cover its words and sounds."""

import random
from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from edge_asr._base.errors import GrammarError
from edge_asr._base.text import fold
from edge_asr._language.automata.skipping import without_skip_phrases
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.languages.language import AnyLexicon
from edge_asr._language.wildcard import WILDCARD

USUAL_COUNT, LARGEST_DEFAULT_COUNT = 30, 100
_CANDIDATES = 1000
_LONG_SENTENCE = 10  # After this many words a sentence takes the shortest way to its end.

_Sentence = tuple[str, ...]
_Routes = dict[int, _Sentence]


class Prompt(NamedTuple):
    text: str
    phones: int


def choose_prompts(graph: WordGraph, lexicon: AnyLexicon, count: int | None = None) -> list[Prompt]:
    """Always the same list for a grammar, best first; a larger count only extends it.

    Without a count there are USUAL_COUNT, and more while some word has not been said.
    """

    @cache
    def sounds(word: str) -> tuple[str, ...]:
        known = lexicon.lookup(word)
        return known[0] if known else tuple(fold(word))  # Letters serve for any language.

    candidates = {}
    for sentence in _sample_sentences(_without_wildcards(without_skip_phrases(graph))):
        phones = [phone for word in sentence for phone in sounds(word)]
        units = {*phones, *pairwise(["", *phones, ""])}
        candidates[Prompt(" ".join(sentence), len(phones))] = (set(sentence), units)
    if not candidates:
        lack = " but with wildcards" * (WILDCARD in graph.places)
        raise GrammarError(f"the grammar has no sentence to record{lack}")
    said = Counter({word: 0 for words, _ in candidates.values() for word in words})
    heard: Counter[object] = Counter()

    def worth(prompt: Prompt) -> tuple[int, int, int]:
        """The words said least decide first, then the phones and pairs of phones heard least."""
        words, units = candidates[prompt]
        times = [said[word] for word in words]
        novelty = sum(10**9 // (1 + heard[unit]) ** 3 for unit in units)
        return -min(times), times.count(min(times)), novelty

    prompts: list[Prompt] = []
    while len(prompts) < (count or (USUAL_COUNT if all(said.values()) else LARGEST_DEFAULT_COUNT)):
        prompts.append(max(candidates, key=worth))
        words, units = candidates[prompts[-1]]
        said.update(words)
        heard.update(units)
    return prompts


def _without_wildcards(graph: WordGraph) -> WordGraph:
    """A prompt is the transcript of its recording."""
    return replace(graph, arcs=[[a for a in row if a.label != WILDCARD] for row in graph.arcs])


def _sample_sentences(graph: WordGraph) -> list[_Sentence]:
    """Random sentences, each steered through one word so that rare branches are not missed."""
    chance = random.Random(0)
    edges = [(state, arc) for state, arcs in enumerate(graph.arcs) for arc in arcs]
    beginnings = _shortest_routes([0], ((state, arc.target, arc) for state, arc in edges))
    endings = _shortest_routes(graph.finals, ((arc.target, state, arc) for state, arc in edges))
    chance.shuffle(edges)
    through = {
        arc.label: (state, arc)
        for state, arc in edges
        if _words(arc) and state in beginnings and arc.target in endings
    }
    if not through:
        return []
    starts = [(beginnings[state] + _words(arc), arc.target) for state, arc in through.values()]
    sentences = []
    for sentence, state in (starts + [((), 0)] * _CANDIDATES)[:_CANDIDATES]:
        while len(sentence) < _LONG_SENTENCE:
            arcs = [arc for arc in graph.arcs[state] if arc.target in endings]
            choice = chance.randrange(len(arcs) + (state in graph.finals))
            if choice == len(arcs):
                break
            sentence, state = sentence + _words(arcs[choice]), arcs[choice].target
        sentences.append(sentence + endings[state][::-1])
    return [sentence for sentence in dict.fromkeys(sentences) if sentence]


def _shortest_routes(origins: Iterable[int], edges: Iterable[tuple[int, int, Arc]]) -> _Routes:
    """The words on a route of fewest arcs from an origin to each state that can be reached."""
    onward: dict[int, list[tuple[int, Arc]]] = {}
    for source, target, arc in edges:
        onward.setdefault(source, []).append((target, arc))
    routes: _Routes = dict.fromkeys(origins, ())
    waiting = deque(routes)
    while waiting:
        state = waiting.popleft()
        for target, arc in onward.get(state, []):
            if target not in routes:
                routes[target] = routes[state] + _words(arc)
                waiting.append(target)
    return routes


def _words(arc: Arc) -> _Sentence:
    return (arc.label,) if isinstance(arc.label, str) else ()
