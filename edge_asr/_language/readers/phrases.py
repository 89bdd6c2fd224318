"""Lists of phrases in plain text."""

import re

from edge_asr._base.errors import warn
from edge_asr._language.syntax import Choice, Expression, Series, Word
from edge_asr._language.words import content_lines, spoken_words

_GRAMMAR_SYNTAX = re.compile(r"[|\[\]{}<>]")


def phrase(text: str, place: str) -> Series:
    return Series([Word(word, place) for _, word in spoken_words(text)])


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
