"""Back-off n-gram models."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

START, END = "<s>", "</s>"
JOINER = "+"  # between the parts of a merged word
MAX_NGRAMS = 2_000_000

Ngram = tuple[str, ...]


@dataclass
class NgramModel:
    probabilities: dict[Ngram, float]  # of the last word, given the others
    backoffs: dict[Ngram, float] = field(default_factory=dict)  # 1 where absent

    @classmethod
    def tabulate(
        cls, ngrams: Iterable[Ngram], probability: Callable[[Ngram], float]
    ) -> "NgramModel":
        """Exact on the given n-grams and their prefixes; what is left over backs off."""
        listed = {ngram[:end] for ngram in ngrams for end in range(1, len(ngram) + 1)}
        model = cls({ngram: probability(ngram) for ngram in sorted(listed)})
        for history, (left, left_below) in model._leftovers():
            model.backoffs[history] = _backoff(left, left_below)
        return model

    @property
    def order(self) -> int:
        return max(map(len, self.probabilities))

    @property
    def words(self) -> list[str]:
        return [ngram[0] for ngram in self.probabilities if len(ngram) == 1]

    def probability(self, ngram: Ngram) -> float:
        weight = 1.0
        while ngram and ngram not in self.probabilities:
            weight *= self.backoffs.get(ngram[:-1], 1.0)
            ngram = ngram[1:]
        return weight * self.probabilities.get(ngram, 0.0)

    def pruned(self, keep: float) -> "NgramModel":
        """Entropy pruning: keeps that share of the n-grams above unigrams that matter most."""
        leftovers = dict(self._leftovers())
        longer = sorted((ngram for ngram in self.probabilities if len(ngram) > 1), key=len)
        worth = {ngram: self._loss_without(ngram, *leftovers[ngram[:-1]]) for ngram in longer}
        for ngram in reversed(longer):  # An n-gram is of no use without its prefix.
            if ngram[:-1] in worth:
                worth[ngram[:-1]] = max(worth[ngram[:-1]], worth[ngram])
        kept = sorted(longer, key=lambda ngram: -worth[ngram])[: round(keep * len(longer))]
        return self.tabulate([*((word,) for word in self.words), *kept], self.probability)

    def _leftovers(self) -> Iterable[tuple[Ngram, tuple[float, float]]]:
        """For each history, shortest first: the mass of its unlisted words, here and one below."""
        successors = defaultdict(list)
        for ngram in sorted(self.probabilities, key=len):
            if len(ngram) > 1:
                successors[ngram[:-1]].append(ngram)
        for history, ngrams in successors.items():
            listed = sum(self.probabilities[ngram] for ngram in ngrams)
            listed_below = sum(self.probability(ngram[1:]) for ngram in ngrams)
            yield history, (max(1 - listed, 0.0), max(1 - listed_below, 0.0))

    def _loss_without(self, ngram: Ngram, left: float, left_below: float) -> float:
        """The relative entropy from the model to the model that lacks this n-gram."""
        here, below = self.probabilities[ngram], self.probability(ngram[1:])
        backoff = _backoff(left + here, left_below + below)
        if not here or not below * backoff:
            return math.inf
        loss = here * math.log(here / (backoff * below))
        if old_backoff := _backoff(left, left_below):
            loss += left * math.log(old_backoff / backoff)
        # The start mark's own probability is zero, but it occurs as often as the end mark.
        first = END if ngram[0] == START else ngram[0]
        history = [(first,), *(ngram[:end] for end in range(2, len(ngram)))]
        return loss * math.prod(map(self.probability, history))


def _backoff(left: float, left_below: float) -> float:
    return left / left_below if min(left, left_below) > 1e-12 else 0.0
