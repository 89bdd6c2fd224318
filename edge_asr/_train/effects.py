"""What devices do to speech before a recognizer gets it.

Each effect takes a wave and a random generator, draws its own settings from a wide range, and gives
a wave of the same length and timing. Levels are relative to the wave's own, except in `faint`.
"""

import io

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray
from scipy import fft

from edge_asr._audio import SAMPLE_RATE
from edge_asr._train.noises import Random, Wave, amplitude, coloured, log_uniform, loudness
from edge_asr._train.tones import chime, music

FULL_SCALE = 32767

_BLOCK = SAMPLE_RATE // 100
_ONSET_BELOW_DB = 25
# libsndfile's format and subtype, the sample rate, and how often each is drawn. Opus is slow.
_CODECS = (
    ("WAV", "ULAW", 8000, 0.15),
    ("WAV", "GSM610", 8000, 0.25),
    ("WAV", "IMA_ADPCM", 16000, 0.3),
    ("OGG", "VORBIS", 16000, 0.25),
    ("OGG", "OPUS", 16000, 0.05),
)


def peak(wave: Wave) -> float:
    return float(np.abs(wave).max(initial=0)) + 1e-3


def _levels_db(wave: Wave) -> NDArray[np.floating]:
    """Of each 10 ms, below the loudest."""
    blocks = np.pad(wave, (0, _BLOCK - len(wave) % _BLOCK)).reshape(-1, _BLOCK)
    energies = np.einsum("ij,ij->i", blocks, blocks) + 1e-12
    return 10 * np.log10(energies / energies.max())


def _scaled(wave: Wave, gains: NDArray[np.floating], ramp: int) -> Wave:
    """A gain for each 10 ms, reached in its first `ramp` samples."""
    gains = gains.astype(np.float32)
    left = np.maximum(0, 1 - np.arange(1, _BLOCK + 1, dtype=np.float32) / ramp)
    steps = np.diff(gains, prepend=gains[:1])
    return wave * (gains[:, None] - np.outer(steps, left)).ravel()[: len(wave)]


def mixed(wave: Wave, other: Wave, below_db: float) -> Wave:
    return wave + other * (loudness(wave) / amplitude(below_db) / loudness(other))


def _hiss(count: int, rng: Random) -> Wave:
    white = rng.standard_normal(count, np.float32)
    return coloured(white, rng, 3) if rng.random() < 0.4 else white


def with_chimes(wave: Wave, rng: Random) -> Wave:
    """One ends just before the speech that follows the longest pause, or runs into it. Others may
    fall anywhere. They are up to a little louder than the speaker."""
    loud = np.flatnonzero(_levels_db(wave) > -_ONSET_BELOW_DB)
    onset = _BLOCK * int(loud[np.diff(loud, prepend=-1).argmax()])
    ends = [onset - int(rng.uniform(-0.1, 0.5) * SAMPLE_RATE)]
    ends += rng.integers(0, len(wave) + 1, rng.poisson(0.3 * len(wave) / SAMPLE_RATE)).tolist()
    level, wave = loudness(wave), wave.copy()
    for end in np.clip(ends, 0, len(wave)):
        sound = chime(rng)
        sound *= level * amplitude(rng.triangular(-24, 0, 6)) / loudness(sound)
        count = min(end, len(sound))
        wave[end - count : end] += sound[len(sound) - count :]
    return wave


def with_music(wave: Wave, rng: Random) -> Wave:
    return mixed(wave, music(len(wave), rng), rng.uniform(2, 22))


def gain_controlled(wave: Wave, rng: Random) -> Wave:
    """Automatic gain control (AGC): the gain falls at once on a loud sound, and creeps up after
    it, which lifts the hiss in every pause."""
    wave = mixed(wave, _hiss(len(wave), rng), rng.uniform(30, 65))
    wanted_db = np.minimum(-_levels_db(wave) * rng.uniform(0.7, 1), rng.uniform(12, 45))
    risen_db = np.arange(len(wanted_db)) * log_uniform(15, 200, rng) * _BLOCK / SAMPLE_RATE
    gains_db = risen_db + np.minimum.accumulate(wanted_db - risen_db)
    controlled = _scaled(wave, 10 ** (gains_db / 20), int(log_uniform(1, _BLOCK, rng)))
    # It limits what gets through before the gain has fallen.
    return controlled.clip(-peak(wave), peak(wave))


def gated(wave: Wave, rng: Random) -> Wave:
    """A noise gate: after a hold, whatever is quiet becomes zeros, or much quieter still."""
    levels = _levels_db(wave)
    over_noise = min(float(np.quantile(levels, 0.15)) + 5, -20)
    is_loud = levels > max(rng.uniform(-42, -20), over_noise)
    hold = np.ones(int(log_uniform(2, 25, rng)))
    is_open = np.convolve(is_loud, hold)[: len(levels)] > 0
    shut = amplitude(rng.uniform(-40, -15)) * (rng.random() < 0.25)
    return _scaled(wave, np.where(is_open, 1.0, shut), int(log_uniform(1, _BLOCK, rng)))


def clipped(wave: Wave, rng: Random) -> Wave:
    """Overdriven by up to 28 dB, in a converter or, more softly, an amplifier. Its peak stays."""
    driven = wave * (amplitude(rng.uniform(3, 28)) / peak(wave))
    return peak(wave) * (np.tanh(driven) if rng.random() < 0.2 else driven.clip(-1, 1))


def narrowed(wave: Wave, rng: Random) -> Wave:
    """The band of audio that was sampled at 8 kHz, or a telephone's, which also lacks the bass."""
    size = fft.next_fast_len(len(wave) + 256, real=True)
    hertz = fft.rfftfreq(size, 1 / SAMPLE_RATE).astype(np.float32)
    is_telephone = rng.random() < 0.4
    top = rng.uniform(3300, 3900) if is_telephone else rng.uniform(3800, 4050)
    response = ((top - hertz) / 200).clip(0, 1)
    if is_telephone:
        response *= (hertz / rng.uniform(150, 400)).clip(0, 1) ** 3
    return fft.irfft(fft.rfft(wave, size) * response, size)[: len(wave)]


def coded(wave: Wave, rng: Random) -> Wave:
    """Through a lossy codec, at a low bit rate."""
    container, subtype, rate, _ = _CODECS[rng.choice(len(_CODECS), p=[c[-1] for c in _CODECS])]
    scale, file = 2 * peak(wave), io.BytesIO()
    sent = soxr.resample(np.pad(wave / scale, (0, _BLOCK)), SAMPLE_RATE, rate)
    squeeze = rng.uniform(0.9, 1) if container == "OGG" else None
    soundfile.write(file, sent, rate, subtype, format=container, compression_level=squeeze)
    file.seek(0)
    received = soundfile.read(file, dtype="float32")[0]
    return scale * soxr.resample(received, rate, SAMPLE_RATE)[: len(wave)]


def faint(wave: Wave, rng: Random) -> Wave:
    """A microphone with too little gain: hiss, and a peak of 30 to 600 steps of a 16-bit sample."""
    wave = mixed(wave, _hiss(len(wave), rng), rng.uniform(12, 40))
    return np.rint(wave * (FULL_SCALE * amplitude(rng.uniform(-60, -35)) / peak(wave)))
