"""Words that keep their own language within another's grammar."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from edge_asr._language.languages.language import AnyLexicon, Entries, Language, language_named


class Loanword(str):
    """It is written as any word is, but differs from the same letters in another language."""

    language: str

    def __new__(cls, text: str, language: str) -> Self:
        word = super().__new__(cls, text)
        word.language = language
        return word

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return str(self), self.language

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Loanword) and self.__getnewargs__() == other.__getnewargs__()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.__getnewargs__())


def like(text: str, word: str) -> str:
    """A word of the text, in the text's language."""
    return Loanword(word, text.language) if isinstance(text, Loanword) else word


class Lexicons:
    """Those of a grammar's language and of its loanwords. `entries` take precedence in all of
    them, and then `own_entries` in the grammar's."""

    def __init__(
        self, language: Language, entries: Entries, own_entries: Entries | None = None
    ) -> None:
        self._code, self._entries = language.code, entries
        self._lexicons = {language.code: language.lexicon({**(own_entries or {}), **entries})}

    def of(self, word: str) -> AnyLexicon:
        code = word.language if isinstance(word, Loanword) else self._code
        if code not in self._lexicons:
            self._lexicons[code] = language_named(code).lexicon(self._entries)
        return self._lexicons[code]

    def can_say(self, word: str) -> bool:
        return self.of(word).can_say(str(word))

    def prepare(self, words: Iterable[str]) -> None:
        by_lexicon = defaultdict(list)
        for word in words:
            by_lexicon[self.of(word)].append(str(word))
        for lexicon, own in by_lexicon.items():
            lexicon.prepare(own)
