"""Measured rates with their 95% confidence intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

_Z_95 = 1.959964
_RESAMPLES = 1000


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def proportion(outcomes: Iterable[bool]) -> Estimate | None:
    """The share of true outcomes, or None if there are no outcomes."""
    flags = list(outcomes)
    return _wilson(sum(flags), len(flags)) if flags else None


def error_rate(errors: Sequence[int], words: Sequence[int]) -> Estimate | None:
    """Errors per word. Whole clips are resampled, because errors come in bursts."""
    if not sum(words):
        return None
    counts = np.array([errors, words])
    random = np.random.default_rng(0)
    sums = np.array([random.choice(counts, len(words), axis=1).sum(1) for _ in range(_RESAMPLES)])
    low, high = np.quantile(sums[:, 0] / np.maximum(sums[:, 1], 1), [0.025, 0.975])
    # Resampling sees no spread among a few equal clips, so never claim more than Wilson would.
    floor = _wilson(min(sum(errors), sum(words)), sum(words))
    return Estimate(
        sum(errors) / sum(words), min(float(low), floor.low), max(float(high), floor.high)
    )


def per_hour(events: int, seconds: float) -> Estimate | None:
    """A Poisson rate with its exact interval."""
    from scipy.special import gammaincinv

    if not seconds:
        return None
    hours = seconds / 3600
    low = float(gammaincinv(events, 0.025)) if events else 0.0
    return Estimate(events / hours, low / hours, float(gammaincinv(events + 1, 0.975)) / hours)


def _wilson(count: int, total: int) -> Estimate:
    widened = total + _Z_95**2
    centre = (count + _Z_95**2 / 2) / widened
    margin = _Z_95 * math.sqrt(count * (total - count) / total + _Z_95**2 / 4) / widened
    low = centre - margin if count else 0.0
    return Estimate(count / total, low, centre + margin if count < total else 1.0)
