"""Maximum likelihood linear regression (MLLR), with a tree of regression classes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._adapt.densities import moments, moved, with_densities
from edge_asr._adapt.logits import output_layer, refitted
from edge_asr._adapt.speech import Floats, Speech

_LEAST_CLASS_FRAMES = 300
_DEEPEST = 6  # 64 leaves
_PRIOR_FRAMES = 100.0
_TRANSFORM_VARIANCE = 2e-3
_BIAS = 3.0  # the constant input; above 1, so that a shift is trusted sooner than a rotation


def regression_classes(
    places: Floats, frames: Floats, members: NDArray[np.intp], depth: int = 0
) -> Iterator[NDArray[np.intp]]:
    """The nodes of a centroid-splitting tree that have enough frames, each before its children."""
    yield members
    if depth == _DEEPEST or len(members) < 2:
        return
    points = places[members] - places[members].mean(axis=0)
    sides = points @ np.linalg.eigh(points.T @ points)[1][:, -1] > 0
    for _ in range(4):
        if sides.all() or not sides.any():
            return
        one, other = points[sides].mean(axis=0), points[~sides].mean(axis=0)
        sides = (points - (one + other) / 2) @ (one - other) > 0
    for half in (members[sides], members[~sides]):
        if frames[half].sum() >= _LEAST_CLASS_FRAMES:
            yield from regression_classes(places, frames, half, depth + 1)


def mllr_densities(model: Model, speech: Speech, strength: float) -> Model:
    """A class refines the transform of its parent, which the states outside any class keep."""
    means, variances = moments(model)
    heard, counts, sums = speech.sum_by_state(speech.vectors)
    frames, wanted = np.zeros(len(means), np.float32), np.zeros_like(means)
    frames[heard], wanted[heard] = counts, sums / counts[:, None] - means[heard]
    places = (means - means.mean(axis=0)) / np.sqrt(variances.mean(axis=0))
    inputs = np.column_stack([places, np.full(len(means), _BIAS)])
    precisions = frames[:, None] * variances.mean(axis=0) / variances
    prior = np.eye(inputs.shape[1]) * _PRIOR_FRAMES / strength
    moves = np.zeros_like(means)
    for members in regression_classes(places, frames, np.arange(len(means))):
        rows = members[frames[members] > 0]
        weighted = inputs[rows].T * precisions[rows].T[:, None]  # (dimensions, inputs, states)
        targets = weighted @ (wanted - moves)[rows].T[:, :, None]
        transform = np.linalg.solve(weighted @ inputs[rows] + prior, targets)[:, :, 0]
        moves[members] += inputs[members] @ transform.T
    return with_densities(model, moved(model, moves), speech)


def mllr_logits(model: Model, speech: Speech, strength: float) -> Model:
    """A transform of the states' weights is an affine map of the vector. Classes add their own."""
    weights = output_layer(model).weights
    states = np.arange(len(weights))
    inputs = np.pad(weights / weights.std(), ((0, 0), (0, 1)), constant_values=1)
    frames = np.bincount(speech.states, minlength=len(states)).astype(np.float32)
    classes = regression_classes(weights, frames, states)
    ties = np.hstack([inputs * np.isin(states, members)[:, None] for members in classes])
    return refitted(model, speech, ties * (_TRANSFORM_VARIANCE * strength) ** 0.5)
