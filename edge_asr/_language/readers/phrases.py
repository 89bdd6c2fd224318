"""Lists of phrases in plain text."""

import re

from edge_asr._base.errors import GrammarError, warn
from edge_asr._language.readers.columns import read_rows
from edge_asr._language.readers.typed_lines import typed_lines
from edge_asr._language.syntax import Choice, Expression, Grammar, Series, Word
from edge_asr._language.words import spoken_words

_GRAMMAR_SYNTAX = re.compile(r"[|\[\]{}<>]")
_NOT_A_PHRASE = re.compile(r"[=→]|:$")  # a meaning after it, or a heading
_SKIP = re.compile(r"\s*@skip(?:\s+|$)")
_SLASHED = re.compile(r"/([^/]*+)/[\s,;]*+$")
_THRESHOLD = re.compile(r"[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d++)?")


def phrase(text: str, place: str) -> Series:
    return Series([Word(word, place) for _, word in spoken_words(text)])


def skip_line(line: str, file: str, number: int) -> Series | None:
    """The phrase of a line `@skip PHRASE`."""
    if not (mark := _SKIP.match(line)):
        return None
    place = f"{file}:{number}:{mark.end() + 1}"
    if symbol := _GRAMMAR_SYNTAX.search(line):
        raise GrammarError(f"{file}:{number}:{symbol.start() + 1}: @skip takes one plain phrase")
    if not (words := phrase(line[mark.end() :], place)).items:
        raise GrammarError(f"{place}: expected a phrase after @skip")
    return words


def read_phrases(text: str, file: str, grammar: Grammar) -> None:
    """A PocketSphinx keyword list is such a list, with a threshold at the end of a line."""
    phrases: list[Expression] = []
    warned = False
    rows = read_rows(_without_thresholds(typed_lines(text, file), file), file)
    if valued := next((row for row in rows if row.value), None):
        warn(
            f"{file}:{valued.number}: {valued.value[:40]!r} and the rest of its column are "
            "ignored; intents and slots need JSGF"
        )
    for number, column, said, _ in rows:
        line = " " * (column - 1) + said
        if skipped := skip_line(line, file, number):
            grammar.skip.append(skipped)
            continue
        if not warned and (symbol := _GRAMMAR_SYNTAX.search(line) or _NOT_A_PHRASE.search(line)):
            warned = True
            warn(
                f"{file}:{number}:{symbol.start() + 1}: '{symbol[0]}' is plain text in a list of "
                "phrases; a heading begins with #, and alternatives and slots need JSGF"
            )
        words: list[Expression] = [
            Word(word, f"{file}:{number}:{offset + 1}") for offset, word in spoken_words(line)
        ]
        if words:
            phrases.append(Series(words))
    if phrases:
        grammar.phrases.append(Choice(phrases))


def _without_thresholds(lines: list[tuple[int, str]], file: str) -> list[tuple[int, str]]:
    endings = {number: found for number, line in lines if (found := _SLASHED.search(line))}
    valid = [number for number, found in endings.items() if _THRESHOLD.fullmatch(found[1].strip())]
    if not valid and not file.lower().endswith(".kws"):
        return lines
    for number in sorted(endings.keys() - valid):
        place = f"{file}:{number}:{endings[number].start() + 1}"
        raise GrammarError(f"{place}: a threshold is a number between slashes, as in /1e-20/")
    if valid:
        place = f"{file}:{valid[0]}:{endings[valid[0]].start() + 1}"
        warn(f"{place}: PocketSphinx's thresholds are ignored; --threshold sets one for all")
    return [(n, line[: endings[n].start()] if n in endings else line) for n, line in lines]
