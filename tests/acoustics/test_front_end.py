import numpy as np
import pytest
from scipy.signal import lfilter

from edge_asr._acoustics.cepstra import FEATURES, STATICS, cepstral_quantizer, cosines
from edge_asr._acoustics.network import Block, Layer, Network, learned_quantizer, network_input
from edge_asr._acoustics.quantizer import mel_frames

DECIBEL = 256 / 3.0103


def vowel(gain_db=0.0):
    rng = np.random.default_rng(0)
    source = (np.arange(16000) % 131 == 0) + 0.05 * rng.standard_normal(16000)
    wave = lfilter([1], [1, -1.3, 0.6], source) * np.linspace(0.3, 1, 16000)
    return np.rint(wave / np.abs(wave).max() * 32000 * 10 ** (gain_db / 20)).astype(np.int16)


def float_mel(samples):
    """Log2 band power over that of rounding noise, times 256."""
    window = np.sin(np.pi * (np.arange(400) + 0.5) / 400) ** 1.7
    pre_emphasised = np.diff(samples.astype(float), prepend=0)
    frames = np.lib.stride_tricks.sliding_window_view(pre_emphasised, 400)[::160]
    hertz = np.arange(257) * 16000 / 512
    edges = np.geomspace(760, 8500, 42) - 700
    triangles = np.array([np.interp(hertz, edges[b : b + 3], [0, 1, 0]) for b in range(40)])
    noise = np.sqrt(np.pi / 48 * np.sum(window**2)) * 2 * np.sin(np.pi * hertz / 16000)
    bands = np.abs(np.fft.rfft(frames * window, 512)) @ triangles.T
    return np.maximum(0, 512 * np.log2(bands / (triangles @ noise)))


@pytest.mark.parametrize("gain_db", [0, -20, -40])
def test_mel_matches_float(gain_db):
    errors = (mel_frames(vowel(gain_db)) - float_mel(vowel(gain_db))) / DECIBEL
    assert np.abs(errors).max() < 0.5
    assert np.sqrt(np.mean(errors**2)) < 0.12


def test_vector_and_scalar_mel_agree_at_the_extremes():
    rng = np.random.default_rng(1)
    squares = [np.where(np.arange(2000) // half % 2, 32767, -32768) for half in (1, 2, 3, 50)]
    samples = np.concatenate([*squares, rng.choice([-32768, 32767], 4000), vowel(-60)])
    samples = samples.astype(np.int16)
    mel = mel_frames(samples)
    assert np.array_equal(mel, mel_frames(samples, simd=False))
    assert np.abs(mel - float_mel(samples))[mel > 80 * DECIBEL].max() < DECIBEL
    assert mel.max() < 42 * 256


def test_an_offset_changes_nothing_and_silence_is_zero():
    assert np.array_equal(mel_frames(vowel(-20))[1:], mel_frames(vowel(-20) + 9000)[1:])
    assert not mel_frames(np.zeros(1000, np.int16)).any()
    assert len(mel_frames(np.zeros(399, np.int16))) == 0


def plain_cepstra(prior_frames):
    return cepstral_quantizer(
        [range(FEATURES)],
        np.zeros(FEATURES),
        np.full(FEATURES, 1 / 64),
        stride=1,
        prior_means=np.zeros(STATICS - 1),
        prior_frames=prior_frames,
    )


@pytest.mark.parametrize("gain_db", [0, -40])
def test_cepstra_and_deltas_match_float(gain_db):
    vectors, _ = plain_cepstra(32767).quantize(mel_frames(vowel(gain_db)))
    cepstra = float_mel(vowel(gain_db)) @ cosines().T / 64
    deltas = (2 * (cepstra[4:] - cepstra[:-4]) + cepstra[3:-1] - cepstra[1:-3]) / 4
    assert np.abs(vectors[:, 1:STATICS] - cepstra).max() < 1.2
    assert np.abs(vectors[2:-2, STATICS + 1 : 2 * STATICS] - deltas).max() < 1.2


def test_features_ignore_gain_and_the_far_future():
    quantizer = plain_cepstra(20)
    mel = np.vstack([np.full((10, 40), 1000, np.int16), mel_frames(vowel(-20))])
    vectors, _ = quantizer.quantize(mel)
    assert np.abs(quantizer.quantize(mel + 1500)[0].astype(int) - vectors).max() <= 1
    assert np.array_equal(quantizer.quantize(mel[:50])[0][:46], vectors[:46])


def reference_network(network, mel):
    def rescale(layer, sums, skipped=0):
        scaled = sums * layer.gains_q16 + layer.biases_q2.astype(int) * 2**14 + skipped
        return np.clip(scaled >> 16, -128, 127)

    delay = sum(block.dilation * block.ahead_taps for block in network.blocks)
    padded = np.pad(network_input(mel).astype(int), ((2, 2 * delay), (0, 0)), "edge")
    stacks = np.array([padded[at : at + 4].ravel() for at in range(0, len(padded) - 3, 2)])
    values = rescale(network.first, stacks @ network.first.weights.T)
    for dilation, ahead, skip_q12, depthwise, pointwise in network.blocks:
        past = np.pad(values, ((4 * dilation, 0), (0, 0)), "edge")
        taps = np.stack([past[t * dilation :][: len(values)] for t in range(5)], axis=2)
        filtered = rescale(depthwise, (taps * depthwise.weights).sum(axis=2))
        skipped = taps[:, :, 4 - ahead] * skip_q12 * 16
        values = rescale(pointwise, filtered @ pointwise.weights.T, skipped)
    return rescale(network.last, values @ network.last.weights.T)[delay:]


@pytest.mark.parametrize("simd", [False, True])
def test_network_and_codes_match_the_integer_reference(simd):
    rng = np.random.default_rng(2)

    def layer(outputs, inputs, limit=64):
        return Layer(
            rng.integers(-limit, limit, (outputs, inputs)).astype(np.int8),
            rng.integers(50, 300, outputs).astype(np.int16),
            rng.integers(-200, 200, outputs).astype(np.int16),
        )

    blocks = [Block(d, a, 3000, layer(48, 5, 128), layer(48, 48)) for d, a in [(1, 2), (3, 1)]]
    network = Network(layer(48, 160), blocks, layer(32, 48))
    codebooks = rng.integers(-128, 128, (32, 16)).astype(np.int8)
    mel = rng.integers(0, 42 * 256, (61, 40)).astype(np.int16)
    vectors, codes = learned_quantizer(network, codebooks, 16).quantize(mel, simd)
    expected = reference_network(network, mel)
    assert len(np.unique(expected)) > 100
    assert np.array_equal(vectors, expected)
    distances = ((expected[:, :, None] - codebooks) ** 2).reshape(-1, 16, 2, 16).sum(axis=2)
    assert np.array_equal(codes, distances.argmin(axis=2))
