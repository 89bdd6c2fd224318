"""Lexicon optimisation (Shinozaki 2004, 9): merging the word pairs that raise expected accuracy."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import kaldialign
import numpy as np

from edge_asr._base.errors import warn
from edge_asr._language.ngram.model import JOINER
from edge_asr._language.ngram.sentences import Sentence

MAX_MERGES = 500
_FEWEST_OUTCOMES = 10
_RIDGE = 0.1
_NEWTON_STEPS = 25
_BOUNDARY = -1


@dataclass
class CorrectnessModel:
    """The chance that a word is recognized: a logit, quadratic in phones and log frequency."""

    weights: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def fit(cls, phones: np.ndarray, counts: np.ndarray, right: np.ndarray) -> "CorrectnessModel":
        attributes = _attributes(phones, counts)
        model = cls(np.zeros(5), attributes.min(axis=0), attributes.max(axis=0))
        terms = model._terms(phones, counts)
        for _ in range(_NEWTON_STEPS):
            chances = model.chance(phones, counts)
            gradient = terms.T @ (chances - right) + _RIDGE * model.weights
            hessian = (terms.T * chances * (1 - chances)) @ terms + _RIDGE * np.eye(5)
            model.weights -= np.linalg.solve(hessian, gradient)
        return model

    def chance(self, phones: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return np.exp(-np.logaddexp(0, -self._terms(phones, counts) @ self.weights))

    def _terms(self, phones: np.ndarray, counts: np.ndarray) -> np.ndarray:
        # A parabola says nothing sensible outside the range that it was fitted on.
        known = np.clip(_attributes(phones, counts), self.lowest, self.highest)
        return np.column_stack([np.ones(len(known)), known, known**2])


def _attributes(phones: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return np.column_stack([phones, np.log10(np.maximum(counts, 1))])


def fit_correctness(
    sentences: list[Sentence],
    outcomes: list[tuple[Sentence, Sentence]],
    phones_in: Callable[[str], int],
) -> CorrectnessModel | None:
    """From pairs of what was said and what was heard; None if they tell too little."""
    counts = Counter(word for sentence in sentences for word in sentence)
    rows = [
        (phones_in(word), counts[word], word == match)
        for said, heard in outcomes
        for word, match in kaldialign.align(said, heard, "")
        if word in counts
    ]
    right = sum(row[2] for row in rows)
    if min(right, len(rows) - right) < _FEWEST_OUTCOMES:
        warn(
            f"no words are merged: {right} known words were heard right and {len(rows) - right} "
            f"wrong, and at least {_FEWEST_OUTCOMES} of each are needed"
        )
        return None
    return CorrectnessModel.fit(*np.array(rows, dtype=float).T)


def merge_words(
    sentences: list[Sentence], model: CorrectnessModel, phones_in: Callable[[str], int]
) -> list[Sentence]:
    words = sorted({word for sentence in sentences for word in sentence})
    numbers = {word: number for number, word in enumerate(words)}
    text = np.array([n for s in sentences for n in (*(numbers[w] for w in s), _BOUNDARY)])
    phones = np.array([sum(map(phones_in, word.split(JOINER))) for word in words])
    sizes = np.array([word.count(JOINER) + 1 for word in words])
    for _ in range(MAX_MERGES):
        pair = _best_pair(text, phones, sizes, model)
        if pair is None:
            break
        starts = np.flatnonzero(_pair_codes(text, len(words)) == pair[0] * len(words) + pair[1])
        text[starts] = len(words)
        text = np.delete(text, starts + 1)
        words.append(JOINER.join(words[number] for number in pair))
        phones = np.append(phones, phones[pair].sum())
        sizes = np.append(sizes, sizes[pair].sum())
    rows = np.split(text, np.flatnonzero(text == _BOUNDARY)[:-1] + 1)
    return [tuple(words[number] for number in row[:-1]) for row in rows]


def _pair_codes(text: np.ndarray, size: int) -> np.ndarray:
    """A number for the pair that starts at each position, or -1 where none may be merged."""
    first, second = text[:-1], text[1:]
    positions = np.arange(len(first))
    run_starts = np.maximum.accumulate(np.where(first == second, 0, positions + 1))
    overlaps = (first == second) & ((positions - run_starts) % 2 == 1)
    usable = (first != _BOUNDARY) & (second != _BOUNDARY) & ~overlaps
    return np.where(usable, first * size + second, -1)


def _best_pair(
    text: np.ndarray, phones: np.ndarray, sizes: np.ndarray, model: CorrectnessModel
) -> list[int] | None:
    codes, together = np.unique(_pair_codes(text, len(phones)), return_counts=True)
    repeated = (codes >= 0) & (together > 1)  # A pair seen once is no evidence of a phrase.
    first, second = np.divmod(codes[repeated], len(phones))
    together = together[repeated]
    counts = np.bincount(text[text != _BOUNDARY], minlength=len(phones))

    def loss(word: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """In original words that are expected to be right."""
        had, left = counts[word], counts[word] - taken
        before, after = model.chance(phones[word], had), model.chance(phones[word], left)
        return sizes[word] * (had * before - left * after)

    merged = model.chance(phones[first] + phones[second], together)
    gains = together * (sizes[first] + sizes[second]) * merged - np.where(
        first == second, loss(first, 2 * together), loss(first, together) + loss(second, together)
    )
    if not len(gains) or gains.max() <= 1e-9:
        return None
    return [int(first[gains.argmax()]), int(second[gains.argmax()])]
