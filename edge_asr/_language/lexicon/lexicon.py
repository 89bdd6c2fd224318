"""Choosing where a word's pronunciations come from, and joining those of its parts."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, product, zip_longest

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold
from edge_asr._language.lexicon import abbreviations, english, spelling
from edge_asr._language.lexicon.dictionary_file import read_dictionary
from edge_asr._language.lexicon.g2p import bundled_model
from edge_asr._language.lexicon.normalize import split_word, without_accents, without_symbols
from edge_asr._language.lexicon.numbers import Words
from edge_asr._language.lexicon.phones import VOWELS, Pronunciation

MAX_WORD_LENGTH = 100
MAX_VARIANTS = 8


class Lexicon:
    """English: a user's dictionary, `extra`, the CMU dictionary, text normalisation, then G2P.

    Give words as they were written: capitals mark initialisms.
    """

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

    def prepare(self, words: Iterable[str]) -> None:
        """English words cost no more one at a time."""

    def lookup(self, word: str) -> list[Pronunciation]:
        """The pronunciations that need no guess, plainest first; empty if there are none."""
        return self._written(word, may_guess=False)

    def can_say(self, word: str) -> bool:
        """Whether there is a pronunciation or a guess, once any symbols in it are left out."""
        if word.isascii() and word.isalpha() and len(word) <= MAX_WORD_LENGTH:
            return True
        return any(
            self.lookup(each) or self._written(each, may_guess=True)
            for each in dict.fromkeys([word, without_symbols(word)])
        )

    def guess(self, word: str) -> list[Pronunciation]:
        """As `pronunciations`, without the warning."""
        if found := self.lookup(word) or self._written(word, may_guess=True):
            return found
        if len(word) > MAX_WORD_LENGTH:
            raise GrammarError(
                f"cannot pronounce {word[:20] + '...'!r}: over {MAX_WORD_LENGTH} characters long; "
                "split it, or give its phones with --dict"
            )
        raise GrammarError(f"cannot pronounce {word!r} as English; give its phones with --dict")

    def pronunciations(self, word: str) -> list[Pronunciation]:
        """At least one pronunciation, with a warning if it is guessed, or else a GrammarError."""
        if known := self.lookup(word):
            return known
        guessed = self.guess(word)
        shown = " or ".join(" ".join(phones) for phones in guessed)
        warn(f"{word!r} is not in the dictionary; guessed {shown} (correct it with --dict)")
        return guessed

    def _listed(self, word: str) -> list[Pronunciation]:
        key = fold(word)
        return list(self._entries.get(key) or english.look_up(key))

    def among(self, word: str, vocabulary: Container[str]) -> list[Pronunciation]:
        """Further pronunciations that a grammar's other words make likely: "g" as grams."""
        if fold(word) in self._entries:
            return []
        return self._said(abbreviations.expansions_among(word.removesuffix("."), vocabulary))

    def _said(self, forms: list[Words], may_guess: bool = False) -> list[Pronunciation]:
        return any_of(in_turn(self._plain(w, may_guess) for w in words) for words in forms)

    def _known(self, word: str) -> list[Pronunciation]:
        """As listed, and as what it may be short for. A user's entry stands alone."""
        listed = self._listed(word)
        if fold(word) in self._entries:
            return listed
        expanded = self._said(abbreviations.expansions(word))
        stem = re.sub("'?s$", "", word)
        spelled = []
        if listed and spelling.is_in_capitals(stem):
            spelled = self._spelled(stem.lower())
            spelled = spelled if stem == word else [spelling.with_s(each) for each in spelled]
        elif expanded and not listed and re.fullmatch("[A-Za-z]{2,3}", word):
            spelled = self._spelled(word.lower())
        return list(dict.fromkeys(listed + expanded + spelled))[:MAX_VARIANTS]

    def _written(self, word: str, may_guess: bool) -> list[Pronunciation]:
        if (known := self._known(word)) or len(word) > MAX_WORD_LENGTH:
            return known
        spoken = in_turn(self._said(forms, may_guess) for forms in split_word(word))
        # A word of signs that may all go unsaid, such as "/", must still be said.
        return [phones for phones in spoken if phones]

    def _plain(self, word: str, may_guess: bool) -> list[Pronunciation]:
        """For a word of letters and apostrophes, or a letter's name."""
        if word.endswith("."):
            return self._spelled(word[0].lower())
        if known := self._known(word):
            return known
        letters = without_accents(word)
        if listed := self._listed(letters):
            return _with_final_vowel(listed) if fold(word).endswith("é") else listed
        if letters.endswith("'s") or re.fullmatch("[A-Z]{2,}s", word):
            stem = self._plain(word[:-1].removesuffix("'"), may_guess)
            return [spelling.with_s(phones) for phones in stem]
        if len(pieces := spelling.split_at_capitals(word)) > 1:
            return in_turn(self._plain(piece.strip("'"), may_guess) for piece in pieces)
        if not re.fullmatch("[a-z']+", letters):
            return []
        cased = letters.upper() if word.isupper() else letters
        if spelling.is_initialism(cased):
            return self._spelled(letters)
        if not may_guess:
            return []
        guessed = list(_guess(letters))
        if fold(word).endswith("é"):
            guessed = _with_final_vowel(guessed)
        if not guessed or spelling.may_be_initialism(cased):
            return any_of([guessed, self._spelled(letters)])
        return guessed

    def _spelled(self, letters: str) -> list[Pronunciation]:
        """Letter by letter. Only "a" has another sound than its name when it stands alone."""
        names = ("a." if letter == "a" else letter for letter in letters.replace("'", ""))
        return in_turn(self._listed(name) for name in names)


@lru_cache(maxsize=4096)
def _guess(letters: str) -> tuple[Pronunciation, ...]:
    """Kept, since a list of names that is compiled again has mostly the same ones."""
    return tuple(bundled_model().guess(letters))


def _with_final_vowel(variants: list[Pronunciation]) -> list[Pronunciation]:
    """A final "é" is sounded, so "rosé" is not "rose"."""
    sounded = [phones for phones in variants if phones[-1] in VOWELS]
    return sounded or [(*phones, "EY") for phones in variants]


def in_turn(parts: Iterable[list[Pronunciation]]) -> list[Pronunciation]:
    """The parts one after another, keeping the combinations nearest to their first variants."""
    ranked: list[tuple[int, Pronunciation]] = [(0, ())]
    for variants in parts:
        joined = (
            (rank + place, head + tail)
            for (rank, head), (place, tail) in product(ranked, enumerate(variants))
        )
        ranked = sorted(joined, key=lambda pair: pair[0])[:MAX_VARIANTS]
    return list(dict.fromkeys(phones for _, phones in ranked))


def any_of(alternatives: Iterable[list[Pronunciation]]) -> list[Pronunciation]:
    """The first variant of each alternative, then the second, so that a cut spares them all."""
    merged = chain.from_iterable(zip_longest(*alternatives))
    return list(dict.fromkeys(phones for phones in merged if phones is not None))
