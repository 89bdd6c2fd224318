from dataclasses import replace

import numpy as np
import pytest

from edge_asr._train import noises
from edge_asr._train.augmentation import CONDITIONS, Augmenter

RATE = 16000
WHITE = np.random.default_rng(0).normal(0, 2000, RATE).astype(np.int16)


def tone(hertz, seconds=1.0):
    time = np.arange(round(seconds * RATE)) / RATE
    return (8000 * np.sin(2 * np.pi * hertz * time)).astype(np.int16)


def augmented(samples, count=1, **only):
    rng = np.random.default_rng(1)
    augmenter = Augmenter(replace(CONDITIONS["none"], **only), WHITE, [noises.room_response(rng)])
    return [augmenter.alter(samples, rng).astype(float) for _ in range(count)]


def band_db(wave, low, high):
    power = np.abs(np.fft.rfft(wave * np.hanning(len(wave)))) ** 2
    hertz = np.fft.rfftfreq(len(wave), 1 / RATE)
    return 10 * np.log10(power[(hertz >= low) & (hertz < high)].sum())


def test_gain_sets_the_peak_and_changes_nothing_else():
    waves = augmented(WHITE, 20, peak_dbfs=(-30, -6))
    peaks = [20 * np.log10(np.abs(wave).max() / 32767) for wave in waves]
    assert -30.1 < min(peaks) < -25 and -11 < max(peaks) < -5.9
    assert all(np.corrcoef(wave, WHITE)[0, 1] > 0.9999 for wave in waves)


def test_speed_moves_pitch_and_length_together():
    waves = augmented(tone(1000), 20, speed=0.1)
    factors = np.array([RATE / len(wave) for wave in waves])
    pitches = [np.abs(np.fft.rfft(wave)).argmax() * RATE / len(wave) for wave in waves]
    assert pitches == pytest.approx(1000 * factors, abs=2)
    assert 0.899 < factors.min() < 0.95 and 1.05 < factors.max() < 1.101


def test_tilt_leans_the_spectrum_either_way():
    leans = [band_db(w, 0, 1000) - band_db(w, 7000, 8000) for w in augmented(WHITE, 20, tilt=0.5)]
    assert -10.5 < min(leans) < -5 and 5 < max(leans) < 10.5


@pytest.mark.parametrize("snr_db", [5, 25])
def test_noise_is_added_at_the_stated_ratio(snr_db):
    augmenter = Augmenter(replace(CONDITIONS["none"], noise=1, snr_db=(snr_db,) * 2), WHITE, [])
    clean = tone(1000).astype(np.float32)
    noisy = augmenter.augment(clean, np.random.default_rng(0)).astype(float)
    speech = clean * (noisy @ clean / (clean @ clean))
    assert 20 * np.log10(speech.std() / (noisy - speech).std()) == pytest.approx(snr_db, abs=0.7)


def test_a_room_keeps_the_onset_and_adds_a_dying_tail():
    click = np.zeros(RATE, np.int16)
    click[1000] = 20000
    (wave,) = augmented(click, room=1)
    assert len(wave) == RATE
    assert np.flatnonzero(np.abs(wave) > 1)[0] == 1000
    early, late = wave[1100:1900].std(), wave[2100:2900].std()
    assert early > late > 0
    assert not wave[14000:].any()


def test_narrowband_removes_what_lies_above_4_khz():
    for wave in augmented(WHITE, 6, narrowband=1, peak_dbfs=(-6, -6)):
        assert len(wave) == RATE
        assert band_db(wave, 4200, 8000) < band_db(wave, 0, 3500) - 50
        assert band_db(wave, 2000, 3000) == pytest.approx(band_db(wave, 500, 1500), abs=1.5)


def test_clipping_flattens_the_peaks_without_wrapping_round():
    waves = augmented(tone(440), 10, clipping=1)
    assert np.median([np.mean(np.abs(wave) == 32767) for wave in waves]) > 0.3
    assert all((wave * tone(440) >= 0).all() for wave in waves)


def test_digital_silence_is_exact_zeros_around_the_whole_recording():
    for wave in augmented(np.full(4000, 5000, np.int16), 5, digital_silence=1):
        assert len(wave) > 4000 and wave[0] == wave[-1] == 0
        assert np.count_nonzero(wave) == pytest.approx(4000, abs=4)


@pytest.mark.parametrize("name", CONDITIONS)
@pytest.mark.parametrize("samples", [WHITE[:0], WHITE[:1], 0 * WHITE[:999], WHITE[:3001]], ids=len)
@pytest.mark.filterwarnings("error")
def test_any_recording_can_be_augmented_and_the_seed_decides_how(name, samples):
    augmenter = Augmenter(CONDITIONS[name], WHITE, [noises.room_response(np.random.default_rng(0))])
    for seed in range(30):
        one, two = (augmenter.alter(samples, np.random.default_rng(seed)) for _ in range(2))
        assert one.dtype == np.int16 and np.array_equal(one, two)


def test_clatter_comes_in_bursts_and_steady_noise_does_not():
    def spread_db(make, seed):
        blocks = make(3 * RATE, np.random.default_rng(seed)).reshape(-1, 800).std(axis=1)
        return 20 * np.log10(blocks.max() / (np.median(blocks) + 1e-9))

    assert np.median([spread_db(noises.clatter, seed) for seed in range(7)]) > 20
    assert np.median([spread_db(noises.steady_noise, seed) for seed in range(7)]) < 10


def test_the_noise_bank_holds_the_given_noise_and_babble_at_an_even_level():
    def scenes(recorded, speech):
        noise_bank = noises.noise_bank(72, recorded, speech, np.random.default_rng(0))
        return noise_bank.reshape(12, -1).astype(np.float32)

    def has_babble(scene):
        return band_db(scene, 2995, 3005) > band_db(scene, 0, 8000) - 6

    def has_whistle(scene):  # Recorded noise is played at other speeds.
        power = np.abs(np.fft.rfft(scene)) ** 2
        return np.sort(power[6 * 3200 : 6 * 6800])[-20:].sum() > 0.4 * power.sum()

    plain = scenes([], [])
    assert not any(map(has_babble, plain)) and not any(map(has_whistle, plain))
    assert any(map(has_babble, scenes([], [tone(3000)])))
    assert any(map(has_whistle, scenes([tone(5000)], [])))
    levels = [noises.loudness(scene) for scene in plain]
    assert max(levels) < 1.05 * min(levels)
