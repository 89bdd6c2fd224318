"""Grapheme-to-phoneme conversion (G2P, or letter to sound) for words that no dictionary has.

The model is a joint-sequence n-gram over graphones: letters paired with their phones.
"""

import io
import lzma
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from edge_asr._language.lexicon.phones import VOWELS, Pronunciation

MODEL_PATH = Path(__file__).parent / "data" / "g2p.npz.xz"
TOKENS = 256
BOUNDARY = 0
STEPS_PER_NAT = 6
_BEAM = 24
# A second guess is offered when it is at least this likely, relative to the first.
_RUNNER_UP = 0.25


def pack_model(
    graphones: Sequence[str],
    tokens: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
    backoffs: np.ndarray,
) -> bytes:
    """Store a trie of n-grams, breadth first from the root, with costs in nats.

    A graphone is a letter and its phones, such as "x K S"; the one at BOUNDARY is empty.
    Each n-gram's suffix must be in the trie too.
    """
    file = io.BytesIO()
    np.savez(
        file,
        graphones=np.array(graphones),
        tokens=tokens.astype(np.uint8),
        children=children.astype(np.uint16),
        costs=_quantize(costs),
        backoffs=_quantize(backoffs[children > 0]),
    )
    return lzma.compress(file.getvalue())


def _quantize(costs: np.ndarray) -> np.ndarray:
    return np.rint(costs * STEPS_PER_NAT).clip(-128, 127).astype(np.int8)


class G2pModel:
    """Reads words from their end, since English endings decide the vowels before them."""

    def __init__(self, packed: bytes) -> None:
        arrays = np.load(io.BytesIO(lzma.decompress(packed)))
        graphones = [graphone.split() for graphone in arrays["graphones"].tolist()]
        self._phones = [tuple(graphone[1:]) for graphone in graphones]
        letters = np.array(["".join(graphone[:1]) for graphone in graphones])
        tokens, children = arrays["tokens"], arrays["children"]
        # Backing off ends only for a token that has a unigram.
        unigrams = tokens[1 : 1 + children[0]]
        self._choices = {letter: unigrams[letters[unigrams] == letter] for letter in set(letters)}

        parents = np.append(-1, np.repeat(np.arange(len(children)), children))
        self._keys = parents * TOKENS + tokens
        self._costs = arrays["costs"] / np.float32(STEPS_PER_NAT)
        self._backoffs = np.zeros_like(self._costs)
        self._backoffs[children > 0] = arrays["backoffs"] / STEPS_PER_NAT

        self._suffixes = np.zeros_like(parents)
        start = 1 + int(children[0])
        while start < len(parents):
            level = slice(start, int(np.searchsorted(parents, start)))
            shorter = self._suffixes[parents[level]] * TOKENS + tokens[level]
            self._suffixes[level] = np.searchsorted(self._keys, shorter)
            start = level.stop

    def guess(self, letters: str) -> list[Pronunciation]:
        """The best one or two pronunciations of a-z and apostrophes; none if all lack a vowel."""
        states = np.searchsorted(self._keys, [BOUNDARY])
        costs = np.zeros(1)
        paths = np.zeros((1, 0), int)
        for letter in [*reversed(letters), ""]:
            choices = self._choices[letter]
            origins = np.repeat(np.arange(len(states)), len(choices))
            tokens = np.tile(choices, len(states))
            states, costs = self._advance(states[origins], costs[origins], tokens)
            best = np.argsort(costs, kind="stable")[:_BEAM]
            states, costs = states[best], costs[best]
            paths = np.column_stack([tokens[best], paths[origins[best]]])

        odds: dict[Pronunciation, float] = defaultdict(float)
        for path, likelihood in zip(paths.tolist(), np.exp(costs[0] - costs), strict=True):
            phones = tuple(phone for token in path for phone in self._phones[token])
            if not VOWELS.isdisjoint(phones):
                odds[phones] += likelihood
        ranked = sorted(odds, key=odds.__getitem__, reverse=True)[:2]
        return [phones for phones in ranked if odds[phones] >= _RUNNER_UP * odds[ranked[0]]]

    def _advance(
        self, states: np.ndarray, costs: np.ndarray, tokens: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Follow each token from its state, backing off until an n-gram has it."""
        waiting = np.arange(len(states))
        while len(waiting):
            contexts = states[waiting]
            wanted = contexts * TOKENS + tokens[waiting]
            nodes = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
            found = self._keys[nodes] == wanted
            costs[waiting] += np.where(found, self._costs[nodes], self._backoffs[contexts])
            states[waiting] = np.where(found, nodes, self._suffixes[contexts])
            waiting = waiting[~found]
        return states, costs


@cache
def bundled_model() -> G2pModel:
    return G2pModel(MODEL_PATH.read_bytes())
