from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.stats import norm

from edge_asr._recognize.rescore.hidden_mode import HiddenModeHmm
from edge_asr._recognize.rescore.mixtures import MixtureHmm
from edge_asr._recognize.rescore.rates import envelope_rate, state_rate
from edge_asr._recognize.rescore.regression import RegressionHmm
from edge_asr._recognize.rescore.rescorer import Speech
from tests.support.rescoring import graph_of, trained


def speech_of(values, rates):
    return Speech(np.float32(values)[:, None], {"rate": np.broadcast_to(rates, len(values))})


def base_hmm():
    return replace(MixtureHmm.blank(3, 1), means=np.array([-20.0, 0, 20]).reshape(3, 1, 1))


@pytest.mark.parametrize("hertz", [4, 7, 11])
@pytest.mark.parametrize("stride", [1, 2])
def test_the_envelope_rate_is_how_often_the_sound_swells(hertz, stride):
    time = np.arange(32000) / 16000
    samples = 5000 * np.sin(2 * np.pi * 1000 * time) * (1 + np.sin(2 * np.pi * hertz * time))
    rates = envelope_rate(samples.astype(np.int16), 198 // stride, stride)
    assert len(rates) == 198 // stride
    assert np.median(rates) == pytest.approx(hertz, abs=0.3)


def test_the_first_pass_rate_is_states_a_second_smoothed():
    rates = state_rate(np.repeat(np.arange(60), [10] * 10 + [2] * 50), 1)
    assert rates[[50, 100, 150]] == pytest.approx([10, 31, 50])


@pytest.mark.parametrize("seed", range(3))
def test_the_path_is_the_best_over_all_states_and_modes(seed):
    rng = np.random.default_rng(seed)
    hmm = HiddenModeHmm(
        means=rng.normal(size=(3, 2, 1)),
        variances=rng.uniform(0.5, 2, (3, 2, 1)),
        weights=rng.dirichlet([1, 1], (3, 2)),
        stay=rng.uniform(0.1, 0.9, (3, 2)),
        switches=rng.dirichlet([1, 1], 2),
        measure="rate",
        rate_means=np.array([-1.0, 1.0]),
        rate_variances=np.array([0.5, 2.0]),
    )
    values, rates = rng.normal(size=(2, 5))
    heard = norm.pdf(values, hmm.means, np.sqrt(hmm.variances))
    paced = norm.pdf(rates[:, None], hmm.rate_means, np.sqrt(hmm.rate_variances)).T
    emissions = 2 * np.pi * (hmm.weights @ heard) * paced

    def score(nodes, modes):
        states = np.array([0, 1, 2, 0])[list(nodes)]
        stay = hmm.stay[states, modes][:-1]
        moves = np.where(np.diff(nodes), 1 - stay, stay) * hmm.switches[modes[:-1], modes[1:]]
        return np.log(emissions[states, modes, range(5)]).sum() + np.log(moves).sum()

    walks = [
        nodes
        for nodes in product(range(4), repeat=5)
        if nodes[0] <= 1 and nodes[-1] >= 2 and all(0 <= b - a <= 1 for a, b in pairwise(nodes))
    ]
    best = max(product(walks, product(range(2), repeat=5)), key=lambda each: score(*each))
    (path,) = hmm.align(speech_of(values, rates), [graph_of("ab")])
    assert path.score == pytest.approx(score(*best), abs=1e-3)
    assert tuple(path.modes) == best[1]


def test_speech_with_fewer_frames_than_states_has_no_path():
    assert base_hmm().align(speech_of([0], 0.0), [graph_of("ab")]) == [None]


def test_fast_modes_learn_short_stays_and_their_own_weights():
    rng = np.random.default_rng(0)
    speeches = []
    for rate, frames, shift in [(1, 12, -3), (5, 2, 3)] * 20:
        values = np.repeat([0, 20] * (24 // frames), frames) + rng.normal(shift, 1, 48)
        speeches.append(speech_of(values, rng.normal(rate, 0.3, 48)))
    graphs = [graph_of("ab" * 2), graph_of("ab" * 12)] * 20
    rates = np.concatenate([speech.rates["rate"] for speech in speeches])
    hmm = HiddenModeHmm.start(base_hmm().doubled(), "rate", rates)
    for _ in range(8):
        paths = [hmm.align(s, [graph])[0] for s, graph in zip(speeches, graphs, strict=True)]
        hmm = hmm.reestimated(hmm.count(speeches, paths))
    slow, fast = hmm.rate_means.argmin(), hmm.rate_means.argmax()
    assert hmm.stay[1, [slow, fast]] == pytest.approx([11 / 12, 1 / 2], abs=0.06)
    assert hmm.weights[1, [slow, fast]] @ hmm.means[1, :, 0] == pytest.approx([-3, 3], abs=0.5)
    # The mode is hidden: where the rate says nothing, the sound decides.
    deaf = replace(hmm, rate_variances=np.full(4, 1e4))
    (path,) = deaf.align(speeches[1], [graphs[1]])
    assert (hmm.rate_means[path.modes] > 3).all()


def test_regression_finds_each_units_cubic_of_the_rate():
    rng = np.random.default_rng(0)
    rates = rng.uniform(-1.7, 1.7, (40, 200))
    rates = (rates - rates.mean()) / rates.std()
    speeches = [
        speech_of(np.append(r[:100] ** 2, 20 + r[100:] - r[100:] ** 3) + rng.normal(0, 0.1, 200), r)
        for r in rates
    ]
    start = RegressionHmm.start(base_hmm(), "rate", rates, np.arange(3))
    hmm, totals = trained(start, speeches, graph_of("ab"), 4)
    assert hmm.slopes[1:, :, 0] == pytest.approx(np.array([[0, 1, 0], [1, 0, -1]]), abs=0.03)
    assert hmm.means[1:].ravel() == pytest.approx([0, 20], abs=0.03)
    assert hmm.variances[1:].ravel() == pytest.approx([0.01, 0.01], abs=0.003)
    assert totals[-1] > trained(base_hmm(), speeches, graph_of("ab"), 4)[1][-1] + 8000
