"""Blending and smoothing, on counts made up so that each source of a density has its own code."""

from dataclasses import replace

import numpy as np
import pytest

from edge_asr._acoustics.densities import Smoother, log_densities, normalised
from edge_asr._acoustics.transcript import Place
from edge_asr._acoustics.tying import ANY, chains
from edge_asr._train.blend import blend
from edge_asr._train.estimation import estimate
from edge_asr._train.recipe import Recipe
from edge_asr._train.statistics import Statistics
from tests.support.toy import toy_model

CODES = 8
PLAIN = replace(toy_model(), tying=chains("phones", {"a": 3}, first_state=1))
RECIPE = Recipe(phone_states=3, smoothing=False, floor=1e-6, blend_visits=3, smoothing_visits=2)


def blended(heard, **changes):
    """`heard` maps (left, right, word) to the one code heard there, and the number of visits."""
    keys, counts, visits = [0], [100 * np.eye(CODES)[7]], [10]
    for (left, right, word), (code, times) in heard.items():
        keys += [Place((left, "a", right, word), at, False, False) for at in range(3)]
        counts += [4 * times * np.eye(CODES)[code]] * 3
        visits += [times] * 3
    statistics = Statistics(keys, np.array(counts, np.float32)[:, None], np.array(visits, float))
    return blend(PLAIN, statistics, replace(RECIPE, **changes))


def densities(model, left, right, word="other"):
    """(positions, codes)"""
    return np.exp(model.scores[list(model.tying.states(left, "a", right, word)), 0])


SQUARE = {
    ("l", "r", ANY): (0, 20),
    ("l", "y", ANY): (1, 20),
    ("x", "r", ANY): (2, 20),
    ("x", "y", ANY): (3, 20),
}


def test_a_state_mixes_its_triphone_both_neighbours_and_the_phone():
    mixed = densities(blended(SQUARE), "l", "r")
    assert mixed.sum(axis=1) == pytest.approx(1, abs=1e-4)
    triphone, left, right, phone = mixed[:, :4].T
    assert (triphone > np.maximum(left, right)).all()
    assert (np.minimum(left, right) > phone).all()
    assert (phone > 1e-3).all()


def test_each_neighbour_counts_most_in_the_state_next_to_it():
    _, left, right, _ = densities(blended(SQUARE), "l", "r")[:, :4].T
    assert left[0] > left[1] > left[2]
    assert right[0] < right[1] < right[2]
    assert left[0] > right[0] and right[2] > left[2]


def test_a_triphone_is_trusted_more_the_more_it_was_heard():
    def own_share(times):
        heard = {context: (code, times) for context, (code, _) in SQUARE.items()}
        return densities(blended(heard), "l", "r")[1, 0]

    assert 0.25 < own_share(4) < own_share(20) < own_share(200) < 1


def test_a_word_has_its_own_density():
    model = blended({("l", "r", "lar"): (0, 20), ("l", "r", ANY): (1, 20)})
    assert (densities(model, "l", "r", "lar")[:, 0] > 0.6).all()
    assert densities(model, "l", "r")[:, 0] == pytest.approx(0.5, abs=1e-3)


def test_an_unseen_context_backs_off_to_the_nearer_neighbour_and_then_the_phone():
    model = blended(SQUARE)
    first = densities(model, "l", "new")[0]
    assert first[0] == pytest.approx(first[1]) and first[0] > 2 * first[2]
    assert model.tying.states("new", "a", "new", "other") == (1, 2, 3)
    assert densities(model, "new", "new")[:, :4] == pytest.approx(0.25, abs=1e-3)


def test_the_budget_keeps_the_commonest_contexts():
    heard = SQUARE | {("x", "y", ANY): (3, 500)}
    assert len(blended(heard).scores) > 10
    model = blended(heard, states=10)
    assert len(model.scores) == 10
    assert all(context[0] != "l" and context[2] != "r" for context, _ in model.tying.detailed)


def test_smoothing_follows_the_codes_that_occur_together_in_the_same_unit():
    counts = np.array([[[600, 200, 0, 0]], [[0, 0, 0, 800]], [[400, 0, 400, 0]]], np.float32)
    smoother = Smoother(counts, ["a", "a", "b"])
    only_first = np.array([[[1, 0, 0, 0]]], np.float32)
    assert smoother.smooth(only_first, "a").ravel() == pytest.approx([0.75, 0.25, 0, 0], abs=0.01)
    assert smoother.smooth(only_first, "b").ravel() == pytest.approx([0.5, 0, 0.5, 0], abs=0.01)
    unheard = smoother.smooth(only_first, "c").ravel()
    assert unheard == pytest.approx([0.65, 0.15, 0.2, 0], abs=0.01)


def test_smoothing_changes_a_rare_state_more_than_a_common_one():
    counts = np.zeros((4, 1, CODES), np.float32)
    counts[:, 0, :2] = [[0, 9], [500, 500], [4, 0], [400, 0]]
    visits = np.array([1.0, 250, 1, 100])

    def unheard_code(smoothing):
        model = estimate(PLAIN, PLAIN.tying, counts, visits, replace(RECIPE, smoothing=smoothing))
        return np.exp(model.scores[2:, 0, 1])

    rare, common = unheard_code(True)
    assert rare > 0.1 > common > 1e-3
    assert (unheard_code(False) < 1e-5).all()


def test_blending_smooths_with_what_other_triphones_heard_together():
    keys = [0, *(Place((left, "a", "r", ANY), 0, False, False) for left in "lx")]
    counts = np.zeros((3, 1, CODES), np.float32)
    counts[:, 0, :2] = [[9, 9], [16, 0], [200, 200]]
    statistics = Statistics(keys, counts, np.array([1.0, 4, 100]))
    off, on = (blend(PLAIN, statistics, replace(RECIPE, smoothing=s)) for s in (False, True))
    assert densities(on, "l", "r")[0, 1] > 1.2 * densities(off, "l", "r")[0, 1]


def test_the_floor_leaves_no_code_impossible():
    counts = np.array([[[5, 0, 0, 0]], [[0, 0, 0, 0]]], np.float32)
    floored = np.exp(log_densities(normalised(counts), 0.04))[:, 0]
    assert np.allclose(floored, [[0.97, 0.01, 0.01, 0.01], [0.25] * 4])
