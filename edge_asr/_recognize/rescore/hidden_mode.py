"""The hidden-mode HMM of Shinozaki's thesis (2004), section 10.2.6."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from edge_asr._recognize.rescore.mixtures import MixtureHmm
from edge_asr._recognize.rescore.rescorer import Counts, Floats, Speech, StatePath

MODES = 4


@dataclass(frozen=True, eq=False)
class HiddenModeHmm(MixtureHmm):
    """A Markov chain of modes chooses the mixture weights and the transitions. Each mode expects a
    speaking rate, but the path takes whichever mode explains most, the sound included."""

    measure: str  # which of the speech's rates it observes
    rate_means: Floats  # (modes,)
    rate_variances: Floats

    @classmethod
    def start(cls, base: MixtureHmm, measure: str, rates: Floats) -> Self:
        """Modes that are alike but for their share of the range of `rates`."""
        return cls(
            base.means,
            base.variances,
            np.repeat(base.weights, MODES, axis=1),
            np.repeat(base.stay, MODES, axis=1),
            0.9 * np.eye(MODES) + 0.1 / MODES,
            measure,
            np.quantile(rates, (np.arange(MODES) + 0.5) / MODES),
            np.full(MODES, rates.var() / MODES**2 + 1e-6),
        )

    def count(self, speeches: Sequence[Speech], paths: Sequence[StatePath]) -> Counts:
        switches, rates = np.zeros(self.switches.shape), np.zeros((len(self.switches), 3))
        for speech, path in zip(speeches, paths, strict=True):
            np.add.at(switches, (path.modes[:-1], path.modes[1:]), 1)
            np.add.at(rates, path.modes, np.vander(speech.rates[self.measure], 3, increasing=True))
        return super().count(speeches, paths) | {"switches": switches, "rates": rates}

    def reestimated(self, counts: Counts) -> Self:
        switches = counts["switches"] + 1
        # One frame like those of all modes keeps a mode defined when no path takes it.
        frames, sums, squares = (
            counts["rates"] + counts["rates"].sum(0) / counts["frames"].sum()
        ).T
        return replace(
            super().reestimated(counts),
            switches=switches / switches.sum(axis=1, keepdims=True),
            rate_means=sums / frames,
            rate_variances=squares / frames - (sums / frames) ** 2 + 1e-6,
        )

    def _emissions(self, speech: Speech, states: NDArray[np.integer]) -> Floats:
        misses = (speech.rates[self.measure][:, None] - self.rate_means) ** 2
        observed = -0.5 * (misses / self.rate_variances + np.log(self.rate_variances))
        return super()._emissions(speech, states) + observed.T.astype(np.float32)
