"""Plain text: the words of a phrase, and lists of phrases."""

import re
from collections.abc import Iterator

from edge_asr._errors import warn
from edge_asr._grammar.syntax import Choice, Expression, Series, Word

_UNSPOKEN = ',;:!?¡¿"“”„«»()…•–—。、'  # noqa: RUF001
_TOKEN = re.compile(r"(?:[^\s,]|(?<=\d),(?=\d))+")
_GRAMMAR_SYNTAX = re.compile(r"[|\[\]{}<>]")


def spoken_words(text: str) -> Iterator[tuple[int, str]]:
    """Each word with its offset, less the punctuation around it. "p.m." keeps its stops."""
    for token in _TOKEN.finditer(text):
        word = token[0]
        if not word.isalnum():
            word = word.strip(_UNSPOKEN)
            if "." not in word.rstrip(".") or word[-2:-1].isdigit():
                word = word.rstrip(".").rstrip(_UNSPOKEN)
        if word.strip("-*."):
            yield token.start() + token[0].index(word), word


def phrase(text: str, place: str) -> Series:
    return Series([Word(word, place) for _, word in spoken_words(text)])


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def parse_phrases(text: str, file: str) -> Expression:
    phrases: list[Expression] = []
    warned = False
    for number, line in content_lines(text):
        if not warned and (symbol := _GRAMMAR_SYNTAX.search(line)):
            warned = True
            warn(
                f"{file}:{number}:{symbol.start() + 1}: '{symbol[0]}' is plain text in a list of "
                "phrases; alternatives and slots need JSGF"
            )
        words: list[Expression] = [
            Word(word, f"{file}:{number}:{offset + 1}") for offset, word in spoken_words(line)
        ]
        if words:
            phrases.append(Series(words))
    return Choice(phrases)
