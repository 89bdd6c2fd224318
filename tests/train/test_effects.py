import numpy as np
import pytest
from scipy import signal

from edge_asr._train import effects, tones
from edge_asr._train.noises import loudness

RATE = 16000
EFFECTS = [
    effects.with_chimes,
    effects.with_music,
    effects.gain_controlled,
    effects.gated,
    effects.clipped,
    effects.narrowed,
    effects.coded,
    effects.faint,
]
# A second of quiet, half a second of a loud sound, and a second of quiet.
BEFORE, LOUD, AFTER = slice(0, RATE), slice(RATE, 24000), slice(-4000, None)
BURST = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 5, 40000))
BURST = (BURST * np.repeat([1, 1, 300, 1, 1], 8000)).astype(np.float32)


def draws(effect, count=12):
    return [effect(BURST, np.random.default_rng(seed)) for seed in range(count)]


def decibels(wave, reference):
    return 20 * np.log10(loudness(wave) / loudness(reference))


@pytest.mark.parametrize("effect", EFFECTS)
def test_an_effect_changes_the_sound_and_keeps_its_timing(effect):
    kept = BURST.copy()
    for wave in draws(effect):
        assert wave.dtype == np.float32 and wave.shape == BURST.shape
        assert not np.array_equal(wave, BURST)
        assert abs(signal.correlate(wave, BURST).argmax() - (len(BURST) - 1)) <= 1
    assert np.array_equal(BURST, kept)


@pytest.mark.parametrize("effect", EFFECTS)
@pytest.mark.parametrize("wave", [BURST[:1], BURST[:161], 0 * BURST[:999]], ids=len)
@pytest.mark.filterwarnings("error")
def test_an_effect_takes_any_wave_and_the_seed_decides_what_it_does(effect, wave):
    for seed in range(8):
        one, two = (effect(wave, np.random.default_rng(seed)) for _ in range(2))
        assert len(one) == len(wave) and np.isfinite(one).all() and np.array_equal(one, two)


def test_a_chime_comes_before_the_speech_and_can_be_as_loud():
    levels = [decibels(wave[BEFORE], BURST) for wave in draws(effects.with_chimes, 20)]
    assert np.median(levels) > -12 and -1 < max(levels) < 10


@pytest.mark.parametrize("make", [tones.chime, lambda rng: tones.music(RATE, rng)])
def test_chimes_and_music_have_a_pitch(make):
    def share_in_peaks(seed):
        power = np.sort(signal.welch(make(np.random.default_rng(seed)), nperseg=512)[1])
        return power[-25:].sum() / power.sum()

    assert np.median([share_in_peaks(seed) for seed in range(9)]) > 0.8


def test_music_is_under_the_speech_throughout():
    for wave in draws(effects.with_music):
        assert -22.1 < decibels(wave - BURST, BURST) < -1.9


def test_gain_control_lifts_a_pause_slowly_and_a_peak_never():
    waves = draws(effects.gain_controlled)
    assert all(np.abs(wave).max() < 1.05 * np.abs(BURST).max() for wave in waves)
    assert all(decibels(wave[BEFORE], BURST[BEFORE]) > 11 for wave in waves)
    assert all(wave[AFTER].std() > 2 * wave[24000:24400].std() for wave in waves)


def test_a_gate_silences_the_pauses_and_leaves_the_speech():
    waves = draws(effects.gated)
    assert all(np.array_equal(wave[LOUD][160:], BURST[LOUD][160:]) for wave in waves)
    assert all(decibels(wave[AFTER], BURST[AFTER]) < -14 for wave in waves)
    assert 6 <= sum(not wave[AFTER].any() for wave in waves) < 12


def test_clipping_ranges_from_light_to_heavy():
    gains = [decibels(wave[BEFORE], BURST[BEFORE]) for wave in draws(effects.clipped, 30)]
    assert 2.9 < min(gains) < 8 and 24 < max(gains) < 28.1


def test_a_faint_microphone_gives_few_steps_and_hiss():
    for wave in draws(effects.faint):
        assert 30 < np.abs(wave).max() < 600 and np.array_equal(wave, wave.round())
    assert np.median([decibels(w[BEFORE], w) for w in draws(effects.faint)]) > -35
