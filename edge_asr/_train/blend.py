"""BBN's robust context model: each state mixes densities that know more or less of its context."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.densities import Smoother, normalised, trust
from edge_asr._acoustics.transcript import Place
from edge_asr._acoustics.tying import ANY, SILENCE, Context
from edge_asr._train.estimation import with_tables
from edge_asr._train.recipe import Recipe
from edge_asr._train.statistics import Statistics

DEFAULT_STATES = 4000
_LEAST_VISITS = 2.5
_PHONE_WEIGHT = 0.15

Key = tuple[Context, int]


def _word_key(place: Place) -> Key | None:
    left, unit, right, word = place.context
    inner = (ANY if place.starts_word else left, unit, ANY if place.ends_word else right, word)
    return None if word == ANY else (inner, place.position)


def _keeping(left: bool, right: bool) -> Callable[[Place], Key | None]:
    def key(place: Place) -> Key | None:
        before, unit, after, _ = place.context
        if (left and before == ANY) or (right and after == ANY):
            return None
        return (before if left else ANY, unit, after if right else ANY, ANY), place.position

    return key


_PHONE, _LEFT, _RIGHT = _keeping(False, False), _keeping(True, False), _keeping(False, True)
_TRIPHONE = _keeping(True, True)
# Each kind of density, and its weight in a phone's first and last states.
_KINDS = [
    (_LEFT, 1.0, 0.2),
    (_RIGHT, 0.2, 1.0),
    (_TRIPHONE, 1.5, 1.5),
    (_word_key, 2.0, 2.0),
]


def blend(model: Model, statistics: Statistics, recipe: Recipe) -> Model:
    """`statistics` is by place. The trees of `model` are plain chains, and stay as they are."""
    tying = replace(model.tying, detailed={}, uses_context=True)

    def pooled(kind: Callable[[Place], Key | None]) -> Statistics:
        return statistics.pooled(kind(k) if isinstance(k, Place) else None for k in statistics.keys)

    plain = statistics.pooled(
        tying.states(*key.context)[key.position] if isinstance(key, Place) else key
        for key in statistics.keys
    )
    base = model.silence_states + len(tying.units_by_state())
    base_counts, base_visits = plain.by_state(base)
    pools = [pooled(kind) for kind, _, _ in _KINDS]
    places = _places_worth_a_state(statistics, pools, recipe, base)
    parents = [tying.states(*place.context)[place.position] for place in places]

    weights = np.full((len(places), 1, 1), _PHONE_WEIGHT, np.float32)
    mixed = weights * normalised(base_counts)[parents]
    frames = _PHONE_WEIGHT * (base_counts[:, 0].sum(axis=1) / (base_visits + 1e-9))[parents]
    occupancy, depth = np.zeros(len(places)), np.array([p.position for p in places])
    triphones = pools[2]
    smoother = Smoother(triphones.counts, [context[1] for context, _ in triphones.keys])
    for (kind, first, last), pool in zip(_KINDS, pools, strict=True):
        index = {key: row for row, key in enumerate(pool.keys)}
        rows = np.array([index.get(kind(place), -1) for place in places], int)
        has, rows = rows >= 0, rows[rows >= 0]
        densities, visits = normalised(pool.counts[rows]), pool.visits[rows]
        if recipe.smoothing:
            units = np.array([place.context[1] for place in places])[has]
            own = trust(visits, recipe.smoothing_visits)
            for unit in set(units.tolist()) - {SILENCE}:
                at = units == unit
                smooth = smoother.smooth(densities[at], unit)
                densities[at] = own[at] * densities[at] + (1 - own[at]) * smooth
        by_position = np.interp(depth[has], [0, recipe.phone_states - 1], [first, last])
        weight = by_position[:, None, None] * trust(visits, recipe.blend_visits)
        occupancy[has] = pool.counts[rows, 0].sum(axis=1)
        mixed[has] += weight * densities
        frames[has] += weight.ravel() * occupancy[has] / (visits + 1e-9)
        weights[has] += weight

    detailed = {(place.context, place.position): base + i for i, place in enumerate(places)}
    return with_tables(
        model,
        replace(tying, detailed=detailed),
        np.concatenate([normalised(base_counts), mixed / weights]),
        np.concatenate([base_counts[:, 0].sum(axis=1), occupancy]),
        np.concatenate([base_visits, occupancy * weights.ravel() / (frames + 1e-9)]),
        recipe,
    )


def _places_worth_a_state(
    statistics: Statistics, pools: list[Statistics], recipe: Recipe, base: int
) -> list[Place]:
    """The commonest contexts. A neighbour alone counts only for the states nearer to it."""
    visits: dict[Key, float] = {}
    for pool in pools:
        visits |= zip(pool.keys, pool.visits.tolist(), strict=True)
    places = {
        key: Place(*key, key[0][0] == ANY, key[0][2] == ANY)
        for key in visits
        if key[0][3] != ANY or key[0][0 if 2 * key[1] < recipe.phone_states else 2] != ANY
    }
    for place, count in zip(statistics.keys, statistics.visits.tolist(), strict=True):
        if isinstance(place, Place) and _is_nearest_the_edge(place, recipe.phone_states):
            visits[place.context, place.position] = count
            places[place.context, place.position] = place
    ranked = sorted((k for k in places if visits[k] >= _LEAST_VISITS), key=lambda k: -visits[k])
    return [places[key] for key in ranked[: max(0, (recipe.states or DEFAULT_STATES) - base)]]


def _is_nearest_the_edge(place: Place, phone_states: int) -> bool:
    """Whether it is a word's first or last state, where the next word makes a difference."""
    is_first = place.starts_word and place.position == 0
    is_last = place.ends_word and place.position == phone_states - 1
    return place.context[3] != ANY and (is_first or is_last)
