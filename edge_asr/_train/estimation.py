"""The M step of Baum-Welch: a model's tables from its states' counts; and its garbage model."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.densities import (
    Counts,
    Smoother,
    log_densities,
    normalised,
    stay_probabilities,
    trust,
)
from edge_asr._acoustics.settings import Settings
from edge_asr._acoustics.tying import SILENCE, Tying
from edge_asr._train.recipe import Recipe

_GARBAGE_STATES = 128
_GARBAGE_CANDIDATES = 1000
_WELL_HEARD_VISITS = 10
_FLAT_SHARE = 0.25  # of the way from chance to what a state scores on its own frames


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


def with_rare_states_held_back(model: Model, recipe: Recipe) -> Model:
    """A context heard a few times borrows broad densities, which would draw other words' speech."""
    rare = list(model.tying.detailed.values())
    visits = (model.occupancy * (1 - model.stay))[rare]
    costs = recipe.rarity_cost * np.log1p(_WELL_HEARD_VISITS / (visits + 0.1))
    scores = model.scores.copy()
    scores[rare] -= costs[:, None, None] / model.quantizer.streams
    return replace(model, scores=scores)


def with_settings(model: Model) -> Model:
    """Streams are scored as if independent, so every cost grows with their number and rate."""
    streams = model.quantizer.streams
    evidence = streams**0.7 / model.quantizer.stride
    per_frame = (streams / 8) ** 0.7
    settings = Settings(
        beam=round(30 * evidence, 1),
        grammar_weight=round(2 * evidence, 1),
        word_penalty=round(6.5 * evidence, 1),
        filler_penalty=round(10 * evidence, 1),
        restart_penalty=round(20 * evidence, 1),
        speech_penalty=round(10 * per_frame, 1),
    )
    return replace(model, settings=settings)


def covering_states(
    scores: NDArray[np.float32], weights: NDArray[np.floating], count: int
) -> list[int]:
    """Greedily pick the columns whose best score on each row, weighted, is highest."""
    best, chosen = scores.min(axis=1, keepdims=True), list[int]()
    for _ in range(min(count, scores.shape[1])):
        gains = weights @ np.maximum(scores, best)
        gains[chosen] = -np.inf
        chosen.append(int(gains.argmax()))
        best = np.maximum(best, scores[:, chosen[-1:]])
    return chosen


def with_garbage_model(model: Model) -> Model:
    """Choose the senones whose best score is highest on all the others' distributions."""
    quiet = model.silence_states
    common = quiet + np.argsort(-model.occupancy[quiet:], kind="stable")[:_GARBAGE_CANDIDATES]
    tables = model.scores[common].reshape(len(common), -1)
    expected, weights = np.exp(tables) @ tables.T, np.sqrt(model.occupancy[common])
    chosen = covering_states(expected, weights, _GARBAGE_STATES)
    return replace(model, garbage_states=common[chosen].astype(np.int32))


def with_flat_state(model: Model) -> Model:
    """A model of a few words has no state for most sounds, so any speech fits one of its words
    nearly as well as it fits the garbage model. This state stands for those sounds."""
    if not model.has_few_words:
        return model
    speech, chance = model.scores[model.silence_states :], -np.log(model.quantizer.codes)
    expected = (np.exp(speech) * speech).sum(axis=2).mean()
    flat = np.full_like(speech[:1], chance + _FLAT_SHARE * (expected - chance))
    return replace(
        model,
        scores=np.concatenate([model.scores, flat]),
        stay=np.append(model.stay, np.float32(0.5)),
        occupancy=np.append(model.occupancy, np.float32(0)),
        garbage_states=np.append(np.int32(len(model.stay)), model.garbage_states),
    )
