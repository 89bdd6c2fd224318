"""Linear interpolation of two models."""

import numpy as np

from edge_asr._language.ngram.estimate import estimate, ngrams_of
from edge_asr._language.ngram.model import NgramModel
from edge_asr._language.ngram.sentences import Sentence

_FOLDS = 5
_WEIGHTS = np.arange(5, 96) / 100


def interpolate(first: NgramModel, second: NgramModel, second_weight: float) -> NgramModel:
    return NgramModel.tabulate(
        [*first.probabilities, *second.probabilities],
        lambda ngram: (
            (1 - second_weight) * first.probability(ngram)
            + second_weight * second.probability(ngram)
        ),
    )


def best_weight(sentences: list[Sentence], order: int, other: NgramModel) -> float:
    """The weight of `other` that makes held-out sentences likeliest, by cross-validation."""
    if len(sentences) < _FOLDS:
        return 0.5
    scores = []
    longest = max(order, other.order)
    for fold in range(_FOLDS):
        own = estimate((s for i, s in enumerate(sentences) if i % _FOLDS != fold), order)
        for sentence in sentences[fold::_FOLDS]:
            for ngram in ngrams_of(sentence, longest):
                scores.append((own.probability(ngram), other.probability(ngram)))
    own_scores, other_scores = np.array([pair for pair in scores if any(pair)]).T
    likelihoods = [np.log((1 - w) * own_scores + w * other_scores).sum() for w in _WEIGHTS]
    return float(_WEIGHTS[np.argmax(likelihoods)])
