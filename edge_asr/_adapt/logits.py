"""A learned model's tables, seen as a softmax layer over the vector before coding."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from edge_asr._acoustics import Model
from edge_asr._acoustics.network import log_priors, state_offsets
from edge_asr._adapt.speech import Floats, Speech

_UNHEARD_SHARE = 1e-4  # of the frames, for the states that the clips lack
_SILENCE_LEAD = 1.0
_MOST_FRAMES = 6000
_ITERATIONS = 12


class OutputLayer(NamedTuple):
    centre: Floats
    spread: Floats
    weights: Floats  # (states, dimensions), for standardised vectors
    biases: Floats

    def standardised(self, vectors: Floats) -> Floats:
        return (vectors - self.centre) / self.spread

    def logits(self, vectors: Floats) -> Floats:
        return self.standardised(vectors) @ self.weights.T + self.biases


@lru_cache(maxsize=2)
def output_layer(model: Model) -> OutputLayer:
    """The tables are linear in the code words, so a least-squares fit gives the layer back."""
    books = model.quantizer.codebooks.astype(np.float32).T
    centre, spread = books.mean(axis=0), books.std(axis=0) + 1e-3
    words = (books - centre) / spread
    tables = model.scores - model.scores.mean(axis=0)
    streams = enumerate(model.quantizer.slices)
    weights = np.hstack([tables[:, k] @ np.linalg.pinv(words[:, dims].T) for k, dims in streams])
    return OutputLayer(centre, spread, weights, tables.mean(axis=2).sum(axis=1))


def prior_shift(model: Model, states: NDArray[np.int32]) -> Floats:
    """Turns logits into posteriors for the clips' own mix of states. Without it, a model would
    learn that the speaker's few commands are all that is ever said, and reject nothing."""
    trained = log_priors(model.occupancy)
    here = np.bincount(states, minlength=len(trained)) / len(states)
    left_in = trained + state_offsets(model.occupancy, model.silence_states)
    shift = np.log(here + _UNHEARD_SHARE * np.exp(trained)) - left_in
    # In use a word must beat silence, however little of it closely trimmed clips hold.
    silence = slice(model.silence_states)
    shift[silence] = np.maximum(shift[silence], shift[states].mean() + _SILENCE_LEAD)
    return shift.astype(np.float32)


def posteriors(logits: Floats) -> Floats:
    # The limit keeps out denormal numbers, which are slow.
    shares = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -30))
    return shares / shares.sum(axis=1, keepdims=True)


def refitted(model: Model, speech: Speech, ties: Floats) -> Model:
    """Add `ties` (states, any) times a matrix to the layer. The matrix has a unit Gaussian prior,
    and otherwise makes each frame's state as probable as it can."""
    layer = output_layer(model)
    some = slice(None, None, -(-len(speech.states) // _MOST_FRAMES))
    vectors, states = speech.vectors[some], speech.states[some]
    inputs = np.pad(layer.standardised(vectors), ((0, 0), (0, 1)), constant_values=1)
    before = layer.logits(vectors) + prior_shift(model, states)
    right, ties = (np.arange(len(states)), states), ties.astype(np.float32)

    def changes(matrix: NDArray[np.float64]) -> Floats:
        return ties @ matrix.reshape(-1, inputs.shape[1]).astype(np.float32)

    def loss(matrix: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        errors = posteriors(before + inputs @ changes(matrix).T)
        value = matrix @ matrix / 2 - np.log(errors[right]).sum(dtype=np.float64)
        errors[right] -= 1
        return value, matrix + (ties.T @ (errors.T @ inputs)).ravel()

    start, options = np.zeros(ties.shape[1] * inputs.shape[1]), {"maxiter": _ITERATIONS}
    change = changes(minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x)
    quantizer = model.quantizer
    words = layer.standardised(quantizer.codebooks.T.astype(np.float32))
    tilts = np.stack([change[:, dims] @ words[:, dims].T for dims in quantizer.slices], axis=1)
    scores = model.scores + tilts + change[:, -1:, None] / quantizer.streams
    return replace(model, scores=scores.astype(np.float32))
