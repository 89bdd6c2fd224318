"""From written words to phones."""

from edge_asr._language.lexicon.dictionary_file import read_dictionary
from edge_asr._language.lexicon.lexicon import Lexicon

__all__ = ["Lexicon", "read_dictionary"]
