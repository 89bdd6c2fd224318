"""Pairing each letter of a word with none, one or two of its phones, by EM."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from edge_asr._language.lexicon.phones import PHONES, Pronunciation

Entry = tuple[str, Pronunciation]

_ROUNDS = 8
# Phone numbers start at 1, so that a group of up to two is a two-digit number in this base.
_BASE = len(PHONES) + 1
_PAIRINGS = 128 * _BASE**2
# Two phones for one letter should be a last resort, as for "x".
_WIDTH_WEIGHTS = (1.0, 1.0, 0.1)


def align(entries: Sequence[Entry]) -> list[list[str]]:
    """Each entry as graphones such as "x K S". Those with too many phones are left out."""
    by_shape = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append((word, phones))
    batches = [_Batch(same_shape) for same_shape in by_shape.values()]
    probabilities = np.ones(_PAIRINGS)
    for _ in range(_ROUNDS):
        counts = np.full(_PAIRINGS, 1e-6)
        for batch in batches:
            counts += batch.expected_counts(probabilities)
        probabilities = counts / counts.sum()
    return [graphones for batch in batches for graphones in batch.best_paths(probabilities)]


class _Batch:
    """Entries with the same numbers of letters and phones."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        letters = np.array([list(word.encode()) for word, _ in entries]).T
        phones = np.array([[1 + PHONES.index(p) for p in phones] for _, phones in entries]).T
        self.shape = (len(letters) + 1, len(phones) + 1, len(entries))
        empty = np.zeros(self.shape[1:], int)
        # By width: the pairing of [letter, first phone, entry].
        self.pairings = [
            letters[:, None] * _BASE**2 + groups
            for groups in (empty, phones, phones[:-1] * _BASE + phones[1:])
        ]

    def _weights(self, probabilities: np.ndarray) -> list[np.ndarray]:
        return [
            probabilities[pairings] * weight
            for pairings, weight in zip(self.pairings, _WIDTH_WEIGHTS, strict=True)
        ]

    def expected_counts(self, probabilities: np.ndarray) -> np.ndarray:
        weights = self._weights(probabilities)
        forward, backward = np.zeros(self.shape), np.zeros(self.shape)
        forward[0, 0] = backward[-1, -1] = 1
        ends = self.shape[1]
        for letter in range(self.shape[0] - 1):
            for width, weight in enumerate(weights):
                forward[letter + 1, width:] += forward[letter, : ends - width] * weight[letter]
                backward[-letter - 2, : ends - width] += (
                    backward[-letter - 1, width:] * weight[-letter - 1]
                )
        counts = np.zeros(_PAIRINGS)
        for width, weight in enumerate(weights):
            shares = forward[:-1, : ends - width] * weight * backward[1:, width:] / forward[-1, -1]
            counts += np.bincount(self.pairings[width].ravel(), shares.ravel(), _PAIRINGS)
        return counts

    def best_paths(self, probabilities: np.ndarray) -> Iterator[list[str]]:
        # Whole numbers add exactly, so ties such as the two letters of "ll" always fall one way.
        scores = [np.rint(1000 * np.log(weight)) for weight in self._weights(probabilities)]
        ends = self.shape[1]
        best = np.full(self.shape[1:], -np.inf)
        best[0] = 0
        widths = []
        for letter in range(self.shape[0] - 1):
            options = np.full((len(scores), *best.shape), -np.inf)
            for width, score in enumerate(scores):
                options[width, width:] = best[: ends - width] + score[letter]
            best = options.max(axis=0)
            widths.append(options.argmax(axis=0).T.tolist())
        for index, (word, phones) in enumerate(self.entries):
            graphones, end = [], len(phones)
            for letter in reversed(range(len(word))):
                start = end - widths[letter][index][end]
                graphones.append(" ".join([word[letter], *phones[start:end]]))
                end = start
            yield graphones[::-1]
