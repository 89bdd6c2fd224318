"""Tables of counted probabilities, seen as densities over the code words."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.densities import PROBABILITY_FLOOR, log_densities, normalised
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._adapt.speech import Floats, Speech

_KERNEL_WIDTH = 0.4  # of the usual squared distance from a code word to the next
_CONTRAST_CLIPS, _CONTRAST_FRAMES = 12, 200
_RIVAL_QUANTILE = 0.9
_MOST_SHARPENING = 4.0
_MASS_TOLERANCE = 0.02  # A model file holds 16-bit scores.


def has_densities(model: Model) -> bool:
    """A model that borrows the English network counts its tables, as k-means models do."""
    if model.quantizer.kind == "kmeans":
        return True
    return bool(np.ptp(_log_masses(model.scores), axis=1).max() < _MASS_TOLERANCE)


def code_words(quantizer: Quantizer) -> list[Floats]:
    """For each stream, (codes, its dimensions)."""
    return [quantizer.codebooks[dims].T.astype(np.float32) for dims in quantizer.slices]


def squared_distances(points: Floats, others: Floats) -> Floats:
    lengths = (points**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.maximum(lengths - 2 * points @ others.T, 0)


def _kernel_width(words: Floats) -> float:
    spacings = np.partition(squared_distances(words, words), 1)[:, 1]
    return _KERNEL_WIDTH * (float(np.median(spacings)) + 1)


def soft_codes(points: Floats, words: Floats) -> Floats:
    """Each point shared among the code words near it, since a few frames hit few of the codes."""
    distances = squared_distances(points, words)
    distances -= distances.min(axis=1, keepdims=True)
    return normalised(np.exp(np.maximum(-distances / _kernel_width(words), -30)))


def densities_of(model: Model) -> Floats:
    """Without the floor, which is no part of what a state expects to hear."""
    floor = PROBABILITY_FLOOR / model.quantizer.codes
    return normalised(np.maximum(normalised(np.exp(model.scores)) - floor, 0))


def with_densities(
    model: Model, densities: Floats, speech: Speech, quantizer: Quantizer | None = None
) -> Model:
    """Mapping and moving blur the tables, and then wrong words no longer score far enough behind
    to be rejected. So the tables are sharpened until their contrast is what it was."""
    handicaps = _log_masses(model.scores)  # Training holds back states that it seldom heard.
    scores = log_densities(normalised(densities), PROBABILITY_FLOOR)
    blurred = replace(model, scores=scores + handicaps, quantizer=quantizer or model.quantizer)
    power = np.clip(_contrast(model, speech) / _contrast(blurred, speech), 1, _MOST_SHARPENING)
    scores = scores * np.float32(power)
    return replace(blurred, scores=scores - _log_masses(scores) + handicaps)


def _log_masses(scores: Floats) -> Floats:
    return np.log(np.exp(scores.clip(-60, 60)).sum(axis=2, keepdims=True))


def _contrast(model: Model, speech: Speech) -> float:
    """How far a frame's best state lies ahead of its plausible rivals, on average."""
    clips = speech.clips[:: -(-len(speech.clips) // _CONTRAST_CLIPS)]
    codes = np.vstack([clip.heard_by(model.quantizer)[1] for clip in clips])
    scores = model.frame_scores(codes[:: -(-len(codes) // _CONTRAST_FRAMES)])
    return float(np.mean(scores.max(axis=1) - np.quantile(scores, _RIVAL_QUANTILE, axis=1))) + 1e-3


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


def moved(model: Model, moves: Floats) -> Floats:
    """The densities with each state's mean moved: a code's probability goes to the codes near its
    own word plus the move. That Gaussian kernel is the product of one that all states share and a
    pull toward each code, so no state needs a matrix of its own."""
    densities = densities_of(model)
    for stream, words in enumerate(code_words(model.quantizer)):
        width = np.float64(_kernel_width(words))
        shared = _exp(-squared_distances(words, words) / width)
        pulls = _exp(2 * moves[:, model.quantizer.slices[stream]] @ words.T / width)
        densities[:, stream] = pulls * ((densities[:, stream] / (pulls @ shared)) @ shared)
    return densities


def _exp(exponents: NDArray[np.floating]) -> NDArray[np.float64]:
    """Scaled to a peak of 1 in each row, and large enough that products stay above 0."""
    relative = exponents - exponents.max(axis=1, keepdims=True)
    return np.exp(np.maximum(relative, -300), dtype=np.float64)
