import numpy as np
import pytest

from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._adapt.float_network import FloatNetwork
from tests.support.voices import learned_model, voice

MELS = [mel_frames(voice("ag"))[:length] for length in (51, 2, 30)]


def on_the_device(quantizer):
    return np.vstack([quantizer.quantize(mel)[0] for mel in MELS])


def rounded(network):
    means = [inputs.mean(axis=0) for inputs in network.forward(MELS).inputs]
    return network.rounded(means, np.random.default_rng(0))


def test_it_follows_the_device():
    quantizer = learned_model().quantizer
    vectors = FloatNetwork(quantizer).forward(MELS).vectors
    assert vectors.std() > 10
    assert np.abs(vectors.clip(-128, 127) - on_the_device(quantizer)).max() < 3


def test_an_untouched_network_packs_to_the_same_bytes():
    quantizer = learned_model().quantizer
    assert rounded(FloatNetwork(quantizer)).pack() == quantizer.pack()


def test_changes_of_less_than_half_a_step_reach_the_device():
    quantizer = learned_model().quantizer
    network = FloatNetwork(quantizer)
    before = network.forward(MELS)
    signs = np.sign(before.inputs[0][15] - before.inputs[0].mean(axis=0))
    network.dense[0].weights += 0.4 * 300 / 65536 * np.outer(signs, np.resize([1, -1], 32))
    wanted = network.forward(MELS).vectors - before.vectors
    got = on_the_device(rounded(network)) - on_the_device(quantizer).astype(float)
    assert np.corrcoef(wanted.ravel(), got.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("index", range(4))
def test_gradients_match_differences(index):
    rng = np.random.default_rng(index)
    network = FloatNetwork(learned_model().quantizer)
    forward = network.forward(MELS)
    loss_weights = rng.normal(size=forward.vectors.shape).astype(np.float32)
    gradient = forward.inputs[index].T @ network.backward(forward, loss_weights)[index]
    step = 1e-4 * np.sign(gradient)
    network.dense[index].weights += step
    change = (loss_weights * (network.forward(MELS).vectors - forward.vectors)).sum()
    assert change == pytest.approx((gradient * step).sum(), rel=0.02)
