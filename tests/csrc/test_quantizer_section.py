"""What the loader makes of the section QUAN."""

import struct
from dataclasses import replace

import numpy as np
import pytest

from edge_asr import ModelError
from edge_asr._acoustics.network import (
    Block,
    Layer,
    Network,
    _dense,
    learned_quantizer,
    unpack_network,
)
from edge_asr._compile.blob.container import join_sections, split_sections
from edge_asr._runtime.decoder import arena_size
from tests.acoustics.test_front_end import reference_network
from tests.support.chords import chord_blob, network_model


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


def random_layer(rng, outputs, inputs):
    gains = rng.integers(1000, 3000, outputs) // np.sqrt(inputs)
    weights, biases = rng.integers(-64, 64, (outputs, inputs)), rng.integers(-200, 200, outputs)
    return Layer(weights.astype(np.int8), gains.astype(np.int16), biases.astype(np.int16))


def random_quantizer(channels, depth):
    rng = np.random.default_rng(0)
    shapes = [(channels, 5), (channels, channels)]
    blocks = [
        Block(1 + i % 3, i % 4 == 0, 3000, *(random_layer(rng, *shape) for shape in shapes))
        for i in range(depth)
    ]
    network = Network(random_layer(rng, channels, 160), blocks, random_layer(rng, 32, channels))
    return network, learned_quantizer(network, np.zeros((32, 16), np.int8), 16)


@pytest.mark.parametrize(
    ("channels", "depth"), [(16, 0), (256, 1), (272, 0), (512, 2), (16, 17), (48, 32)]
)
def test_any_size_runs_exactly_and_unpacks(channels, depth):
    network, quantizer = random_quantizer(channels, depth)
    mel = np.random.default_rng(1).integers(0, 42 * 256, (24, 40)).astype(np.int16)
    expected = reference_network(network, mel)
    assert len(np.unique(expected, axis=0)) > 1
    for simd in (False, True):
        assert np.array_equal(quantizer.quantize(mel, simd)[0], expected)
    np.testing.assert_equal(unpack_network(quantizer), network)


@pytest.mark.parametrize(("channels", "depth"), [(528, 0), (16, 33)])
def test_a_network_past_the_limits_is_refused_when_packed(channels, depth):
    with pytest.raises(ModelError, match="takes up to 512 and 32"):
        random_quantizer(channels, depth)


PARAMETERS = 24 + 32 * 16
SECOND_RECORD = PARAMETERS + 4 + 12 + 164 * 16


@pytest.fixture(scope="module")
def deep_blob(tmp_path_factory):
    model = replace(network_model(), quantizer=random_quantizer(16, 17)[1])
    return chord_blob(tmp_path_factory.mktemp("deep"), "go", model)


@pytest.mark.parametrize(
    ("offset", "value", "complaint"),
    [
        (0, 16 << 8 | 2, "version"),  # a third kind of quantizer
        (PARAMETERS, 35, "version"),  # layers
        (SECOND_RECORD, 3, "version"),  # its type
        (SECOND_RECORD + 6, 1024, "version"),  # its outputs
        (PARAMETERS, 18, "malformed"),
        (PARAMETERS, 20, "malformed"),
        (PARAMETERS + 4, 2, "malformed"),  # a block comes first
        (SECOND_RECORD, 1, "malformed"),
        (SECOND_RECORD + 4, 32, "malformed"),  # its inputs
        (SECOND_RECORD + 8, 4, "malformed"),  # its size
        (SECOND_RECORD + 10, 0xFFFF, "malformed"),
        (SECOND_RECORD + 12, 0, "malformed"),  # its dilation
        (PARAMETERS + 16, 128, "malformed"),  # a weight of 8 bits
    ],
)
def test_what_is_unknown_needs_a_newer_library_and_nonsense_is_malformed(
    deep_blob, offset, value, complaint
):
    with pytest.raises(ModelError, match=complaint):
        arena_size(with_quantizer(deep_blob, offset, struct.pack("<H", value)))


def test_records_may_change_the_width_between_blocks():
    rng = np.random.default_rng(0)
    layers = [random_layer(rng, *shape) for shape in [(48, 160), (16, 48), (32, 16)]]
    records = [
        struct.pack("<H2xHHI", 1, *layer.weights.shape[::-1], len(_dense(layer))) + _dense(layer)
        for layer in layers
    ]
    parameters = struct.pack("<I", 3) + b"".join(records)
    quantizer = replace(random_quantizer(16, 0)[1], parameters=parameters)
    mel = rng.integers(0, 42 * 256, (24, 40)).astype(np.int16)
    hidden = reference_network(Network(layers[0], [], layers[1]), mel)
    weights, gains, biases = (part.astype(int) for part in layers[2])
    expected = np.clip((hidden @ weights.T * gains + biases * 2**14) >> 16, -128, 127)
    assert np.array_equal(quantizer.quantize(mel)[0], expected)
    with pytest.raises(ModelError, match="not blocks between two dense layers"):
        unpack_network(quantizer)
