"""Reading any kind of grammar file."""

import os
import re
from dataclasses import replace

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._language.automata.build import graph_of_expression, graph_of_intents
from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.ngram.graph import graph_of_ngrams
from edge_asr._language.readers import home_assistant, jsgf
from edge_asr._language.readers.arpa import is_arpa, parse_arpa
from edge_asr._language.readers.phrases import parse_phrases
from edge_asr._language.size_limit import SizeLimit, read_source
from edge_asr._language.tags import Tag, TagKind
from edge_asr._language.words import spoken_words

_JSGF = re.compile(r"^[ \t]*(#JSGF\b|(public[ \t]*)?<[^<>\s]+>[ \t]*=)", re.I | re.M)
_YAML = re.compile(r"^intents:[ \t]*(#.*)?$", re.M)
_MANIFEST = re.compile(r"""\s*(\{\s*"|(\w+[\t,;|])*path[\t,;|]\w)""", re.I)


def read_grammar(path: StrPath, *, wake: str | None = None, keep: float = 1.0) -> WordGraph:
    """`keep` is the share of an n-gram model's bigrams and longer n-grams to keep."""
    graph = _read(os.fspath(path), keep)
    return graph if wake is None else _after_wake_phrase(graph, wake)


def _read(file: str, keep: float) -> WordGraph:
    text = read_source(file)
    suffix = os.path.splitext(file)[1].lower()
    if is_arpa(text) or suffix == ".arpa":
        model, places = parse_arpa(text, file)
        return graph_of_ngrams(model.pruned(keep) if keep < 1 else model, places, file)
    limit = SizeLimit()
    limit.count(text, file)
    if _YAML.search(text) or suffix in (".yaml", ".yml"):
        return graph_of_intents(home_assistant.intent_rules(text, file), file, has_fragments=True)
    if _JSGF.search(text) or suffix in jsgf.SUFFIXES:
        return graph_of_intents(jsgf.public_rules(text, file, limit), file)
    if _MANIFEST.match(text[:1000]):
        raise GrammarError(f"{file}: this looks like a manifest or JSON, and not like a grammar")
    return graph_of_expression(parse_phrases(text, file), file)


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
