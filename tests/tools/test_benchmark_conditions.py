import numpy as np
import pytest

from tests.support.require import require_tool
from tools.benchmarks.conditions import CONDITIONS
from tools.benchmarks.data import peak_energy

RATE = 16000
# A tone of 0.4 s, with 0.8 s on each side that is 40 dB lower.
TONE = slice(12800, 19200)
CLIP = np.sin(2 * np.pi * 300 * np.arange(2 * RATE) / RATE) * 40
CLIP[TONE] *= 100
CLIP = CLIP.round().astype(np.int16)


def under(name):
    return CONDITIONS[name](CLIP, np.random.default_rng(0))


def decibels(wave, reference):
    return 10 * np.log10(peak_energy(wave) / peak_energy(reference))


def test_a_chime_is_as_loud_as_the_speech_and_ends_before_it():
    added = under("chime") - CLIP
    first, last = np.flatnonzero(added)[[0, -1]]
    assert (last - first) / RATE == pytest.approx(0.3, abs=0.01)
    assert 0.05 <= (TONE.start - last) / RATE <= 0.4
    assert decibels(added, CLIP) == pytest.approx(0, abs=0.3)


def test_trimming_leaves_the_speech_and_a_gate_50_ms_more():
    assert np.array_equal(under("trimmed"), CLIP[TONE])
    first, last = np.flatnonzero(under("gate"))[[0, -1]]
    assert (first, last) == pytest.approx((TONE.start, TONE.stop + 800), abs=1)


def test_agc_falls_at_once_and_rises_by_60_db_a_second():
    gains = 20 * np.log10(under("agc").reshape(-1, 800).std(1) / CLIP.reshape(-1, 800).std(1))
    assert gains[:16] == pytest.approx(31, abs=1) and gains[16:24].max() < 5
    assert gains[30] - gains[26] == pytest.approx(12, abs=0.7)


def test_music_is_9_db_down_and_clipping_is_by_18():
    mixture = under("music")
    speech = CLIP * (mixture @ (CLIP / 1) / np.square(CLIP / 1).sum())
    assert decibels(mixture - speech, speech) == pytest.approx(-9, abs=0.3)
    assert under("clipped")[: RATE // 2].max() == pytest.approx(32767 * 10 ** (-22 / 20), rel=0.01)


@pytest.mark.parametrize(("name", "seconds", "hertz"), [("fast", 1.54, 300), ("high", 2, 400)])
def test_tempo_and_pitch_change_apart(name, seconds, hertz):
    require_tool("sox")
    wave = under(name)
    assert len(wave) / RATE == pytest.approx(seconds, abs=0.01)
    assert np.abs(np.fft.rfft(wave)).argmax() * RATE / len(wave) == pytest.approx(hertz, abs=3)
