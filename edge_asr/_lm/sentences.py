"""Example sentences, with one spelling for each word."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from edge_asr._corpus import read_corpus
from edge_asr._errors import GrammarError
from edge_asr._files import StrPath
from edge_asr._grammar.arpa import is_arpa
from edge_asr._grammar.ngram import JOINER
from edge_asr._grammar.phrases import content_lines, spoken_words
from edge_asr._grammar.size_limit import read_source
from edge_asr._text import fold

Sentence = tuple[str, ...]

MAX_WORDS = 1_000_000

_MANIFEST_SUFFIXES = (".tsv", ".csv", ".jsonl", ".json")
_SPHINX_MARKS = re.compile(r"</s>(\s*\(\S*\)\s*$)?|<s>", re.I)


def is_corpus(path: StrPath) -> bool:
    return os.path.isdir(path) or os.fspath(path).lower().endswith(_MANIFEST_SUFFIXES)


def read_sentences(path: StrPath) -> list[Sentence]:
    """From the lines of a text file, or the transcripts of a corpus."""
    file = os.fspath(path)
    if is_corpus(path):
        lines: Iterable[str] = (utterance.text or "" for utterance in read_corpus(path))
    else:
        text = read_source(path)
        if is_arpa(text) or text.lstrip().startswith("#JSGF"):
            raise GrammarError(f"{file}: this is a grammar or model; sentences are needed")
        lines = (line for _, line in content_lines(text))
    sentences, count = [], 0
    for line in lines:
        if sentence := split_sentence(_SPHINX_MARKS.sub(" ", line)):
            sentences.append(sentence)
            count += len(sentence)
            if count > MAX_WORDS:
                raise GrammarError(f"{file}: the text may have at most {MAX_WORDS:,} words")
    if not sentences:
        raise GrammarError(f"{file}: no sentences found")
    return sentences


def split_sentence(text: str) -> Sentence:
    return tuple(word for _, word in spoken_words(text))


class Spelling:
    """Each word's commonest spelling. The capital that opens a sentence counts for least."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        inside: Counter[str] = Counter()
        opening: Counter[str] = Counter()
        for sentence in sentences:
            opening[sentence[0]] += 1
            inside.update(sentence[1:])
        self._chosen: dict[str, str] = {}
        for word, _ in inside.most_common() + opening.most_common():
            self._chosen.setdefault(fold(word), word)

    def unify(self, words: Iterable[str]) -> Sentence:
        return tuple(self._chosen.setdefault(fold(word), word) for word in words)


def join_phrases(sentences: Iterable[Sentence], phrases: Iterable[Sequence[str]]) -> list[Sentence]:
    """Makes each of the phrases one word wherever it occurs, the longest first."""
    known = {tuple(phrase) for phrase in phrases}
    lengths = sorted({len(phrase) for phrase in known}, reverse=True)
    result = []
    for sentence in sentences:
        words, start = [], 0
        while start < len(sentence):
            length = next((n for n in lengths if sentence[start : start + n] in known), 1)
            words.append(JOINER.join(sentence[start : start + length]))
            start += length
        result.append(tuple(words))
    return result
