"""Languages: how each says its words, numbers and signs."""

from edge_asr._language.languages.language import ENGLISH, Language, language_named, languages_with
from edge_asr._language.languages.loanwords import Lexicons, Loanword

__all__ = ["ENGLISH", "Language", "Lexicons", "Loanword", "language_named", "languages_with"]
