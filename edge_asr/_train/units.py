"""The inventories of units, and their first tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.demisyllables import demisyllable_units
from edge_asr._acoustics.densities import Counts, log_densities, normalised, trust
from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._acoustics.tying import Tying, chains
from edge_asr._train.estimation import estimate
from edge_asr._train.recipe import Recipe

_WORD_STATES_RANGE = (3, 60)


def flat_model(quantizer: Quantizer, tying: Tying, quiet: Counts, loud: Counts) -> Model:
    """Every state of speech alike, from the counts (streams, codes) of quiet and loud frames."""
    states = 1 + len(tying.units_by_state())
    densities = normalised(np.array([quiet] + [loud] * (states - 1)))
    return Model(
        quantizer=quantizer,
        tying=tying,
        scores=log_densities(densities, 0.2),
        stay=np.array([0.9] + [0.7] * (states - 1), np.float32),
        occupancy=np.zeros(states, np.float32),
        garbage_states=np.zeros(0, np.int32),
    )


def _copied(model: Model, unit_kind: str, sources: Mapping[str, list[int]], kinds: int) -> Model:
    """A model of plain chains whose states are copies of the given ones."""
    picks = [state % model.silence_states for state in range(kinds)]
    picks += [state for chain in sources.values() for state in chain]
    return replace(
        model,
        tying=chains(unit_kind, {unit: len(chain) for unit, chain in sources.items()}, kinds),
        scores=model.scores[picks],
        stay=model.stay[picks],
        occupancy=model.occupancy[picks],
        silence_states=kinds,
    )


def with_kinds_of_silence(model: Model, kinds: int, rng: np.random.Generator) -> Model:
    """Nudge copies of the silence apart; each then takes the frames that it suits best."""
    sources = {unit: tree["chain"] for unit, tree in model.tying.trees.items()}
    model = _copied(model, model.tying.unit_kind, sources, kinds)
    model.scores[:kinds] += rng.normal(0, 0.02, model.scores[:kinds].shape)
    return model


def with_word_lengths(model: Model, recipe: Recipe) -> Model:
    """Give each word as many states as its measured duration calls for."""
    sources = {}
    for word, tree in model.tying.trees.items():
        ends = np.cumsum(1 / (1 - model.stay[tree["chain"]]))
        seconds = ends[-1] * recipe.stride / 100
        length = int(np.clip(round(seconds / recipe.word_state_seconds), *_WORD_STATES_RANGE))
        middles = (np.arange(length) + 0.5) * ends[-1] / length
        sources[word] = [tree["chain"][i] for i in np.searchsorted(ends, middles)]
    model = _copied(model, "words", sources, model.silence_states)
    model.stay[model.silence_states :] = 0.6
    return model


def _parts(unit: str) -> list[str]:
    return unit.split()


def with_demisyllables(model: Model, pronunciations: Pronunciations) -> Model:
    """From a model of phones: the demisyllables heard in training, and parts to build others."""
    phones = {phone: tree["chain"] for phone, tree in model.tying.trees.items()}
    spoken = [variant for variants in pronunciations.values() for variant in variants]
    units = sorted({unit for variant in spoken for unit in demisyllable_units(variant, None)})

    def states(part: str) -> list[int]:
        chain = phones[part.strip("|")]
        middle = len(chain) // 2
        if "|" not in part:
            return chain
        return chain[middle:] if part.startswith("|") else chain[: len(chain) - middle]

    parts = {part.strip("|") for unit in units for part in _parts(unit) if "|" in part}
    fallbacks = [*phones, *(half for v in sorted(parts) for half in (f"{v}|", f"|{v}"))]
    sources = {
        unit: [s for part in _parts(unit) for s in states(part)] for unit in fallbacks + units
    }
    return _copied(model, "demisyllables", sources, model.silence_states)


def estimate_demisyllables(
    model: Model, counts: Counts, visits: NDArray[np.float64], recipe: Recipe
) -> Model:
    """The parts pool what every demisyllable heard of them, and steady the rarer ones."""
    trees = model.tying.trees
    parents = np.arange(len(counts))
    for unit, tree in trees.items():
        parents[tree["chain"]] = _flat(trees[part]["chain"] for part in _parts(unit))
    pooled_counts, pooled_visits = np.zeros_like(counts), np.bincount(parents, visits, len(counts))
    np.add.at(pooled_counts, parents, counts)
    for unit, tree in trees.items():
        if f"{unit}|" in trees:  # A whole vowel is said only in a word that has no syllable.
            halves = trees[f"{unit}|"]["chain"] + trees[f"|{unit}"]["chain"]
            picks = halves[: len(tree["chain"]) - 1] + halves[-1:]
            pooled_counts[tree["chain"]] = pooled_counts[picks]
            pooled_visits[tree["chain"]] = pooled_visits[picks]
    is_part = parents == np.arange(len(counts))
    counts = np.where(is_part[:, None, None], pooled_counts, counts)
    visits = np.where(is_part, pooled_visits, visits)
    model = estimate(model, model.tying, counts, visits, recipe)
    own = 0.9 * trust(visits, recipe.blend_visits)
    densities = np.exp(model.scores)
    return replace(model, scores=np.log(own * densities + (1 - own) * densities[parents]))


def _flat(lists: Iterable[list[int]]) -> list[int]:
    return [item for items in lists for item in items]
