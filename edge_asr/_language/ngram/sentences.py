"""Example sentences, with one spelling for each word."""

from collections import Counter
from collections.abc import Iterable, Sequence

from edge_asr._base.text import fold
from edge_asr._language.ngram.model import JOINER
from edge_asr._language.words import spoken_words

Sentence = tuple[str, ...]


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
