import numpy as np
import pytest

from edge_asr import AudioError
from edge_asr._audio import Converter, load
from tests.support.wav import pcm, snr, tones

CLEAN = pcm(tones())


def in_chunks(converter, data, sizes):
    parts, position = [], 0
    while position < len(data):
        size = next(sizes)
        parts.append(converter.convert(data[position : position + size]))
        position += size
    return np.concatenate([*parts, converter.flush()])


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22254, 44100, 48000, 96000])
@pytest.mark.parametrize("channels", [1, 2, 3])
@pytest.mark.parametrize("form", ["bytes", "interleaved", "columns"])
def test_chunk_size_changes_nothing(rate, channels, form):
    random = np.random.default_rng(0)
    frames = random.normal(0, 0.1, (rate // 2, channels))
    frames[: rate // 4, 1:] = 0  # The mixer has to change its choice.
    data = {"bytes": pcm(frames).tobytes(), "interleaved": pcm(frames).ravel(), "columns": frames}
    converter = Converter(rate, channels)
    whole = in_chunks(converter, data[form], iter([1 << 30]))
    sizes = iter(random.choice([0, 1, 3, 160, 1001], 10_000))
    assert np.array_equal(in_chunks(converter, data[form], sizes), whole)
    assert abs(len(whole) - 8000) <= 1


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 22254, 32000, 44100, 48000, 384000])
def test_resampling_keeps_the_signal_and_its_timing(rate):
    assert snr(pcm(tones(seconds=1)), load(tones(rate, 1), rate)) > 60


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 48000, 96000])
def test_resampling_holds_back_under_10_ms(rate):
    converter, given = Converter(rate), 0
    for chunks in range(1, 30):
        given += len(converter.convert(np.zeros(200, np.int16)))
        assert chunks * 200 / rate - given / 16000 < 0.01


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize(("hertz", "peak"), [(7200, 16384), (8050, 0), (11000, 0)])
def test_the_band_is_kept_and_nothing_aliases(rate, hertz, peak):
    whistle = 0.5 * np.cos(2 * np.pi * hertz * np.arange(rate + 1) / rate) * np.hanning(rate + 1)
    assert abs(np.abs(load(whistle, rate)).max() - peak) <= 1


@pytest.mark.parametrize(
    "channels",
    [
        [CLEAN, CLEAN],
        [CLEAN, 0 * CLEAN],
        [0 * CLEAN, CLEAN],
        [CLEAN, -CLEAN],
        [0 * CLEAN + 20000, CLEAN],
        [0 * CLEAN] * 5 + [CLEAN],
    ],
    ids=["same", "right dead", "left dead", "inverted", "left stuck", "one of six"],
)
def test_channels_give_exactly_the_mono_signal(channels):
    assert np.array_equal(load(np.stack(channels, axis=1)), CLEAN)
    assert np.array_equal(load(np.stack(channels, axis=0)), CLEAN)


def test_speakers_on_separate_channels_are_both_heard():
    left, right = np.concatenate([CLEAN, 0 * CLEAN]), np.concatenate([0 * CLEAN, CLEAN])
    mixed = load(np.stack([left, right], axis=1))
    assert min(half.std() for half in np.split(mixed, 2)) > 0.45 * CLEAN.std()


def test_noise_of_two_microphones_is_averaged():
    noisy = pcm(tones()[:, None] + np.random.default_rng(0).normal(0, 0.02, (8000, 2)))
    assert snr(CLEAN, load(noisy)) > snr(CLEAN, noisy[:, 0]) + 2.5


@pytest.mark.parametrize(
    "samples",
    [
        CLEAN / 32768,
        (CLEAN / 32768).astype(np.float32),
        (CLEAN / 32768).tolist(),
        CLEAN.astype(">i2"),
        CLEAN.repeat(2)[::2],
        CLEAN[:, None],
        CLEAN[None, :],
        CLEAN.tobytes(),
        bytearray(CLEAN.tobytes()),
        memoryview(CLEAN.tobytes()),
        memoryview(CLEAN / 32768),
    ],
    ids=lambda samples: type(samples).__name__,
)
def test_every_form_of_the_same_samples(samples):
    converted = Converter().convert(samples)
    assert converted.dtype == np.int16 and converted.flags.c_contiguous
    assert np.array_equal(converted, CLEAN)
    assert np.array_equal(load(samples), CLEAN)


def test_overshoot_saturates():
    assert load(np.array([1.0, 1.5, -1.5])).tolist() == [32767, 32767, -32768]


@pytest.mark.parametrize(
    ("samples", "rate", "message"),
    [
        (np.array([0, np.nan]), None, "NaN"),
        (np.array([[0, -np.inf]]), 48000, "infinity"),
        (CLEAN.astype(float), None, "from -1 to 1"),
        (CLEAN.astype(np.int32), None, "int32"),
        (np.zeros((2, 2, 2)), None, "3 dimensions"),
        (np.zeros((100, 100)), None, "channels"),
        ([[0.0], [0.0, 0.0]], None, "array"),
        (None, None, "NoneType"),
        (CLEAN, 16, "sample rate"),
        (CLEAN, 0, "sample rate"),
        (CLEAN, "16000", "sample rate"),
    ],
)
def test_ambiguous_samples_are_refused(samples, rate, message):
    with pytest.raises(AudioError, match=message):
        load(samples, rate)


def test_a_change_of_channels_is_refused():
    converter = Converter()
    converter.convert(np.zeros((10, 2)))
    with pytest.raises(AudioError, match="from 2 channels to 1"):
        converter.convert(np.zeros(10))
