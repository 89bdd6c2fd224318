"""Fitting the scorer's weights to sentences that are known to be right or wrong."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from edge_asr._acoustics.scorer import EVIDENCE, Scorer

Floats = NDArray[np.float64]

_TERMS = ("bias", *EVIDENCE)
# A weight may not reward a worse match, however a small sample falls. Nor may it punish slow
# speech: read text is quicker than commands. Nor a large blob, whose best senone is hard to match.
_AGAINST = {
    *("mean", "state_mean", "lg_stretch", "pace", "closeness"),
    *("before", "earlier", "talk", "after", "later", "lag", "talker"),
}
_FOR = {"lg_length", "lg_duration", "lg_speech", "lg_senones"}
_MOST = 31  # The blob holds no more.
_LIMITS = np.array(
    [(-127, 127), *((-_MOST * (e not in _FOR), _MOST * (e not in _AGAINST)) for e in EVIDENCE)]
)


class Sample:
    """Sentences, each as a row of evidence for every word, with whether it is right."""

    def __init__(self, sentences: Sequence[NDArray[np.float32]], right: Sequence[bool]) -> None:
        self._right = np.array(right, bool)
        rows = np.concatenate(sentences).astype(float)
        self._rows = np.column_stack([np.ones(len(rows)), rows])
        self._owners = np.repeat(np.arange(len(sentences)), [len(each) for each in sentences])

    def confidences(self, scorer: Scorer) -> Floats:
        return np.exp(self._log_confidences(_weights(scorer))[0])

    def fit(self, start: Scorer, shares: Floats, stiffness: float) -> Scorer:
        """Each unit keeps to the evidence that it has in `start`. `shares` says how much each
        sentence counts. `stiffness` is the cost of moving a weight so far that a typical logit
        changes by 1."""
        spreads = np.array([1, *self._rows[:, 1:].std(axis=0) + 0.1])
        centres = np.array([0, *self._rows[:, 1:].mean(axis=0)])
        prior = _weights(start)

        def weights_at(point: Floats) -> Floats:
            moves = point.reshape(prior.shape) / spreads
            moves[:, 0] -= moves @ centres
            return prior + moves

        def objective(point: Floats) -> tuple[float, Floats]:
            value, slope = self._loss(weights_at(point), shares)
            slope = (slope - slope[:, :1] * centres) / spreads
            return value + stiffness * float(point @ point), slope.ravel() + 2 * stiffness * point

        is_free = np.array([[term in unit for term in _TERMS] for unit in start.units])
        bounds = ((_LIMITS - prior[..., None]) * (spreads * is_free)[..., None]).reshape(-1, 2)
        point = np.zeros(prior.size).clip(*bounds.T)
        options = {"maxiter": 300, "ftol": 1e-7}
        found = minimize(
            objective, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        fitted = (np.round(weights_at(found.x), 3) + 0.0).tolist()
        units = (
            {term: weight for term, weight in zip(_TERMS, own, strict=True) if term in unit}
            for unit, own in zip(start.units, fitted, strict=True)
        )
        return replace(start, units=tuple(units))

    def _log_confidences(self, weights: Floats) -> tuple[Floats, Floats]:
        logits = self._rows @ weights.T
        doubts = np.logaddexp(0, -logits).sum(axis=1)
        return np.minimum(-np.bincount(self._owners, doubts, len(self._right)), -1e-9), logits

    def _loss(self, weights: Floats, shares: Floats) -> tuple[float, Floats]:
        log_right, logits = self._log_confidences(weights)
        wrong = -np.expm1(log_right)
        value = -shares @ np.where(self._right, log_right, np.log(wrong))
        by_log = shares * np.where(self._right, -1, np.exp(log_right) / wrong)
        return float(value), (by_log[self._owners, None] * expit(-logits)).T @ self._rows


def _weights(scorer: Scorer) -> Floats:
    return np.array([[unit.get(term, 0) for term in _TERMS] for unit in scorer.units], float)
