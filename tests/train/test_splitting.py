"""Successive state splitting, on counts made up so that the best split is known."""

from itertools import product

import numpy as np
import pytest

from edge_asr._acoustics.transcript import Place
from edge_asr._acoustics.tying import ANY, SILENCE, chains
from edge_asr._train.splitting import split_states
from edge_asr._train.statistics import Half, Statistics

# Each neighbour's own sound: "m" and "n" are alike, and so are "s" and "z".
NEIGHBOURS = {"m": 4, "n": 4, "s": 5, "z": 5}
PLAIN = chains("phones", dict.fromkeys(["a", *NEIGHBOURS], 1), first_state=1)
UNSPLIT = 6


def split(code_of, splits=1, lefts="mnsz", visits=50, frames_a_visit=8):
    """`code_of(left, right, is_late)` is the code heard in "a" there."""
    rows = {0: 7}
    for is_late in (False, True):
        for unit, code in NEIGHBOURS.items():
            rows[Half(Place((SILENCE, unit, SILENCE, ANY), 0, False, False), is_late)] = code
        for left, right in product(lefts, "mnsz"):
            place = Place((left, "a", right, ANY), 0, False, False)
            rows[Half(place, is_late)] = code_of(left, right, is_late)
    halves = np.full(len(rows), visits / 2)
    counts = np.eye(8, dtype=np.float32)[list(rows.values()), None] * (frames_a_visit * visits / 2)
    statistics = Statistics(list(rows), counts, halves)
    tying, split_counts, split_visits = split_states(PLAIN, statistics, 1, UNSPLIT + splits)
    assert split_counts.sum() == pytest.approx(counts.sum())
    return tying, split_counts, split_visits


def codes(grown, left, right):
    """The codes that each state of "a" has heard."""
    tying, counts, _ = grown
    return [np.flatnonzero(counts[s, 0]).tolist() for s in tying.states(left, "a", right, ANY)]


def test_a_state_that_depends_on_the_left_splits_there():
    grown = split(lambda left, right, is_late: int(left in "mn"))
    assert [codes(grown, left, "m") for left in "mnsz"] == [[[1]], [[1]], [[0]], [[0]]]


def test_a_state_that_depends_on_the_right_splits_there():
    grown = split(lambda left, right, is_late: int(right == "s"))
    assert [codes(grown, "m", right) for right in "mnsz"] == [[[0]], [[0]], [[1]], [[0]]]


def test_neighbours_go_by_their_effect_even_if_they_sound_unlike():
    grown = split(lambda left, right, is_late: int(left in "ms"))
    assert [codes(grown, left, "m") for left in "mnsz"] == [[[1]], [[0]], [[1]], [[0]]]


def test_a_state_that_changes_splits_in_time_and_each_half_has_every_visit():
    grown = split(lambda left, right, is_late: int(is_late))
    assert codes(grown, "m", "s") == [[0], [1]]
    tying, _, visits = grown
    assert visits[list(tying.states("m", "a", "s", ANY))].tolist() == [16 * 50] * 2


def test_a_brief_state_is_not_split_in_time():
    grown = split(lambda left, right, is_late: int(is_late), frames_a_visit=1.5)
    assert codes(grown, "m", "s") == [[0, 1]]


def test_the_greatest_gain_comes_first_and_paths_may_differ_in_length():
    def code_of(left, right, is_late):
        return int(is_late) if left in "mn" else 2

    assert codes(split(code_of), "m", "m") == [[0, 1]]
    grown = split(code_of, splits=2)
    assert codes(grown, "m", "m") == [[0], [1]]
    assert codes(grown, "s", "m") == [[2]]


@pytest.mark.parametrize("splits", [-3, 0, 1, 3])
def test_growth_stops_at_the_budget_but_every_unit_keeps_its_states(splits):
    tying, counts, _ = split(lambda left, right, is_late: "mnsz".index(left), splits)
    assert len(counts) == UNSPLIT + max(splits, 0)
    assert sorted(tying.units_by_state()) == list(range(1, len(counts)))


def test_a_context_heard_once_gets_no_state():
    _, counts, _ = split(lambda left, right, is_late: int(left == "m"), visits=0.25, splits=9)
    assert len(counts) == UNSPLIT


def test_an_unseen_neighbour_goes_with_those_that_sound_like_it():
    grown = split(lambda left, right, is_late: int(left == "m"), lefts="ms")
    assert codes(grown, "n", "m") == [[1]]
    assert codes(grown, "z", "m") == [[0]]


def test_every_unseen_context_finds_a_path():
    grown = split(lambda left, right, is_late: int(left == "m"), lefts="ms")
    for left, right in product(["n", SILENCE, "a", "unknown"], repeat=2):
        assert codes(grown, left, right) in ([[0]], [[1]])
