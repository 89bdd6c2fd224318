import numpy as np
import pytest

from edge_asr._adapt.variation import Take, varied

LOUD, QUIET = 8000, 6500  # 18 dB apart


def takes(states, count=100):
    mel = np.where(np.repeat(states, 2) == 1, LOUD, QUIET)[:, None].repeat(40, axis=1)
    rng = np.random.default_rng(0)
    return [varied(Take(mel.astype(np.int16), np.array(states)), rng) for _ in range(count)]


def test_labels_stay_with_their_frames():
    for mel, states in takes([1] * 12 + [2] * 12):
        levels = mel[1::2].mean(axis=1)
        assert levels[states == 1].min() > levels[states == 2].max()
        assert levels[states == 2].min() > levels[states == 0].max(initial=0)


def test_takes_differ_in_pace_and_some_have_pauses():
    made = takes([1] * 20)
    lengths = [np.count_nonzero(take.states) for take in made]
    assert min(lengths) < 14 and max(lengths) > 24
    assert 20 < sum(0 in take.states for take in made) < 60


@pytest.mark.parametrize("length", [1, 2, 3])
def test_the_shortest_clips_survive(length):
    for mel, states in takes([1] * length):
        assert 1 in states
        assert len(mel) == 2 * len(states)
