"""What the loader makes of the section QUAN."""

import numpy as np
import pytest

from edge_asr import ModelError
from edge_asr._acoustics.network import Block, Layer, Network, learned_quantizer
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._runtime.decoder import arena_size
from tests.acoustics.test_front_end import reference_network
from tests.support.chords import chord_blob


def with_quantizer(blob, offset, value):
    sections = split_sections(blob)
    section = bytearray(sections["QUAN"])
    section[offset : offset + len(value)] = value
    return join_sections(sections | {"QUAN": bytes(section)})


def test_the_high_byte_of_the_dimensions_counts(tmp_path):
    blob = chord_blob(tmp_path, "go")
    assert arena_size(with_quantizer(blob, 7, b"\0")) == arena_size(blob)
    with pytest.raises(ModelError, match="malformed"):
        arena_size(with_quantizer(blob, 7, b"\1"))


@pytest.mark.parametrize("simd", [False, True])
@pytest.mark.parametrize("loud", range(4))
def test_a_gain_that_would_wrap_32_bits_saturates(loud, simd):
    rng = np.random.default_rng(0)
    layers = [
        Layer(
            rng.integers(-limit, limit, (32, inputs)).astype(np.int8),
            rng.integers(200, 900, 32).astype(np.int16),
            rng.integers(-200, 200, 32).astype(np.int16),
        )
        for inputs, limit in [(160, 64), (5, 128), (32, 64), (32, 64)]
    ]
    if loud:  # Half of its inputs stay at the limit.
        layers[loud - 1].biases_q2[:16] = -32768
    layers[loud].weights[:4, :16] = -128 if loud == 1 else -64
    layers[loud].gains_q16[:4] = 32767
    network = Network(layers[0], [Block(1, 1, 3000, *layers[1:3])], layers[3])
    mel = rng.integers(0, 2000, (40, 40)).astype(np.int16)
    quantizer = learned_quantizer(network, np.zeros((32, 16), np.int8), 16)
    assert np.array_equal(quantizer.quantize(mel, simd)[0], reference_network(network, mel))
