"""Vector field smoothing (Takami, Nagai and Sagayama 1992)."""

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._adapt.densities import moments, moved, squared_distances, with_densities
from edge_asr._adapt.logits import output_layer, refitted
from edge_asr._adapt.speech import Floats, Speech

_NEIGHBOURS = 12
_WINDOW = 0.5  # the paper's smoothing rate, as a share of the usual distance to a neighbour
_PRIOR_FRAMES = 2.0  # what staying put weighs
_MOST_FRAMES = 30  # Silence would otherwise outweigh all of its neighbours.
_MOVE_VARIANCE = 0.3


def smoothing_weights(places: Floats, heard: Floats, frames: Floats, prior: float) -> Floats:
    """(states, heard states): the share of each heard state's move that a state takes."""
    distances = squared_distances(places, heard)
    count = min(_NEIGHBOURS, len(heard))
    limits = np.partition(distances, count - 1)[:, count - 1 : count]
    window = _WINDOW * np.median(limits) + 1e-6
    weights = (distances <= limits) * np.exp(-distances / window) * frames.clip(max=_MOST_FRAMES)
    return weights / (weights.sum(axis=1, keepdims=True) + prior)


def vfs_densities(model: Model, speech: Speech, strength: float) -> Model:
    means, variances = moments(model)
    heard, frames, sums = speech.sum_by_state(speech.vectors)
    places = means / np.sqrt(variances.mean(axis=0))
    weights = smoothing_weights(places, places[heard], frames, _PRIOR_FRAMES / strength)
    moves = weights @ (sums / frames[:, None] - means[heard])
    return with_densities(model, moved(model, moves), speech)


def vfs_logits(model: Model, speech: Speech, strength: float) -> Model:
    """The moves are fitted through the smoothing, since one state's best move depends on all."""
    places = output_layer(model).weights
    heard, frames = np.unique(speech.states, return_counts=True)
    weights = smoothing_weights(places, places[heard], frames.astype(np.float32), _PRIOR_FRAMES)
    return refitted(model, speech, weights * (_MOVE_VARIANCE * strength) ** 0.5)
