"""Counting and smoothing n-grams."""

from collections import Counter
from collections.abc import Iterable

from edge_asr._language.ngram.model import END, START, Ngram, NgramModel
from edge_asr._language.ngram.sentences import Sentence


def ngrams_of(sentence: Sentence, order: int) -> list[Ngram]:
    """One for each word and one for the end; those at the start are shorter."""
    words = (START, *sentence, END)
    return [words[max(0, end - order) : end] for end in range(2, len(words) + 1)]


def count_ngrams(sentences: Iterable[Sentence], order: int) -> Counter[Ngram]:
    return Counter(
        ngram[start:]
        for sentence in sentences
        for ngram in ngrams_of(sentence, order)
        for start in range(len(ngram))
    )


def estimate(sentences: Iterable[Sentence], order: int, unseen: Iterable[str] = ()) -> NgramModel:
    """Interpolated Witten-Bell smoothing, which needs no tuning and copes with very little text."""
    counts = count_ngrams(sentences, order)
    for word in unseen:
        counts.setdefault((word,), 1)
    totals: Counter[Ngram] = Counter()
    kinds: Counter[Ngram] = Counter()
    for ngram, count in counts.items():
        totals[ngram[:-1]] += count
        kinds[ngram[:-1]] += len(ngram) > 1
    model = NgramModel({(START,): 0.0})
    for ngram in sorted(counts, key=len):
        history = ngram[:-1]
        mass = totals[history] + kinds[history]
        model.probabilities[ngram] = counts[ngram] / mass
        if history:
            backoff = model.backoffs[history] = kinds[history] / mass
            model.probabilities[ngram] += backoff * model.probabilities[ngram[1:]]
    return model
