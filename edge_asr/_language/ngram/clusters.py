"""Sorting sentences into clusters of equal size by likelihood (Shinozaki 2004, 11.3)."""

import numpy as np

from edge_asr._language.ngram.sentences import Sentence

MAX_CLUSTERS = 100
_ROUNDS = 10
_STARTS = 4
_PRIOR_WORDS = 50


def cluster_sentences(sentences: list[Sentence], count: int) -> list[list[Sentence]]:
    scorer = _Scorer(sentences, count)
    rng = np.random.default_rng(0)
    outcomes = []
    for _ in range(_STARTS):
        clusters = rng.permutation(len(sentences)) % count
        for _ in range(_ROUNDS):
            scores = scorer.scores(clusters)
            outcomes.append((scores[np.arange(len(sentences)), clusters].sum(), clusters))
            clusters = _choose_in_rotation(scores - scores.mean(axis=1, keepdims=True))
    _, best = max(outcomes, key=lambda outcome: outcome[0])
    return [[sentences[i] for i in np.flatnonzero(best == cluster)] for cluster in range(count)]


class _Scorer:
    """Unigram log likelihoods. A sentence is left out of its own cluster, or it would stay put."""

    def __init__(self, sentences: list[Sentence], count: int) -> None:
        self._count = count
        self._lengths = np.array([len(sentence) for sentence in sentences])
        self._owners = np.repeat(np.arange(len(sentences)), self._lengths)
        numbers: dict[str, int] = {}
        self._words = np.array([numbers.setdefault(w, len(numbers)) for s in sentences for w in s])
        self._prior = _PRIOR_WORDS * np.bincount(self._words) / len(self._words)
        keys = self._owners * len(numbers) + self._words
        _, inverse, repeats = np.unique(keys, return_inverse=True, return_counts=True)
        self._in_own_sentence = repeats[inverse]

    def scores(self, clusters: np.ndarray) -> np.ndarray:
        columns = []
        for cluster in range(self._count):
            inside = clusters[self._owners] == cluster
            counts = np.bincount(self._words[inside], minlength=len(self._prior)) + self._prior
            above = counts[self._words] - inside * self._in_own_sentence
            below = counts.sum() - inside * self._lengths[self._owners]
            columns.append(np.bincount(self._owners, np.log(above / below)))
        return np.stack(columns, axis=1)


def _choose_in_rotation(scores: np.ndarray) -> np.ndarray:
    favourites = [iter(np.argsort(-column, kind="stable").tolist()) for column in scores.T]
    clusters = np.full(len(scores), -1)
    for turn in range(len(scores)):
        cluster = turn % len(favourites)
        clusters[next(i for i in favourites[cluster] if clusters[i] < 0)] = cluster
    return clusters
