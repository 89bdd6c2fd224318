"""Choosing where a word's pronunciations come from."""

import re
from collections.abc import Mapping, Sequence

from edge_asr._errors import GrammarError, warn
from edge_asr._files import StrPath
from edge_asr._lexicon import english
from edge_asr._lexicon.dictionary_file import read_dictionary
from edge_asr._lexicon.letter_to_sound import bundled_model
from edge_asr._lexicon.phones import Pronunciation
from edge_asr._text import fold


class Lexicon:
    """A user's dictionary, then `extra`, then the CMU dictionary."""

    def __init__(
        self,
        dictionary: StrPath | None = None,
        extra: Mapping[str, Sequence[Sequence[str]]] | None = None,
    ) -> None:
        self._entries = {
            fold(word): [tuple(phones) for phones in variants]
            for word, variants in (extra or {}).items()
        }
        if dictionary is not None:
            self._entries |= read_dictionary(dictionary)

    def lookup(self, word: str) -> list[Pronunciation]:
        """The pronunciations that need no guess; empty if there are none."""
        return list(self._entries.get(fold(word)) or english.look_up(fold(word)))

    def guess(self, word: str) -> list[Pronunciation]:
        """Like `pronunciations`, without the warning."""
        if known := self.lookup(word):
            return known
        letters = fold(word)
        if not re.fullmatch("[a-z']*[a-z][a-z']*", letters):
            raise GrammarError(f"cannot pronounce {word!r}; give its phones with --dict")
        spelled = tuple(p for c in letters if c != "'" for p in english.look_up(c + ".")[0])
        return bundled_model().guess(letters) or [spelled]

    def pronunciations(self, word: str) -> list[Pronunciation]:
        if known := self.lookup(word):
            return known
        guessed = self.guess(word)
        warn(f"{word!r} is not in the dictionary; guessed {' '.join(guessed[0])}")
        return guessed
