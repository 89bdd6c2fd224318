"""The lexicon of a language other than English: text normalisation, and then eSpeak NG."""

import re
import unicodedata
from collections.abc import Container, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property

from edge_asr._base.errors import GrammarError, warn
from edge_asr._base.text import fold
from edge_asr._language.languages.numerals import MAX_SPELLED, Numerals
from edge_asr._language.lexicon import espeak, ipa
from edge_asr._language.lexicon.lexicon import MAX_VARIANTS, MAX_WORD_LENGTH, any_of, in_turn
from edge_asr._language.lexicon.normalize import without_symbols
from edge_asr._language.lexicon.phones import Pronunciation

_Forms = list[list[str]]  # the ways to say a part of a word, each as plain words

_SIGNS = "%&+=@°€$£"
_LONGEST_INITIALISM = 5
_PLAIN_MARKS = str.maketrans("\u2018\u2019\u02bc\u00b4`\u2212\u2010\u2011", "'''''---")
_LATIN = re.compile("([A-Za-z\u00c0-\u02af\u1e00-\u1eff][A-Za-z\u00c0-\u036f\u1e00-\u1eff'-]*)")
# These match a word's shape, in which "a" and "A" stand for any letter, and "0" for any digit.
_PART = re.compile(
    r"(?P<clock>00?:00(?!0))"
    r"|(?P<grouped>0{1,3}([.,']000)+(?!0))"
    r"|(?P<number>(^-)?0+([.,]0+)?)"
    r"|(?P<letters>°[Aa](?![Aa])|A+(?=Aaa)|(A*a+|A+)(['-]A?a+)*'?)"
    rf"|(?P<sign>[{_SIGNS}])"
    r"|(?P<unread>\?)"
)


class EspeakLexicon:
    """Has the methods of Lexicon, and gives the shared phones. `written` holds the words for signs
    and abbreviations."""

    def __init__(
        self,
        code: str,
        numerals: Numerals,
        written: Mapping[str, Sequence[str]],
        entries: Mapping[str, Sequence[Sequence[str]]] | None = None,
    ) -> None:
        self._code, self._numerals = code, numerals
        self._written = {fold(short): [*map(str.split, said)] for short, said in written.items()}
        self._entries = {fold(w): [*map(tuple, said)] for w, said in (entries or {}).items()}

    @cached_property
    def _voice(self) -> espeak.Voice:
        if (name := espeak.voice_for(self._code)) is None:
            raise GrammarError(
                f"eSpeak NG has no language {self._code!r} ('{espeak.PROGRAM} --voices' lists its "
                "own); without it, --dict must give each word in IPA"
            )
        if espeak.misreads(name):
            warn(f"eSpeak NG misreads most words of {self._code}; give them in IPA with --dict")
        return espeak.voice(name)

    def prepare(self, words: Iterable[str]) -> None:
        """Has eSpeak NG read them all in one run."""
        if plain := [_as_read(each) for word in words for each in self._unlisted(word)]:
            self._voice.read_all(plain)

    def can_say(self, word: str) -> bool:
        """Once any symbols in it are left out."""
        return any(
            self._parts(each) and all(map(self._is_legible, self._unlisted(each)))
            for each in dict.fromkeys([word, without_symbols(word)])
        )

    def _is_legible(self, plain: str) -> bool:
        """Letters are judged by their script, since running the program for each word is slow."""
        if plain[0] in _SIGNS:
            return bool(self._voice.read(plain).variants)
        return self._voice.is_legible(plain)

    def lookup(self, word: str) -> list[Pronunciation]:
        self.prepare([word])
        return in_turn(map(self._said, parts)) if (parts := self._parts(word)) else []

    def guess(self, word: str) -> list[Pronunciation]:
        if found := self.lookup(word):
            return found
        raise GrammarError(
            f"cannot pronounce {word[:40]!r} in the language {self._code}; "
            "give it in IPA with --dict"
        )

    def pronunciations(self, word: str) -> list[Pronunciation]:
        found = self.guess(word)
        readings = (self._voice.read(_as_read(each)) for each in self._unlisted(word))
        if other := next((each.borrowed_from for each in readings if each.borrowed_from), None):
            warn(
                f"{word!r} is taken for a word of the language {other}: {' '.join(found[0])} "
                "(correct it with --dict)"
            )
        return found

    def among(self, word: str, vocabulary: Container[str]) -> list[Pronunciation]:
        return []

    def _unlisted(self, word: str) -> list[str]:
        plain = (each for forms in self._parts(word) for form in forms for each in form)
        return [each for each in plain if fold(each) not in self._entries]

    def _said(self, forms: _Forms) -> list[Pronunciation]:
        return any_of(in_turn(map(self._plain, form)) for form in forms)

    def _plain(self, word: str) -> list[Pronunciation]:
        if listed := self._entries.get(fold(word)):
            return listed
        variants = self._voice.read(_as_read(word)).variants
        if word.startswith("-") and variants == self._voice.read(word[1:]).variants:
            return []  # It has no word for the sign.
        if not word.endswith("'"):
            return variants
        return [each[:-1] if each[1:] and each[-1] in ipa.VOWELS else each for each in variants]

    def _parts(self, word: str) -> list[_Forms]:
        """None if some character cannot be said."""
        if fold(word) in self._entries:
            return [[[word]]]
        if fold(word) in self._written:
            return [self._letters(word)]
        text = unicodedata.normalize("NFC", word.translate(_PLAIN_MARKS))
        matches = list(_PART.finditer("".join(map(_shape, text))))
        if len(word) > MAX_WORD_LENGTH or any(match["unread"] for match in matches):
            return []
        readers = {"clock": self._clock, "grouped": self._grouped, "number": self._number}
        return [
            readers.get(str(m.lastgroup), self._letters)(text[m.start() : m.end()]) for m in matches
        ]

    def _letters(self, text: str) -> _Forms:
        """Or a sign."""
        forms = list(self._written.get(fold(text), ()))
        if fold(text) in self._entries or not forms or text.isalpha():
            forms.append([text] if fold(text) in self._entries else _by_script(text))
        is_short = text.isalpha() and 1 < len(text) <= _LONGEST_INITIALISM
        if is_short and text.isupper() and fold(text) not in self._entries:
            forms.append([*text])
        return forms

    def _spelled(self, number: int | Decimal) -> _Forms:
        return [text.split() for text in self._numerals.spellings(number)[:MAX_VARIANTS]]

    def _number(self, text: str) -> _Forms:
        digits = [word for c in text if c.isdecimal() for word in self._spelled(int(c))[0]]
        number = Decimal(text.replace(",", "."))
        if abs(number) > MAX_SPELLED or (text.isdecimal() and text[1:] and not int(text[0])):
            return [digits]
        return self._spelled(number) + [digits] * (text.isdecimal() and len(text) > 2)

    def _grouped(self, text: str) -> _Forms:
        """Which mark parts thousands, and which decimals, differs from place to place."""
        whole = self._number(re.sub(r"\D", "", text))[:2]
        return whole + (self._number(text)[:2] if re.fullmatch(r"\d+[.,]\d+", text) else [])

    def _clock(self, text: str) -> _Forms:
        hour, minute = map(int, text.split(":"))
        links: _Forms = [*self._written.get(":", ()), []]
        return [
            [*hours, *link, *(self._spelled(minute)[0] if minute else ())]
            for hours in self._spelled(hour)[:2]
            for link in links
        ]


def _shape(character: str) -> str:
    category = unicodedata.category(character)
    if character in _SIGNS or character in ".,:'-":
        return character
    if category[0] in "LM" and character not in "\ufe0e\ufe0f\u20e3":  # Those go with emoji.
        return "A" if category == "Lu" else "a"
    if category == "Nd":
        return "0"
    return " " if category[0] in "PZ" or character in "\u200b\u200c\u200d\xad" else "?"


def _by_script(word: str) -> list[str]:
    """A name in Latin letters may have an ending in the language's own."""
    pieces = [piece.strip("'-") for piece in _LATIN.split(word)]
    pieces = [piece for piece in pieces if any(map(str.isalpha, piece))]
    return pieces if pieces[1:] or (pieces and not _LATIN.search(word)) else [word]


def _as_read(word: str) -> str:
    """An elided word, such as "l'", is read with a vowel that is then dropped."""
    return word.translate(_PLAIN_MARKS) + "e" * word.endswith("'")
