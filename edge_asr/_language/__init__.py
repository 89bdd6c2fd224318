"""What can be said: pronunciations, grammars and language models, and their word graphs."""

from edge_asr._language.graph import Arc, WordGraph
from edge_asr._language.perplexity import perplexity
from edge_asr._language.readers.read import read_grammar

__all__ = ["Arc", "WordGraph", "perplexity", "read_grammar"]
