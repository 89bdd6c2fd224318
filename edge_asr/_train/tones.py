"""Synthetic chimes and music: sounds that have a pitch, as a voice has, and are not speech."""

import numpy as np
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE
from edge_asr._train.noises import Random, Wave, amplitude, coloured, log_uniform, loudness

_TABLE = 2048  # samples in a period of a timbre
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 7, 9), tuple(range(12)))


def _timbre(top_hertz: float, rng: Random) -> Wave:
    """One period, with no harmonic that would alias in a note as high as `top_hertz`."""
    numbers = np.arange(1, max(2, min(40, int(0.48 * SAMPLE_RATE / top_hertz))))
    sizes = rng.uniform(0.2, 1, len(numbers)) / numbers ** rng.uniform(0.6, 3)
    sizes[1::2] *= rng.random() < 0.7  # Without even harmonics it is a buzzer or a reed.
    return np.fft.irfft(np.append(0, sizes / sizes.max() * _TABLE / 2), _TABLE).astype(np.float32)


def _played(timbre: Wave, hertz: NDArray[np.floating]) -> Wave:
    return timbre[(np.cumsum(hertz, dtype=float) * (_TABLE / SAMPLE_RATE)).astype(int) % _TABLE]


def _envelope(count: int, attack: float, decay: float) -> Wave:
    """`attack` and `decay` are in seconds; the release is as long as the attack."""
    age = np.arange(count, dtype=np.float32) / SAMPLE_RATE
    return np.minimum(1, np.minimum(age, age[::-1]) / attack) * np.exp(-age / decay)


def chime(rng: Random) -> Wave:
    """A device's signal: up to five beeps, chirps or bell strokes, one or two notes at a time."""
    notes = int(rng.choice([1, 1, 2, 2, 2, 3, 3, 4, 5]))
    length = int(log_uniform(0.05, 0.7 / notes**0.5, rng) * SAMPLE_RATE)
    step = int(length * (1 if rng.random() < 0.5 else rng.uniform(0.4, 1.8)))
    decay = rng.uniform(0.15, 1) * length / SAMPLE_RATE if rng.random() < 0.5 else np.inf
    envelope = _envelope(length, log_uniform(0.0005, 0.04, rng), decay)
    pitches = log_uniform(250, 2500, rng) * 2 ** rng.uniform(-0.6, 0.6, notes)
    glide = 2 ** np.linspace(0, rng.uniform(-0.7, 0.7) * (rng.random() < 0.2), length)
    is_pure = rng.random() < 0.5
    timbre = _timbre(SAMPLE_RATE if is_pure else pitches.max() * glide.max(), rng)
    second = rng.uniform(0.3, 1) * (rng.random() < 0.3)
    interval = rng.uniform(1.1, 2.8)
    wave = np.zeros(step * (notes - 1) + length, np.float32)
    for number, hertz in enumerate(pitches):
        note = _played(timbre, hertz * glide) + second * _played(timbre, interval * hertz * glide)
        wave[number * step :][:length] += envelope * note
    return wave


def _part(count: int, length: int, pitches: NDArray[np.floating], rng: Random) -> Wave:
    """One instrument. `pitches` has a row for each note of `length` samples: those of its chord."""
    timbre = _timbre(pitches.max(), rng)
    decay = log_uniform(0.08, 3, rng)
    strengths = rng.uniform(0.4, 1, len(pitches)) * (rng.random(len(pitches)) < 0.9)
    envelope = np.outer(strengths, _envelope(length, log_uniform(0.002, 0.08, rng), decay))
    age = np.arange(length) / SAMPLE_RATE
    vibrato = 1 + rng.choice([0, 0, 0.004, 0.015]) * np.sin(2 * np.pi * rng.uniform(4, 7) * age)
    voices = [_played(timbre, np.outer(line, vibrato).ravel()[:count]) for line in pitches.T]
    return np.sum(voices, axis=0) * envelope.ravel()[:count].astype(np.float32)


def _drums(count: int, step: int, rng: Random) -> Wave:
    age = np.arange(step, dtype=np.float32) / SAMPLE_RATE
    kick = np.sin(2 * np.pi * rng.uniform(4, 9) * -np.expm1(-age / 0.05) + 300 * age)
    snare, hat = (coloured(rng.standard_normal(step, np.float32), rng, 6) for _ in range(2))
    hat = np.diff(hat, prepend=0)
    kit = [
        sound / sound.std() * np.exp(-age / (decay * rng.uniform(0.5, 2)))
        for sound, decay in [(kick, 0.08), (snare, 0.05), (hat, 0.015)]
    ]
    bar = (rng.random((8, 3)) < (0.35, 0.25, 0.7)) * rng.uniform(0.2, 1, 3) @ np.array(kit)
    return np.resize(bar.astype(np.float32), count)


def music(count: int, rng: Random) -> Wave:
    """Some of a bass, chords, two tunes and drums, in one key and tempo."""
    beat = int(SAMPLE_RATE * 60 / rng.uniform(60, 180))
    skipped = int(rng.integers(beat))
    total, scale = skipped + count, np.array(_SCALES[rng.integers(len(_SCALES))])
    key = 55 * 2 ** rng.random()

    def part(octave: int, beats: float, chord: tuple[int, ...]) -> Wave:
        length = int(beat * beats)
        walk = rng.integers(-3, 4, total // length + 1).cumsum() + rng.integers(len(scale))
        octaves, degrees = np.divmod(walk[:, None] % (len(scale) + 3) + chord, len(scale))
        return _part(total, length, key * 2 ** (octave + octaves + scale[degrees] / 12), rng)

    parts = [part(int(rng.integers(2, 4)), rng.choice([0.25, 0.5, 0.5, 1, 2]), (0,))]
    if rng.random() < 0.7:
        parts.append(part(0, rng.choice([0.5, 1, 2]), (0,)))
    if rng.random() < 0.75:
        parts.append(part(int(rng.integers(1, 3)), rng.choice([1, 2, 4]), (0, 2, 4)))
    if rng.random() < 0.25:
        parts.append(part(int(rng.integers(1, 5)), rng.choice([0.5, 1]), (0,)))
    if rng.random() < 0.6:
        parts.append(_drums(total, beat // 2, rng))
    levelled = [each * (amplitude(rng.uniform(-10, 0)) / loudness(each)) for each in parts]
    return np.sum(levelled, axis=0)[skipped:]
