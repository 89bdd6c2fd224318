"""A pruned Kneser-Ney n-gram over graphones, in the form that the package reads."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from edge_asr._language.lexicon.g2p import BOUNDARY, TOKENS, pack_model

_ORDER = 8
# Most long n-grams are seen once, so smooth a little more than the usual estimate does.
_DISCOUNT_SCALE = 1.1


def estimate(aligned: Sequence[Sequence[str]], size: int) -> bytes:
    """A packed model of at most about `size` n-grams."""
    frequency = Counter(graphone for word in aligned for graphone in word)
    # The graphones that do not fit come from abbreviations and slips in the dictionary.
    graphones = ["", *sorted(graphone for graphone, _ in frequency.most_common(TOKENS - 1))]
    numbers = {graphone: number for number, graphone in enumerate(graphones)}
    trie = _Trie(
        [
            [BOUNDARY, *(numbers[graphone] for graphone in reversed(word)), BOUNDARY]
            for word in aligned
            if all(graphone in numbers for graphone in word)
        ]
    )
    probabilities, leftovers = _smooth(trie)
    kept = _prune(trie, probabilities, leftovers, size)

    def sum_over_children(values: np.ndarray) -> np.ndarray:
        return np.bincount(trie.parents[1:], (values * kept)[1:], len(kept))

    unseen = np.maximum(1 - sum_over_children(probabilities), 1e-9)
    unseen_when_shorter = np.maximum(1 - sum_over_children(probabilities[trie.suffixes]), 1e-9)
    return pack_model(
        graphones,
        tokens=trie.tokens[kept],
        children=sum_over_children(np.ones(len(kept)))[kept],
        costs=-np.log(probabilities[kept]),
        backoffs=np.log(unseen_when_shorter / unseen)[kept],
    )


class _Trie:
    """Every n-gram, breadth first. Its parent lacks its last token, and its suffix its first."""

    def __init__(self, words: list[list[int]]) -> None:
        text = np.concatenate(words)
        depths = np.concatenate([np.arange(len(word)) for word in words])
        ending_here = np.zeros_like(text)
        columns = [np.zeros((4, 1), int)]
        starts = [1]
        for order in range(_ORDER):
            places = np.flatnonzero(depths >= order)
            keys, first, ranks, counts = np.unique(
                ending_here[places - 1] * TOKENS + text[places], True, True, True
            )
            columns.append(np.array([*divmod(keys, TOKENS), ending_here[places[first]], counts]))
            ending_here[places] = starts[-1] + ranks
            starts.append(starts[-1] + len(keys))
        self.parents, self.tokens, self.suffixes, self.counts = np.hstack(columns)
        self.levels = [slice(start, end) for start, end in pairwise(starts) if end > start]


def _smooth(trie: _Trie) -> tuple[np.ndarray, np.ndarray]:
    """Each n-gram's interpolated probability, and the share that it passes on as a context."""
    nodes = len(trie.tokens)
    left_contexts = np.bincount(trie.suffixes, minlength=nodes)
    counts = np.where(left_contexts > 0, left_contexts, trie.counts)
    probabilities = np.full(nodes, 1 / trie.levels[0].stop)
    leftovers = np.zeros(nodes)
    for level in trie.levels:
        parents, count = trie.parents[level], counts[level]
        discount = _discounts(count)
        totals = np.maximum(np.bincount(parents, count, nodes), 1)
        leftovers += np.bincount(parents, discount, nodes) / totals
        shorter = probabilities[trie.suffixes[level]]
        probabilities[level] = (count - discount) / totals[parents] + leftovers[parents] * shorter
    return probabilities, leftovers


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Modified Kneser-Ney: one discount each for counts of 1, 2, and 3 or more."""
    seen = np.bincount(counts, minlength=5)[1:5] + 1
    times = np.arange(1, 4)
    by_count = times - (times + 1) * seen[0] / (seen[0] + 2 * seen[1]) * seen[1:] / seen[:-1]
    return np.clip(by_count * _DISCOUNT_SCALE, 0.1, 0.98 * times)[np.minimum(counts, 3) - 1]


def _prune(trie: _Trie, probabilities: np.ndarray, leftovers: np.ndarray, size: int) -> np.ndarray:
    """Which n-grams to keep: those that add most likelihood, with their parents and suffixes."""
    backed_off = leftovers[trie.parents] * probabilities[trie.suffixes]
    gains = trie.counts * np.log(probabilities / backed_off)
    gains[: trie.levels[0].stop] = np.inf
    for level in reversed(trie.levels):
        np.maximum.at(gains, trie.parents[level], gains[level].copy())
        np.maximum.at(gains, trie.suffixes[level], gains[level].copy())
    return gains >= np.sort(gains)[-min(size, len(gains))]
