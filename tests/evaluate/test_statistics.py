import numpy as np
import pytest
from scipy import stats

from edge_asr._evaluate.intervals import error_rate, per_hour, proportion
from edge_asr._evaluate.regression import regress
from edge_asr._evaluate.tree import cross_validate, grow_tree


@pytest.mark.parametrize(("count", "total"), [(0, 10), (3, 10), (10, 10), (190, 207)])
def test_a_proportion_has_the_wilson_interval(count, total):
    expected = stats.binomtest(count, total).proportion_ci(method="wilson")
    estimate = proportion(index < count for index in range(total))
    assert estimate == pytest.approx((count / total, *expected), abs=1e-6)


def test_nothing_measured_gives_no_estimate():
    assert proportion([]) is error_rate([1], [0]) is per_hour(0, 0) is None


def test_errors_in_bursts_widen_the_interval():
    spread = error_rate([1] * 50, [10] * 50)
    bursts = error_rate([10] * 5 + [0] * 45, [10] * 50)
    assert spread.value == bursts.value == 0.1
    assert bursts.low < spread.low < 0.1 < spread.high < bursts.high


def test_no_events_still_have_an_upper_bound():
    assert error_rate([0, 0], [5, 5]).high > 0.2
    assert per_hour(0, 1800) == pytest.approx((0, 0, 2 * 3.689), abs=0.01)
    assert per_hour(10, 3600) == pytest.approx((10, 4.795, 18.39), abs=0.01)


def test_regression_tells_a_cause_from_a_bystander():
    rate, wobble, noise, unrelated = np.random.default_rng(1).normal(size=(4, 400))
    attributes = {
        "rate": rate,
        "bystander": wobble - rate,
        "unrelated": unrelated,
        "copy": 2 * rate,
        "constant": np.ones(400),
        "unknown": np.full(400, np.nan),
    }
    regression = regress(noise - rate, attributes)
    verdicts = {factor.name: (factor.correlated, factor.matters) for factor in regression.factors}
    assert verdicts == {
        "rate": (True, True),
        "bystander": (True, False),
        "unrelated": (False, False),
    }
    assert regression.factors[0].coefficient.value == pytest.approx(-(0.5**0.5), abs=0.1)
    assert regression.explained == pytest.approx(0.5, abs=0.1)
    assert regression.left_out == ["copy", "constant", "unknown"]


def test_regression_needs_enough_clips_and_errors():
    assert regress(np.arange(10.0), {"rate": np.arange(10.0)}) is None
    assert regress(np.r_[np.ones(98), 0, 0], {"rate": np.arange(100.0)}) is None


def test_the_tree_finds_that_short_fast_words_fail():
    random = np.random.default_rng(2)
    attributes = {name: random.integers(1, 9, 1000) for name in ("phones", "rate", "unrelated")}
    hard = (attributes["phones"] <= 2) & (attributes["rate"] > 4)
    failed = random.random(1000) < np.where(hard, 0.8, 0.03)
    tree = grow_tree(failed, attributes)
    short, long = tree.children
    assert (tree.question.attribute, tree.question.limit) == ("phones", 2)
    assert (short.question.attribute, short.question.limit) == ("rate", 4)
    assert long.question is None
    assert cross_validate(failed, attributes, np.arange(1000) // 5) > 0.4


def test_the_tree_finds_nothing_in_chance():
    random = np.random.default_rng(3)
    attributes = {name: random.normal(size=500) for name in "abcd"}
    assert grow_tree(random.random(500) < 0.2, attributes).question is None
