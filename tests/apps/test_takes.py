import numpy as np
import pytest

from edge_asr import AudioError
from edge_asr._apps.record.takes import TakeCutter
from tests.support.wav import pcm, tones


def cutter(*sounds, gap=1.5):
    quiet = np.zeros(round(gap * 16000))
    signal = np.concatenate([part for sound in sounds for part in (quiet, sound)] + [quiet] * 3)
    signal += np.random.default_rng(0).normal(0, 0.0002, len(signal))
    return TakeCutter(np.array_split(pcm(signal.clip(-1, 0.999)), 97))


def test_each_phrase_is_cut_whole_and_a_click_is_passed_over():
    takes = cutter(np.array([0.5, -0.5] * 80), tones(), tones(seconds=1))
    for phrase in (tones(), tones(seconds=1)):
        samples, fault = takes.next_take(phones=5)
        assert fault is None and len(phrase) < len(samples) < len(phrase) + 16000
        assert np.sum((samples / 32768) ** 2) == pytest.approx(np.sum(phrase**2), rel=0.01)


def test_a_short_pause_does_not_end_a_phrase():
    samples, fault = cutter(tones(), tones(), gap=0.5).next_take(phones=10)
    assert fault is None and len(samples) > 1.5 * 16000


@pytest.mark.parametrize(
    ("sound", "phones", "fault"),
    [
        (tones() * 5, 5, "clipped"),
        (tones() / 80, 5, "too quiet"),
        (tones(seconds=0.3), 30, "too short"),
        (np.tile(tones(), 8), 2, "too long"),
    ],
)
def test_faults(sound, phones, fault):
    assert cutter(sound).next_take(phones).fault.startswith(fault)


def test_nobody_speaks():
    with pytest.raises(AudioError, match="heard no speech"):
        cutter(gap=21).next_take(phones=5)
