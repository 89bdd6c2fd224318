"""Vector field smoothing (Takami, Nagai and Sagayama 1992)."""

import numpy as np

from edge_asr._adapt.densities import moments, moved, squared_distances
from edge_asr._adapt.speech import Floats, Speech
from edge_asr._model import Model

_NEIGHBOURS = 12
_WINDOW = 0.5  # the paper's smoothing rate, as a share of the usual distance to a neighbour
_PRIOR_FRAMES = 2.0


def smoothing_weights(places: Floats, heard: Floats, frames: Floats, prior: float) -> Floats:
    """(states, heard states): the share of each heard state's move that a state takes."""
    distances = squared_distances(places, heard)
    count = min(_NEIGHBOURS, len(heard))
    limits = np.partition(distances, count - 1)[:, count - 1 : count]
    window = _WINDOW * np.median(limits) + 1e-6
    weights = (distances <= limits) * np.exp(-distances / window) * frames
    return weights / (weights.sum(axis=1, keepdims=True) + prior)


def vfs_densities(model: Model, speech: Speech, strength: float) -> Model:
    means, variances = moments(model)
    heard, frames, sums = speech.sum_by_state(speech.vectors)
    places = means / np.sqrt(variances.mean(axis=0))
    weights = smoothing_weights(
        places, places[heard], np.minimum(frames, 30), _PRIOR_FRAMES / strength
    )
    return moved(model, weights @ (sums / frames[:, None] - means[heard]))
