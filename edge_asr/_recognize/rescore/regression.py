"""The regression HMM, the baseline of the hidden-mode HMM (Shinozaki 2004, section 10.2.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from edge_asr._recognize.rescore.mixtures import MixtureHmm
from edge_asr._recognize.rescore.rescorer import Counts, Floats, Speech, StatePath

_POWERS = np.arange(1, 4)
_FURTHEST_DEVIATIONS = 3  # A cubic is not to be trusted beyond the rates it was fitted on.
_RIDGE = 100.0


@dataclass(frozen=True, eq=False)
class RegressionHmm(MixtureHmm):
    """Every mean of a unit moves by the same cubic of the speaking rate."""

    measure: str  # which of the speech's rates it observes
    rate_scale: Floats  # the mean and the deviation in training
    units: Floats  # (states,)
    slopes: Floats  # (units, powers, dimensions)

    @classmethod
    def start(cls, base: MixtureHmm, measure: str, rates: Floats, units: Floats) -> Self:
        return cls(
            **base.arrays(),
            measure=measure,
            rate_scale=np.array([rates.mean(), rates.std() + 1e-6]),
            units=units,
            slopes=np.zeros((units.max() + 1, len(_POWERS), base.means.shape[2])),
        )

    def count(self, speeches: Sequence[Speech], paths: Sequence[StatePath]) -> Counts:
        vectors = np.concatenate([speech.vectors for speech in speeches])
        terms = np.concatenate([self._terms(speech) for speech in speeches])
        units = self.units[np.concatenate([path.states for path in paths])]
        moves = np.einsum("tp,tpd->td", terms, self.slopes.astype(np.float32)[units])
        frames = self._frames(vectors - moves, paths)._replace(vectors=vectors)
        states = len(self.means)
        return self._counted(frames, paths) | {
            "terms": frames.by_component(terms, states),
            "terms_terms": frames.by_component(terms[:, :, None] * terms[:, None], states),
            "terms_vectors": frames.by_component(terms[:, :, None] * vectors[:, None], states),
        }

    def reestimated(self, counts: Counts) -> Self:
        """Solve for slopes and means together, then estimate the rest from what slopes leave."""
        terms, squares, crossed = counts["terms"], counts["terms_terms"], counts["terms_vectors"]
        mean_terms = (terms / (counts["frames"] + 1e-6))[..., None]
        spread = squares - mean_terms * terms[:, :, None]
        covariance = crossed - mean_terms * counts["sums"][:, :, None]
        in_unit = np.eye(len(self.slopes))[self.units]
        left = np.einsum("scpq,scd->sdpq", spread, 1 / self.variances)
        right = np.einsum("scpd,scd->sdp", covariance, 1 / self.variances)[..., None]
        left, right = (np.tensordot(in_unit, side, (0, 0)) for side in (left, right))
        slopes = np.linalg.solve(left + _RIDGE * np.eye(len(_POWERS)), right)[..., 0].swapaxes(1, 2)
        own = slopes[self.units][:, None]
        remainders = {
            "sums": counts["sums"] - (terms[..., None] * own).sum(axis=2),
            "squares": counts["squares"] + (own * (squares @ own - 2 * crossed)).sum(axis=2),
        }
        return replace(super().reestimated(counts | remainders), slopes=slopes)

    def _terms(self, speech: Speech) -> Floats:
        mean, deviation = self.rate_scale
        rates = (speech.rates[self.measure] - mean) / deviation
        rates = rates.clip(-_FURTHEST_DEVIATIONS, _FURTHEST_DEVIATIONS)
        return (rates[:, None] ** _POWERS).astype(np.float32)

    def _emissions(self, speech: Speech, states: NDArray[np.integer]) -> Floats:
        terms, units = self._terms(speech), self.units[states]
        emissions = np.empty((len(states), 1, len(terms)), np.float32)
        for unit in np.unique(units):
            moved = speech.vectors - terms @ self.slopes[unit].astype(np.float32)
            emissions[units == unit] = self._mixed(moved.T, states[units == unit])
        return emissions
