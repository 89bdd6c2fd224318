"""Word classes: read from a file, or found in the text by the exchange algorithm."""

import os
from collections import Counter
from collections.abc import Iterable

import numpy as np

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._language.ngram.estimate import ngrams_of
from edge_asr._language.ngram.model import END, START
from edge_asr._language.ngram.sentences import Sentence, Spelling, split_sentence
from edge_asr._language.size_limit import read_source
from edge_asr._language.words import content_lines

MAX_CLASSES = 1000
_PASSES = 10


class WordClasses:
    """A class goes by the name of its first word. Any other word is a class by itself."""

    def __init__(self, groups: Iterable[list[str]] = ()) -> None:
        self._members = {group[0]: group for group in groups if group}
        self._names = {word: name for name, group in self._members.items() for word in group}

    @property
    def words(self) -> list[str]:
        return list(self._names)

    def names(self, words: Iterable[str]) -> Sentence:
        return tuple(self._names.get(word, word) for word in words)

    def members(self, name: str) -> list[str]:
        return self._members.get(name, [name])


def read_classes(path: StrPath, spelling: Spelling) -> list[list[Sentence]]:
    """Lines such as `room: kitchen, hall, living room`."""
    groups = []
    owners: dict[Sentence, str] = {}
    for number, line in content_lines(read_source(path)):
        place = f"{os.fspath(path)}:{number}"
        name, _, listed = line.partition(":")
        members = [spelling.unify(split_sentence(member)) for member in listed.split(",")]
        groups.append(list(dict.fromkeys(filter(None, members))))
        if not groups[-1]:
            raise GrammarError(f"{place}:1: a class is written as 'name: member, member, ...'")
        for member in groups[-1]:
            if member in owners:
                raise GrammarError(
                    f"{place}:1: {' '.join(member)!r} is already in the class {owners[member]}"
                )
            owners[member] = name.strip()
    return groups


def find_classes(sentences: list[Sentence], count: int) -> WordClasses:
    """The classes under whose bigrams the text is likeliest, as far as a local search finds."""
    words = [word for word, _ in Counter(w for s in sentences for w in s).most_common()]
    count = min(count, len(words))
    numbers = {word: number for number, word in enumerate(words)}
    numbers[START] = numbers[END] = len(words)
    pairs = np.array([(numbers[a], numbers[b]) for s in sentences for a, b in ngrams_of(s, 2)]).T
    # The commonest words start alone and the rest together. A small vocabulary gets more tries.
    starts = [np.minimum(np.arange(len(words)), count - 1)]
    rng = np.random.default_rng(0)
    starts += [rng.integers(count, size=len(words)) for _ in range(min(7, 500 // len(words)))]
    outcomes = (_exchange(pairs, np.append(start, count)) for start in starts)
    _, class_of = max(outcomes, key=lambda outcome: outcome[0])
    return WordClasses([words[i] for i in np.flatnonzero(class_of == c)] for c in range(count))


def _exchange(pairs: np.ndarray, class_of: np.ndarray) -> tuple[float, np.ndarray]:
    """Moves each word in turn to its best class. The last is the sentence mark, and stays alone."""
    count = class_of[-1]
    frequencies = np.bincount(pairs[0])
    doubled = pairs[0] == pairs[1]
    repeats = np.bincount(pairs[0, doubled], minlength=len(class_of))
    after = _neighbours(pairs[:, ~doubled], len(class_of))
    before = _neighbours(pairs[::-1, ~doubled], len(class_of))
    joint = np.zeros((count + 1, count + 1))
    np.add.at(joint, (class_of[pairs[0]], class_of[pairs[1]]), 1)
    totals = joint.sum(axis=1)

    for _ in range(_PASSES):
        previous = class_of.copy()
        for word, frequency in enumerate(frequencies[:-1]):
            right = np.bincount(class_of[after[word]], minlength=count + 1)
            left = np.bincount(class_of[before[word]], minlength=count + 1)
            old = class_of[word]
            joint[old] -= right
            joint[:, old] -= left
            joint[old, old] -= repeats[word]
            totals[old] -= frequency
            gains = _gains(joint, left, right, repeats[word]) - 2 * _growth(totals, frequency)
            gains[old] += 1e-9
            new = class_of[word] = gains[:count].argmax()
            joint[new] += right
            joint[:, new] += left
            joint[new, new] += repeats[word]
            totals[new] += frequency
        if (class_of == previous).all():
            break
    return _n_log_n(joint).sum() - 2 * _n_log_n(totals).sum(), class_of


def _neighbours(pairs: np.ndarray, size: int) -> list[np.ndarray]:
    words, others = pairs
    return np.split(others[np.argsort(words)], np.bincount(words, minlength=size).cumsum())


def _gains(joint: np.ndarray, left: np.ndarray, right: np.ndarray, repeats: float) -> np.ndarray:
    """For each class, the rise in the sum of n log n over class pairs if the word joins it."""
    own = joint.diagonal()
    return (
        _growth(joint[:, right > 0], right[right > 0]).sum(axis=1)
        + _growth(joint[left > 0].T, left[left > 0]).sum(axis=1)
        + _growth(own, left + right + repeats)
        - _growth(own, left)
        - _growth(own, right)
    )


def _growth(counts: np.ndarray, added: np.ndarray | float) -> np.ndarray:
    return _n_log_n(counts + added) - _n_log_n(counts)


def _n_log_n(counts: np.ndarray) -> np.ndarray:
    return counts * np.log(np.maximum(counts, 1))
