"""Synthetic rooms and noises, and a noise bank: a long mix of them to draw stretches from."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.typing import NDArray
from scipy import fft, signal

from edge_asr._audio import SAMPLE_RATE

Wave = NDArray[np.float32]
Random = np.random.Generator

_BLOCK = 2048
_SCENE_SAMPLES = 6 * SAMPLE_RATE


def loudness(wave: Wave) -> float:
    """The RMS of the loudest eighth of a second."""
    blocks = np.pad(wave, (0, _BLOCK - len(wave) % _BLOCK)).reshape(-1, _BLOCK)
    return float(np.sqrt(np.einsum("ij,ij->i", blocks, blocks).max() / _BLOCK)) + 1e-6


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def log_uniform(low: float, high: float, rng: Random) -> float:
    return float(low * (high / low) ** rng.random())


def sped_up(wave: Wave, factor: float, is_filtered: bool = False) -> Wave:
    """Unless it `is_filtered`, which is slower, what rises past 8 kHz aliases."""
    return soxr.resample(wave, SAMPLE_RATE * factor, SAMPLE_RATE, "MQ" if is_filtered else "QQ")


def convolved(wave: Wave, response: Wave) -> Wave:
    size = fft.next_fast_len(len(wave) + len(response), real=True)
    return fft.irfft(fft.rfft(wave, size) * fft.rfft(response, size), size)[: len(wave)]


def _colour(bins: int, rng: Random, spread_db: float) -> Wave:
    """A smooth random frequency response."""
    place = np.log1p(np.linspace(0, 30, bins))
    knots = rng.normal(0, spread_db, 8) + np.linspace(-1, 1, 8) * rng.normal(0, 1.5 * spread_db)
    return 10 ** (np.interp(place, np.linspace(0, place[-1], 8), knots) / 20).astype(np.float32)


def coloured(wave: Wave, rng: Random, spread_db: float) -> Wave:
    size = fft.next_fast_len(len(wave) + 256, real=True)
    return fft.irfft(fft.rfft(wave, size) * _colour(size // 2 + 1, rng, spread_db))[: len(wave)]


def _white(count: int, rng: Random) -> Wave:
    return rng.standard_normal(count, np.float32)


def room_response(rng: Random) -> Wave:
    """A room impulse response (RIR): direct sound, early echoes, and a tail that dulls."""
    decay_seconds = rng.uniform(0.15, 0.75)
    seconds = np.arange(int(0.8 * decay_seconds * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
    envelope = np.exp(-6.9 * seconds / decay_seconds)
    low = signal.lfilter([0.5], [1, -0.7], _white(len(seconds), rng))
    tail = low * envelope + _white(len(seconds), rng) * envelope**1.6
    tail[rng.integers(40, 600, 8)] += rng.normal(0, 7, 8)
    tail[: rng.integers(20, 120)] = 0
    tail *= amplitude(rng.uniform(-14, 5)) / np.linalg.norm(tail)
    tail[0] = 1
    return tail.astype(np.float32)


def _strike(rng: Random) -> Wave:
    """Something hit: a burst, and the ringing of a few modes."""
    decay = np.exp(rng.uniform(np.log(0.004), np.log(0.15)))
    seconds = np.arange(int(6 * decay * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
    burst = coloured(_white(len(seconds), rng), rng, 7) * np.exp(
        -seconds / decay * rng.uniform(1, 5)
    )
    hertz = np.exp(
        rng.uniform(np.log(rng.choice([80, 900])), np.log(7500), (rng.integers(1, 9), 1))
    )
    modes = np.sin(2 * np.pi * hertz.astype(np.float32) * seconds)
    ring = rng.exponential(1, len(hertz)) @ modes * np.exp(-seconds / decay)
    return (burst / burst.std() + rng.exponential(1) * ring / ring.std()).astype(np.float32)


def clatter(count: int, rng: Random) -> Wave:
    wave = np.zeros(count, np.float32)
    for _ in range(1 + rng.poisson(rng.uniform(0.4, 3) * count / SAMPLE_RATE)):
        strike, start = _strike(rng), int(rng.integers(count))
        level = amplitude(rng.uniform(-18, 0))
        for _ in range(rng.geometric(0.5)):
            part = wave[start : start + len(strike)]
            part += level * strike[: len(part)]
            start += int(rng.uniform(0.02, 0.2) * SAMPLE_RATE)
            level *= rng.uniform(0.3, 1.1)
    return wave


def steady_noise(count: int, rng: Random) -> Wave:
    """A fan, a tap or a motor: coloured noise that may swell, and may hum."""
    wave = coloured(_white(count, rng), rng, 6)
    wave = signal.lfilter([1], [1, -rng.uniform(0, 0.98)], wave)
    swell = rng.normal(0, rng.choice([0, 0.15, 0.7]), rng.integers(2, 30))
    wave *= np.exp(np.interp(np.linspace(0, len(swell) - 1, count), range(len(swell)), swell))
    if rng.random() < 0.25:
        phase = np.arange(count) * (2 * np.pi * rng.uniform(45, 400) / SAMPLE_RATE)
        for harmonic in rng.integers(1, 16, 4):
            wave += wave.std() * rng.exponential(0.4) * np.sin(harmonic * phase)
    return wave.astype(np.float32)


def stretch(wave: NDArray[np.int16] | Wave, count: int, rng: Random) -> Wave:
    """`count` samples from a random place, going round if need be."""
    start = int(rng.integers(len(wave)))
    if start + count <= len(wave):
        return wave[start : start + count].astype(np.float32)
    return wave.take(np.arange(start, start + count), mode="wrap").astype(np.float32)


def _babble(speech: Sequence[NDArray[np.int16]], count: int, talkers: int, rng: Random) -> Wave:
    voices = [stretch(speech[i], count, rng) for i in rng.integers(0, len(speech), talkers)]
    return np.sum([voice / loudness(voice) for voice in voices], axis=0)


def _murmur(speech: Sequence[NDArray[np.int16]], count: int, rng: Random) -> Wave:
    """A few voices in the next room: they come and go as speech does, but no word is clear."""
    voices = _babble(speech, count, int(rng.integers(1, 4)), rng)
    echoes = room_response(rng)
    echoes[0] = 0
    wave = convolved(voices, echoes)
    wave = signal.lfilter([1], [1, -rng.uniform(0, 0.95)], wave).astype(np.float32)
    # Without a masker it would be a far speaker, who must still be heard.
    masker = _white(count, rng)
    masker = signal.lfilter([1], [1, -rng.uniform(0.5, 0.95)], masker).astype(np.float32)
    return wave + masker * (amplitude(rng.uniform(-7, 0)) * loudness(wave) / loudness(masker))


def _recorded(recordings: Sequence[NDArray[np.int16]], count: int, rng: Random) -> Wave:
    lengths = np.array([len(recording) for recording in recordings], float)
    source = recordings[rng.choice(len(recordings), p=lengths / lengths.sum())]
    factor = rng.uniform(0.65, 1.35)
    return coloured(sped_up(stretch(source, int(count * factor) + 64, rng), factor)[:count], rng, 4)


def noise_bank(
    seconds: float,
    recordings: Sequence[NDArray[np.int16]],
    speech: Sequence[NDArray[np.int16]],
    rng: Random,
) -> NDArray[np.int16]:
    """Scenes of about equal loudness, each a mix of sources in one room."""
    scenes, count = [], _SCENE_SAMPLES
    for _ in range(int(np.ceil(seconds * SAMPLE_RATE / count))):
        sources = [clatter(count, rng)] if rng.random() < 0.4 else []
        sources += [
            _recorded(recordings, count, rng)
            for _ in range(2)
            if recordings and rng.random() < 0.45
        ]
        if speech and rng.random() < 0.22:
            sources.append(_babble(speech, count, int(rng.integers(5, 12)), rng))
        if speech and rng.random() < 0.15:
            sources.append(_murmur(speech, count, rng))
        levels = [rng.uniform(-10, 0) for _ in sources] + [rng.uniform(-35, 0)]
        sources.append(steady_noise(count, rng))
        scene = np.sum(
            [s * (amplitude(db) / loudness(s)) for s, db in zip(sources, levels, strict=True)],
            axis=0,
        )
        scene = convolved(scene, room_response(rng)) if rng.random() < 0.7 else scene
        scenes.append((scene * (1500 / loudness(scene))).clip(-32767, 32767).astype(np.int16))
    return np.concatenate(scenes)
