from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from edge_asr._recognize.rescore.rescorer import Speech, StatePath
from edge_asr._recognize.rescore.segments import SAMPLES, SegmentModel, sample_times
from tests.support.rescoring import graph_of, trained


def utterance(rng, *parts):
    """Units 1 and 2 hold the same frames in opposite orders. Unit 0 lies apart."""
    courses = {0: (-4, -4), 1: (0, 4), 2: (4, 0)}
    course = np.concatenate([np.linspace(*courses[unit], frames) for unit, frames in parts])
    states = np.repeat(*zip(*parts, strict=True))
    vectors = np.column_stack([course, 3 * (states > 0)]) + rng.normal(0, 0.2, (len(course), 2))
    path = StatePath(states, np.diff(states, prepend=-1) != 0, 0 * states)
    return Speech(vectors.astype(np.float32), {}), path


def corpus(rng):
    parts = [
        [(0, 6), (1, rng.integers(6, 11)), (2, rng.integers(14, 21)), (0, 6)] for _ in range(60)
    ]
    return zip(*(utterance(rng, *each) for each in parts), strict=True)


def estimated(speeches, paths):
    blank = SegmentModel.blank(3, 2, np.random.default_rng(0))
    return blank.reestimated(blank.count(speeches, paths))


@pytest.fixture(scope="module")
def model():
    return estimated(*corpus(np.random.default_rng(0)))


def test_resampling_takes_the_nearest_frames():
    assert sample_times(6, 4).tolist() == [0, 2, 3, 5]
    assert sample_times(2, 4).tolist() == [0, 0, 1, 1]


def test_the_score_is_that_of_the_best_of_all_segmentations(model):
    speech, _ = utterance(np.random.default_rng(1), (0, 2), (1, 4), (2, 6), (0, 1))
    covariances = np.linalg.inv(model.whiteners.swapaxes(-1, -2) @ model.whiteners)
    densities = np.log(2 * np.pi) + np.array(
        [
            [multivariate_normal(*each).logpdf(speech.vectors) for each in zip(*unit, strict=True)]
            for unit in zip(model.means, covariances, strict=True)
        ]
    )
    pause = densities[0].max(axis=0) - np.log(SAMPLES)

    def segment(unit, start, end):
        samples = densities[unit, range(SAMPLES), start + sample_times(end - start, SAMPLES)]
        return (end - start) * samples.mean() + model.durations[unit, end - start - 1]

    best = max(
        pause[:i].sum() + segment(1, i, j) + segment(2, j, k) + pause[k:].sum()
        for i, j, k in combinations_with_replacement(range(len(pause) + 1), 3)
        if i < j < k
    )
    assert model.align(speech, [graph_of("ab")])[0].score == pytest.approx(best, abs=0.01)


def test_units_are_told_apart_by_their_course_in_time(model):
    speech, _ = utterance(np.random.default_rng(2), (0, 5), (2, 8), (0, 5))
    rising, falling = model.align(speech, [graph_of("a"), graph_of("b")])
    assert falling.score > rising.score + 20


def test_each_unit_learns_its_duration(model):
    assert model.durations[1:].argmax(axis=1) + 1 == pytest.approx([8, 16], abs=1)


def test_speech_with_fewer_frames_than_units_has_no_path(model):
    speech, _ = utterance(np.random.default_rng(3), (1, 3))
    assert model.align(speech, [graph_of("ab", "ab")]) == [None]


def test_units_and_their_bounds_are_found_without_a_transcript(model):
    speech, _ = utterance(np.random.default_rng(4), (0, 4), (2, 15), (2, 18), (0, 3), (1, 9))
    assert model.recognize(speech.vectors, 0) == [(2, 4, 19), (2, 19, 37), (1, 40, 49)]
    assert len(model.recognize(speech.vectors, 200)) > 3


def test_repeated_segmentation_mends_bad_first_cuts():
    speeches, truths = corpus(np.random.default_rng(5))
    rough = [
        StatePath(*(np.roll(array, number % 5 - 2) for array in path[:3]))
        for number, path in enumerate(truths)
    ]
    model, totals = trained(estimated(speeches, rough), speeches, graph_of("ab"), 4)
    assert totals == sorted(totals)

    def misplaced(paths):
        return sum((p.states != t.states).sum() for p, t in zip(paths, truths, strict=True))

    assert misplaced([model.align(s, [graph_of("ab")])[0] for s in speeches]) < misplaced(rough) / 2
