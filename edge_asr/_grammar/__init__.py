"""Grammars and language models, read into word graphs."""

from edge_asr._grammar.graph import Arc, WordGraph
from edge_asr._grammar.perplexity import perplexity
from edge_asr._grammar.read import read_grammar

__all__ = ["Arc", "WordGraph", "perplexity", "read_grammar"]
