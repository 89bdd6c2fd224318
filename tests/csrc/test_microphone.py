"""easr_microphone.h, under the sanitizers."""

import re
import subprocess
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import edge_asr
from edge_asr._corpus import read_corpus
from tests.support.require import require_tool
from tools.benchmarks.data import INPUTS
from tools.benchmarks.microphone import (
    MIX,
    RATES,
    S16,
    S24,
    S24_IN_32,
    S32,
    as_captured,
    build_converter,
    by_both,
    convert,
)

NOISE = np.random.default_rng(0).integers(-32768, 32768, (2000, 3)).astype("<i2")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    require_tool("cc")
    flags = "-std=c99 -Wall -Wextra -Wconversion -pedantic -Werror -fsanitize=address,undefined"
    return build_converter(tmp_path_factory.mktemp("mic"), *flags.split(), "-fno-sanitize-recover")


def encoded(samples, encoding):
    words = (samples.astype("<i4") << 16)[..., None].view(np.uint8)
    return words[
        ..., {S16: [2, 3], S24: [1, 2, 3], S24_IN_32: [1, 2, 3, 2], S32: [0, 1, 2, 3]}[encoding]
    ].tobytes()


def tone(hertz, rate):
    return 30000 * np.sin(2 * np.pi * hertz * np.arange(rate // 4) / rate)


def decibels(error):
    return 20 * np.log10(error[100:].std() / tone(1000, 16000).std())


@pytest.mark.parametrize("encoding", [S16, S24, S24_IN_32, S32])
def test_at_16_khz_a_channel_or_the_mean_comes_through_exactly(program, encoding):
    audio = encoded(NOISE, encoding)
    assert np.array_equal(convert(program, audio, 16000, encoding, 3, 2), NOISE[:, 2])
    assert np.array_equal(convert(program, audio, 16000, encoding, 3, MIX), NOISE.mean(1).round())


@pytest.mark.parametrize("rate", [*RATES, 15625, 22050])
def test_speech_frequencies_keep_their_level_and_time_and_gain_no_images(program, rate):
    for hertz in (200, 1000, 3500 if rate == 8000 else 0.39 * min(rate, 16000)):
        heard = convert(program, tone(hertz, rate).round().astype("<i2").tobytes(), rate)
        assert 4000 - (72 if rate == 8000 else 25) <= len(heard) <= 4000
        assert decibels(heard - tone(hertz, 16000)[: len(heard)]) < -55


@pytest.mark.parametrize("rate", [32000, 44100, 48000])
def test_higher_frequencies_do_not_alias(program, rate):
    for hertz in (9300, 12000, rate / 2 - 500):
        assert decibels(convert(program, tone(hertz, rate).astype("<i2").tobytes(), rate)) < -60


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_chunks_may_end_anywhere(program, rate):
    whole, *cut = (
        convert(program, encoded(NOISE, S24), rate, S24, 3, MIX, 1, chunk).tolist()
        for chunk in (65536, 1, 10)
    )
    assert whole and cut == [whole, whole]


def test_gain_lifts_a_faint_signal_off_its_offset(program):
    faint = (tone(1000, 16000) * 256 - 2**27).astype("<i4")
    heard = convert(program, faint.tobytes(), 16000, S32, gain_bits=8)
    assert decibels(heard - tone(1000, 16000)) < -40


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("gain_bits", [0, 8])
def test_full_scale_clips_and_never_wraps(program, rate, gain_bits):
    square = np.tile(np.repeat([-(2**31), 2**31 - 1], rate // 1000), 50).astype("<i4")
    heard = convert(program, square.tobytes(), rate, S32, gain_bits=gain_bits)[40:]
    assert (heard.min(), heard.max()) == (-32768, 32767)
    assert np.count_nonzero(np.diff(heard[np.abs(heard / 1) > 9000] > 0)) <= 100


@pytest.mark.parametrize(
    "format",
    [
        "7999 1 1 0 0",
        "48001 1 1 0 0",
        "8000 0 1 0 0",
        "8000 5 1 0 0",
        "8000 1 0 -1 0",
        "8000 1 9 0 0",
        "8000 1 2 2 0",
        "8000 1 2 -2 0",
        "8000 1 1 0 9",
        "8000 1 1 0 -1",
    ],
)
def test_a_format_past_the_limits_is_refused(program, format):
    done = subprocess.run([program, *format.split(), "1"], input=b"", capture_output=True)
    assert (done.returncode, done.stderr) == (1, b"")


def test_every_rates_weights_fit():
    header = (Path(__file__).parents[2] / "csrc/include/easr_microphone.h").read_text()
    limits = {name: int(n) for name, n in re.findall(r"#define EASR_(\w+) (\d+)", header)}
    ratios = np.arange(16000, limits["HIGHEST_RATE"] + 1) / 16000
    phases, reach = np.ceil(limits["SINC_STEPS"] / ratios), np.ceil(limits["SINC_REACH"] * ratios)
    assert max((phases + 1) * 2 * reach) == limits["MAX_WEIGHTS"]


def test_real_orders_are_heard_as_after_the_hosts_resampling(program, data):
    recognizer = edge_asr.Recognizer(INPUTS / "coffee.jsgf", threshold=0)
    random, same = np.random.default_rng(0), []
    for order in islice(read_corpus(data / "coffee/manifest.tsv"), 5):
        for rate in RATES:
            both = by_both(program, as_captured(order.load(), rate, random), rate)
            host, device = (recognizer.recognize(each).slots for each in both)
            same.append(bool(host) and host == device)
    assert sum(same) >= len(same) - 1  # A close call may fall either way.
