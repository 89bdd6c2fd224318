"""What the grammars under test can say: their words and their perplexity."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from edge_asr._base.errors import warn
from edge_asr._compile.blob import describe_blob, unpack_graph
from edge_asr._compile.blob.search_graph import Edge, SearchGraph
from edge_asr._compile.choice_of_model import language_of_blob
from edge_asr._corpus import split_words
from edge_asr._evaluate.scoring import comparable
from edge_asr._language import Arc, WordGraph, perplexity, read_grammar
from edge_asr._language.languages import language_named
from edge_asr._language.tags import DECOY
from edge_asr._recognize.blob_source import BlobSource, is_blob

_MAX_ARCS_FROM_BLOB = 50_000  # Scoring a word may visit all of them.


class Language:
    def __init__(
        self, sources: Sequence[BlobSource], blobs: Sequence[bytes], **options: Any
    ) -> None:
        """The options are those of `read_grammar`."""
        self._graphs = []
        words: set[str] = set()
        for source, blob in zip(sources, blobs, strict=True):
            grammar = _grammar_path(source)
            own: dict[str, Any] = options | {"language": language_of_blob(blob)}
            graph = read_grammar(grammar, **own) if grammar else _word_graph(blob)
            words |= {
                arc.label for arcs in graph.arcs for arc in arcs if isinstance(arc.label, str)
            }
            if grammar or sum(map(len, graph.arcs)) <= _MAX_ARCS_FROM_BLOB:
                self._graphs.append(graph)
        self.spoken = language_named(language_of_blob(blobs[0]))
        self.vocabulary = frozenset(comparable(split_words(" ".join(words)), self.spoken))
        if len(self._graphs) < len(blobs):
            self._graphs = []
            warn("the blob is too large to work out its perplexity; give its grammar for that")

    def perplexity(self, sentences: Iterable[Sequence[str]]) -> float | None:
        """The lowest among the grammars."""
        listed = list(sentences)
        return min(
            filter(None, (perplexity(graph, listed) for graph in self._graphs)), default=None
        )

    def forbids(self, sentence: Sequence[str]) -> bool:
        return bool(self._graphs) and self.perplexity([sentence]) is None


def _grammar_path(source: BlobSource) -> Path | None:
    if isinstance(source, bytes | bytearray | memoryview):
        return None
    path = Path(source)
    return path if os.path.isfile(path) and not is_blob(os.fspath(path)) else None


def _word_graph(blob: bytes) -> WordGraph:
    """The blob's graph without its sounds, wake phrase, decoys, or model's weight and penalty."""
    graph, notes = unpack_graph(blob), describe_blob(blob)
    weight, penalty = notes["grammar_weight"] or 1.0, notes["word_penalty"]
    nodes = [graph.after_wake or 0]
    numbers = {nodes[0]: 0}
    words = WordGraph([], {})
    for node in nodes:
        arcs = set()
        for edge in filter(_is_real, graph.edges[node]):
            target, word, cost = _follow_chain(graph, edge)
            if target not in numbers:
                numbers[target] = len(nodes)
                nodes.append(target)
            arcs.add(Arc(numbers[target], word, (cost - penalty * bool(word)) / weight))
        words.arcs.append(list(arcs))
        if node in graph.finals:
            words.finals[numbers[node]] = graph.finals[node].cost / weight
    return words


def _is_real(edge: Edge) -> bool:
    return edge.label is None or DECOY not in edge.label.tags


def _follow_chain(graph: SearchGraph, edge: Edge) -> tuple[int, str | None, float]:
    """Go on to the next word or choice."""
    cost = 0.0
    for _ in graph.states:
        cost += edge.cost
        word, onward = edge.label.word if edge.label else None, graph.edges[edge.target]
        if word or len(onward) != 1 or edge.target in graph.finals or not _is_real(onward[0]):
            break
        edge = onward[0]
    return edge.target, word, cost
