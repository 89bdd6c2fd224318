"""Data augmentation: speed perturbation, reverberation, noise at a random SNR, and channels."""

from dataclasses import dataclass, replace

import numpy as np
import soxr
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE
from edge_asr._train.noises import Random, Wave, amplitude, convolved, loudness, sped_up, stretch


@dataclass(frozen=True)
class Conditions:
    """How far, and how often, recordings are augmented."""

    speed: float = 0.12
    tilt: float = 0.6
    room: float = 0.0
    noise: float = 0.0
    snr_db: tuple[float, float] = (3, 36)  # SNR, between the peak levels of speech and noise
    narrowband: float = 0.0
    clipping: float = 0.0
    digital_silence: float = 0.0
    peak_dbfs: tuple[float, float] = (-30, -3)
    # For the network's examples alone.
    talker: float = 0.0
    higher_voice: float = 0.0


CONDITIONS = {
    "none": Conditions(speed=0, tilt=0),
    "voice": Conditions(noise=0.3, snr_db=(25, 45)),
    "room": Conditions(
        room=0.4,
        noise=0.75,
        narrowband=0.08,
        clipping=0.04,
        digital_silence=0.15,
        peak_dbfs=(-40, 0),
        talker=0.12,
        higher_voice=0.08,
    ),
}


@dataclass(frozen=True, eq=False)
class Augmenter:
    conditions: Conditions
    noise_bank: NDArray[np.int16]
    rooms: list[Wave]

    def gentler(self) -> "Augmenter":
        """The same rooms and noise, with voices and microphones perturbed less."""
        was = self.conditions
        conditions = replace(
            was,
            speed=was.speed / 3,
            higher_voice=was.higher_voice / 2,
            tilt=was.tilt / 1.5,
            narrowband=was.narrowband / 2,
            clipping=was.clipping / 2,
        )
        return replace(self, conditions=conditions)

    def alter(self, samples: NDArray[np.int16], rng: Random) -> NDArray[np.int16]:
        """As `augment`, after a change of speed and perhaps some padding."""
        if len(samples) == 0:
            return samples
        wave = sped_up(samples.astype(np.float32), self.pick_speed(rng))
        if rng.random() < max(self.conditions.digital_silence, self.conditions.noise):
            wave = np.pad(wave, rng.integers(0, SAMPLE_RATE // 3, 2))
        return self.augment(wave, rng)

    def pick_speed(self, rng: Random) -> float:
        return 1 + self.conditions.speed * rng.uniform(-1, 1)

    def augment(self, wave: Wave, rng: Random) -> NDArray[np.int16]:
        """Room, spectral tilt, noise, bandwidth and gain. Timing is kept, so labels still fit."""
        conditions = self.conditions
        if rng.random() < conditions.room:
            wave = convolved(wave, self.rooms[rng.integers(len(self.rooms))])
        if conditions.tilt:
            lean = rng.uniform(-conditions.tilt, conditions.tilt)
            wave = wave + lean * np.concatenate([wave[:1], wave[:-1]])
        if rng.random() < conditions.noise:
            noise = stretch(self.noise_bank, len(wave), rng)
            level = loudness(wave) / amplitude(rng.uniform(*conditions.snr_db))
            wave = wave + noise * (level / loudness(noise))
        if rng.random() < conditions.narrowband:
            narrow = soxr.resample(np.pad(wave, (0, 2)), SAMPLE_RATE, SAMPLE_RATE // 2)
            wave = soxr.resample(narrow, SAMPLE_RATE // 2, SAMPLE_RATE)[: len(wave)]
        clips = rng.random() < conditions.clipping
        peak_dbfs = rng.uniform(2, 14) if clips else rng.uniform(*conditions.peak_dbfs)
        gain = 32767 * amplitude(peak_dbfs) / (float(np.abs(wave).max(initial=0)) + 1e-3)
        return np.rint(wave * gain).clip(-32767, 32767).astype(np.int16)
