import numpy as np
import pytest

from tools.benchmarks.data import add_noise


@pytest.mark.parametrize("level_db", [6, 24])
def test_noise_is_set_by_the_loudest_block_of_speech(level_db):
    random = np.random.default_rng(0)
    speech = np.zeros(8 * 2048, np.int16)
    speech[:2048] = 3000 * np.sin(np.arange(2048))
    noise = random.choice([-500, 500], 100_000).astype(np.int16)
    mixture = add_noise(speech, noise, level_db, random)
    noise_power = mixture[2048:].var()
    speech_power = mixture[:2048].var() - noise_power
    assert 10 * np.log10(speech_power / noise_power) == pytest.approx(level_db, abs=0.3)
    assert np.abs(mixture).max() == 16384
