"""A k-means model's tables, seen as densities over the code words."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from edge_asr._adapt.speech import Floats
from edge_asr._model import Model
from edge_asr._model.quantizer import Quantizer
from edge_asr._train.densities import log_densities, normalised
from edge_asr._train.recipe import Recipe

_SPREAD = 1.0


def code_words(quantizer: Quantizer) -> list[Floats]:
    """For each stream, (codes, its dimensions)."""
    return [quantizer.codebooks[dims].T.astype(np.float32) for dims in quantizer.slices]


def squared_distances(points: Floats, others: Floats) -> Floats:
    lengths = (points**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.maximum(lengths - 2 * points @ others.T, 0)


def soft_codes(points: Floats, words: Floats) -> Floats:
    """Each point shared among the code words near it, since a few frames hit few of the codes."""
    spacing = np.median(np.partition(squared_distances(words, words), 1)[:, 1]) + 1
    distances = squared_distances(points, words)
    distances -= distances.min(axis=1, keepdims=True)
    return normalised(np.exp(np.maximum(-distances / (_SPREAD * spacing), -30)))


def densities_of(model: Model) -> Floats:
    """Without the floor, which is no part of what a state expects to hear."""
    return normalised(np.maximum(np.exp(model.scores) - Recipe.floor / model.quantizer.codes, 0))


def with_densities(model: Model, densities: Floats) -> Model:
    return replace(model, scores=log_densities(normalised(densities), Recipe.floor))


class Moments(NamedTuple):
    """By state and dimension."""

    means: Floats
    variances: Floats


@lru_cache(maxsize=2)
def moments(model: Model) -> Moments:
    by_stream = list(
        zip(densities_of(model).swapaxes(0, 1), code_words(model.quantizer), strict=True)
    )
    means = np.hstack([densities @ words for densities, words in by_stream])
    squares = np.hstack([densities @ words**2 for densities, words in by_stream])
    variances = np.maximum(squares - means**2, 0)
    return Moments(means, 0.8 * variances + 0.2 * variances.mean(axis=0) + 1)


_GAIN = 1.0


def moved(model: Model, moves: Floats) -> Model:
    """Move each state's mean. Multiplying by exp(move / variance * word) does that to a Gaussian,
    and keeps the rest of the table's shape."""
    slopes = _GAIN * (moves / moments(model).variances).astype(np.float32)
    streams = zip(model.quantizer.slices, code_words(model.quantizer), strict=True)
    tilts = np.stack([slopes[:, dims] @ words.T for dims, words in streams], axis=1)
    tilted = densities_of(model) * np.exp(np.maximum(tilts - tilts.max(axis=2, keepdims=True), -30))
    return with_densities(model, tilted / tilted.max(axis=2, keepdims=True))
