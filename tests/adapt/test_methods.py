from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from edge_asr._adapt import mapping
from edge_asr._adapt.aligned import Prototypes
from edge_asr._adapt.densities import densities_of, moments, moved, squared_distances
from edge_asr._adapt.judge import Judge
from edge_asr._adapt.logits import output_layer
from edge_asr._adapt.methods import methods_for
from edge_asr._adapt.mllr import regression_classes
from edge_asr._adapt.speech import Labeller
from edge_asr._adapt.verb import phrase_list
from edge_asr._adapt.vfs import smoothing_weights
from edge_asr._adapt.warping import warp
from tests.support.voices import ACCENT, borrowing_model, clips_of, learned_model, soft_model


def doubt(model, clips):
    return np.mean([v.doubt for v in Judge(phrase_list(clips), model, None).verdicts(model, clips)])


@cache
def lesson(model, words=None):
    labeller = Labeller(model)
    clips = [c for c in clips_of(model, ACCENT, range(3)) if words in (None, c.words)]
    return labeller.label(model, labeller.usable(clips))


@pytest.mark.parametrize(
    ("make", "name"),
    [(soft_model, name) for name in ("mapping", "aligned", "vfs", "mllr", "map")]
    + [(borrowing_model, name) for name in ("mapping", "map")]
    + [(learned_model, name) for name in ("vfs", "mllr", "map", "network")],
)
def test_each_method_helps_on_clips_that_it_has_not_heard(make, name):
    model = make()
    method = methods_for(model, Prototypes(clips_of(model, 1, range(2)), Labeller(model)))[name]
    fitted, fresh = method(model, lesson(model), 1.0), clips_of(model, ACCENT, range(5, 9))
    assert doubt(fitted, fresh) < 0.9 * doubt(model, fresh)
    assert fitted.scores.shape == model.scores.shape
    assert len(fitted.quantizer.pack()) == len(model.quantizer.pack())
    if make is not learned_model:
        assert np.allclose(np.exp(fitted.scores).sum(axis=2), 1, atol=1e-4)


def test_map_moves_only_the_states_that_were_heard_and_mllr_moves_all():
    model = learned_model()
    speech, methods = lesson(model, ("ag",)), methods_for(model)
    for name, expected in [("map", {0, 1, 2}), ("mllr", set(range(6)))]:
        changes = np.abs(methods[name](model, speech, 1.0).scores - model.scores).max(axis=(1, 2))
        assert set(np.flatnonzero(changes)) == expected


def test_a_phones_own_matrix_fits_it_better_than_the_shared_one(monkeypatch):
    model, speech = soft_model(), lesson(soft_model())

    def likelihood():
        scores = mapping.map_spectra(model, speech, 1.0).scores
        return scores[speech.states[:, None], [0, 1], speech.codes].mean()

    blended = likelihood()
    monkeypatch.setattr(mapping, "_PHONE_FRAMES", 1e9)
    assert blended > likelihood()


def test_a_state_that_training_held_back_stays_held_back():
    handicaps = np.array([0, 0, 0, -0.5, 0, 0], np.float32)[:, None]
    model = replace(soft_model(), scores=soft_model().scores + handicaps[:, None])
    fitted = mapping.map_spectra(model, lesson(soft_model()), 1.0)
    assert np.allclose(np.exp(fitted.scores).sum(axis=2), np.exp(handicaps), atol=1e-4)


def test_a_move_shifts_the_mean_of_a_density():
    model = soft_model()
    means = moments(model).means
    moves = (np.roll(means, 1, axis=0) - means) / 2
    shifted = moments(replace(model, scores=np.log(moved(model, moves) + 1e-9))).means
    assert np.linalg.norm(shifted - means - moves) < 0.5 * np.linalg.norm(moves)
    assert np.allclose(moved(model, 100 * moves).sum(axis=2), densities_of(model).sum(axis=2))


def test_vfs_carries_a_move_to_near_states_and_not_to_far_ones():
    places = np.array([[0.0], [10], [1], [9], [500]], np.float32)
    weights = smoothing_weights(places, places[:2], np.array([20.0, 20]), prior=0.1)
    assert weights[2, 0] > 0.7 > 0.3 > weights[2, 1]
    assert weights[3, 1] > 0.7
    assert weights[4].sum() < 0.01


def test_regression_classes_follow_the_amount_of_data():
    places = np.array([[0.0], [1], [10], [11]], np.float32)

    def classes(*frames):
        return sorted(
            c.tolist() for c in regression_classes(places, np.array(frames), np.arange(4))
        )

    assert classes(9, 9, 9, 9) == [[0, 1, 2, 3]]
    assert classes(200, 200, 9, 9) == [[0, 1], [0, 1, 2, 3]]
    assert len(classes(999, 999, 999, 999)) == 7


def test_warping_finds_the_cheapest_path():
    rng = np.random.default_rng(0)
    for rows, columns in [(1, 1), (1, 6), (7, 1), (9, 14), (20, 5)]:
        one, other = rng.normal(size=(rows, 3)), rng.normal(size=(columns, 3))
        distances = np.sqrt(squared_distances(one, other))
        costs = np.pad(distances, (1, 0), constant_values=np.inf)
        costs[0, 0] = 0
        for i, j in np.ndindex(rows, columns):
            costs[i + 1, j + 1] += min(costs[i, j], costs[i + 1, j], costs[i, j + 1])
        pairs, mean = warp(one, other)
        assert distances[tuple(pairs.T)].sum() == pytest.approx(costs[-1, -1])
        assert mean * len(pairs) == pytest.approx(costs[-1, -1])


def test_aligned_takes_the_nearest_prototype_and_gives_a_better_codebook():
    model, speech = soft_model(), lesson(soft_model())
    voices = {"far": 0.85, "near": 1.05}
    clips = [c for name, p in voices.items() for c in clips_of(model, p, [7], speaker=name)]
    prototypes = Prototypes(clips, Labeller(model))
    assert prototypes.best(speech.clips)[0] == "near"

    def distortion(quantizer):
        words = quantizer.codebooks[:7].T.astype(np.float32)
        return squared_distances(speech.vectors[:, :7], words).min(axis=1).mean()

    fitted = prototypes.adapt(model, speech, 1.0)
    assert distortion(fitted.quantizer) < 0.7 * distortion(model.quantizer)


def test_aligned_helps_when_the_model_fits_the_prototype_no_better_than_the_speaker():
    model = soft_model()
    prototypes = Prototypes(clips_of(model, ACCENT, range(10, 13)), Labeller(model))
    fitted, fresh = (
        prototypes.adapt(model, lesson(model), 1.0),
        clips_of(model, ACCENT, range(5, 9)),
    )
    assert doubt(fitted, fresh) < 0.6 * doubt(model, fresh)


def test_the_output_layer_gives_the_tables_back():
    model = learned_model()
    codes = np.random.default_rng(0).integers(16, size=(20, 8)).astype(np.uint8)
    words = model.quantizer.codebooks[np.arange(16), codes.repeat(2, axis=1)]
    differences = output_layer(model).logits(words) - model.frame_scores(codes)
    assert differences.std(axis=1).max() < 1e-3
