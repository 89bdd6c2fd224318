"""Reading any kind of grammar file."""

import os
import re
from dataclasses import replace

from edge_asr._errors import GrammarError
from edge_asr._files import StrPath
from edge_asr._grammar import jsgf
from edge_asr._grammar.build import graph_of_expression, graph_of_intents
from edge_asr._grammar.graph import Arc, WordGraph
from edge_asr._grammar.phrases import parse_phrases, spoken_words
from edge_asr._grammar.source import Sources
from edge_asr._tags import Tag, TagKind

_JSGF = re.compile(r"^[ \t]*(#JSGF\b|(public[ \t]*)?<[^<>\s]+>[ \t]*=)", re.I | re.M)


def read_grammar(path: StrPath, *, wake: str | None = None) -> WordGraph:
    file = os.fspath(path)
    sources = Sources()
    text = sources.read(file)
    sources.count(text, file)
    if _JSGF.search(text) or file.lower().endswith(jsgf.SUFFIXES):
        graph = graph_of_intents(jsgf.public_rules(text, file, sources), file)
    else:
        graph = graph_of_expression(parse_phrases(text, file), file)
    return graph if wake is None else _after_wake_phrase(graph, wake)


def _after_wake_phrase(graph: WordGraph, wake: str) -> WordGraph:
    words = [word for _, word in spoken_words(wake)]
    if not words:
        raise GrammarError("the wake phrase has no words")
    labels: list[str | Tag] = [*words, Tag(TagKind.WAKE)]
    shift = len(labels)
    arcs = [[Arc(state + 1, label)] for state, label in enumerate(labels)]
    arcs += [
        [Arc(target + shift, label, cost) for target, label, cost in row] for row in graph.arcs
    ]
    finals = {state + shift: cost for state, cost in graph.finals.items()}
    places = dict.fromkeys(words, "the wake phrase") | graph.places
    return replace(graph, arcs=arcs, finals=finals, places=places)
