"""A model's tables from its states' counts."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._model import Model
from edge_asr._model.tying import SILENCE, Tying
from edge_asr._train.densities import (
    Counts,
    Smoother,
    log_densities,
    normalised,
    stay_probabilities,
    trust,
)
from edge_asr._train.recipe import Recipe

BACKGROUND_STATES = 128
_BACKGROUND_CANDIDATES = 1000


def estimate(
    model: Model, tying: Tying, counts: Counts, visits: NDArray[np.float64], recipe: Recipe
) -> Model:
    densities = normalised(counts)
    if recipe.smoothing:
        owners = tying.units_by_state()
        units = np.array([owners.get(state, SILENCE) for state in range(len(counts))])
        smoother = Smoother(counts, units.tolist())
        weights = trust(visits, recipe.smoothing_visits)
        for unit in tying.trees:
            own = units == unit
            smooth = smoother.smooth(densities[own], unit)
            densities[own] = weights[own] * densities[own] + (1 - weights[own]) * smooth
    return with_tables(model, tying, densities, counts[:, 0].sum(axis=1), visits, recipe)


def with_tables(
    model: Model,
    tying: Tying,
    densities: Counts,
    frames: NDArray[np.floating],
    visits: NDArray[np.floating],
    recipe: Recipe,
) -> Model:
    stay = stay_probabilities(frames, visits)
    quiet = slice(model.silence_states)
    stay[quiet] = stay_probabilities(frames[quiet].sum(), visits[quiet].sum())
    scores = log_densities(densities, recipe.floor)
    return replace(
        model, tying=tying, scores=scores, stay=stay, occupancy=frames.astype(np.float32)
    )


def covering_states(scores: NDArray[np.float32], weights: NDArray[np.floating]) -> list[int]:
    """Greedily pick the columns whose best score on each row, weighted, is highest."""
    best, chosen = scores.min(axis=1, keepdims=True), []
    for _ in range(min(BACKGROUND_STATES, scores.shape[1])):
        gains = weights @ np.maximum(scores, best)
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))
        best = np.maximum(best, scores[:, chosen[-1:]])
    return chosen


def with_background(model: Model) -> Model:
    """Choose the states that best explain what all the others expect to hear."""
    quiet = model.silence_states
    common = quiet + np.argsort(-model.occupancy[quiet:], kind="stable")[:_BACKGROUND_CANDIDATES]
    tables = model.scores[common].reshape(len(common), -1)
    chosen = covering_states(np.exp(tables) @ tables.T, np.sqrt(model.occupancy[common]))
    return replace(model, background=common[chosen].astype(np.int32))
