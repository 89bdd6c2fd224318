from dataclasses import replace

import numpy as np
import pytest

from edge_asr._train.augmentation import CONDITIONS, Augmenter
from edge_asr._train.learned.examples import Examples, Labelled
from edge_asr._train.learned.store import Stored, save_array
from edge_asr._train.learned.targets import likeliest, soft_targets

TONE_HERTZ = 1000


@pytest.fixture
def make(tmp_path):
    """Examples of one recording: a tone between two silences, taught as senones 3 and 4."""
    is_tone = np.repeat([False, True, False], 20)
    wave = 8000 * np.sin(2 * np.pi * TONE_HERTZ * np.arange(60 * 320) / 16000)
    save_array(tmp_path / "a.npy", (wave * np.repeat(is_tone, 320)).astype(np.int16))
    targets = soft_targets(is_tone[:, None] * [3, 4], np.tile([0.75, 0.25], (60, 1)))
    labelled = [Labelled(Stored(tmp_path, (), tmp_path / "a.npy", 0, len(wave)), targets)]

    def make(**conditions):
        augmenter = Augmenter(replace(CONDITIONS["none"], **conditions), np.zeros(9, np.int16), [])
        mels, targets = Examples(labelled, augmenter).batch(12, np.random.default_rng(0))
        return mels[:, 1::2].reshape(len(targets), -1), targets

    return make


def test_soft_targets_stay_with_their_sound(make):
    mels, targets = make()
    is_speech = likeliest(targets) > 0
    assert np.mean(is_speech == mels.any(axis=1)) > 0.9
    assert (targets["senones"][is_speech] == [3, 4]).all()
    assert (targets["weights"][is_speech] == [0.75, 0.25]).all()
    assert (targets["weights"].sum(axis=1) == 1).all()


def test_a_higher_voice_is_no_faster(make):
    (plain, slow), (raised, fast) = make(), make(higher_voice=1)
    bands = [m[likeliest(t) > 0].argmax(axis=1).mean() for m, t in [(plain, slow), (raised, fast)]]
    assert bands[1] > bands[0] + 0.5
    lengths = [
        np.count_nonzero(likeliest(t)) / np.count_nonzero(np.diff(likeliest(t)) > 0)
        for t in (slow, fast)
    ]
    assert lengths[1] == pytest.approx(lengths[0], rel=0.1)


def test_a_talker_is_silence_near_the_speaker_and_untaught_elsewhere(make):
    mels, targets = make(talker=1)
    is_talker = mels.any(axis=1) & (likeliest(targets) == 0)
    is_taught = targets["weights"].any(axis=1)
    assert is_taught[likeliest(targets) > 0].all()
    assert np.mean(is_talker & is_taught) > 0.1 and (is_talker & ~is_taught).any()


def test_fast_speech_is_no_higher(make):
    (plain, slow), (quick, fast) = make(), make(fast=1)
    bands = [m[likeliest(t) > 0].argmax(axis=1).mean() for m, t in [(plain, slow), (quick, fast)]]
    assert bands[1] == pytest.approx(bands[0], abs=0.3)
    lengths = [
        np.count_nonzero(likeliest(t)) / np.count_nonzero(np.diff(likeliest(t)) > 0)
        for t in (slow, fast)
    ]
    assert lengths[1] < 0.8 * lengths[0]


def test_a_tight_cut_starts_and_ends_in_speech_and_its_padding_is_untaught(make):
    mels, targets = make(tight_cut=1)
    is_taught, is_speech = targets["weights"].any(axis=1), likeliest(targets) > 0
    assert np.mean((is_speech == mels.any(axis=1))[is_taught]) > 0.9
    assert is_speech.reshape(12, -1)[:, [1, -1]].mean() > 0.7
    for mel, taught in zip(mels.reshape(12, -1, 40), is_taught.reshape(12, -1), strict=True):
        assert (mel[taught.sum() - 1 :] == mel[-1]).all()
