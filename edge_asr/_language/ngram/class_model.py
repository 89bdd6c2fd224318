"""N-grams of word classes, and their unsupervised adaptation (Shinozaki 2004, 11.3)."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from edge_asr._language.ngram.classes import WordClasses
from edge_asr._language.ngram.estimate import count_ngrams, estimate
from edge_asr._language.ngram.model import END, START, Ngram, NgramModel
from edge_asr._language.ngram.sentences import Sentence

_CLASS_WEIGHT = 0.3
_EXTRA_NGRAMS = 10_000


def with_classes(
    model: NgramModel, sentences: list[Sentence], classes: WordClasses, heard: list[Sentence]
) -> NgramModel:
    """Interpolates with a class model. What was `heard` decides the words' shares of a class."""
    order = model.order
    named = [classes.names(sentence) for sentence in sentences]
    class_model = estimate(named, order, classes.names(classes.words))
    written = Counter(word for sentence in sentences for word in sentence)
    recent = Counter(word for sentence in heard for word in sentence)
    shares = {START: 1.0, END: 1.0}
    ranked = {}
    for name in class_model.words:
        members = classes.members(name)
        counts = [recent[word] for word in members]
        if not any(counts):
            counts = [written[word] + 1 for word in members]
        total = sum(counts)
        shares.update({word: count / total for word, count in zip(members, counts, strict=True)})
        ranked[name] = sorted((w for w in members if shares[w]), key=lambda w: -shares[w])

    def probability(ngram: Ngram) -> float:
        by_class = class_model.probability(classes.names(ngram)) * shares[ngram[-1]]
        return (1 - _CLASS_WEIGHT) * model.probability(ngram) + _CLASS_WEIGHT * by_class

    # ARPA has no classes, so the likeliest of the word n-grams that they imply are written out.
    implied = _commonest_first(count_ngrams(named, order), ranked, shares)
    unseen = (ngram for ngram in implied if ngram not in model.probabilities)
    listed = [*model.probabilities, *((word,) for word in shares), *islice(unseen, _EXTRA_NGRAMS)]
    return NgramModel.tabulate(listed, probability)


def _commonest_first(
    counts: Counter[Ngram], ranked: dict[str, list[str]], shares: dict[str, float]
) -> Iterator[Ngram]:
    def entry(names: Ngram, ranks: tuple[int, ...]) -> tuple[float, Ngram, Ngram, tuple[int, ...]]:
        words = tuple(ranked[name][rank] for name, rank in zip(names, ranks, strict=True))
        return -counts[names] * math.prod(shares[word] for word in words), words, names, ranks

    heap = [entry(names, (0,) * len(names)) for names in counts if len(names) > 1]
    heapq.heapify(heap)
    while heap:
        _, words, names, ranks = heapq.heappop(heap)
        yield words
        for index, rank in enumerate(ranks):
            if rank + 1 < len(ranked[names[index]]):
                heapq.heappush(heap, entry(names, (*ranks[:index], rank + 1, *ranks[index + 1 :])))
            if rank:  # Stopping at the first raised rank reaches each combination just once.
                break
