"""Data augmentation: speed perturbation, reverberation, noise at a random SNR, and devices."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE
from edge_asr._train import effects
from edge_asr._train.noises import Random, Wave, amplitude, convolved, sped_up, stretch

_CLIPPED_AT_FULL_SCALE = 0.6  # The rest were turned down afterwards.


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
    chimes: float = 0.0
    music: float = 0.0
    gain_control: float = 0.0
    gate: float = 0.0
    codec: float = 0.0
    faint: float = 0.0
    digital_silence: float = 0.0
    peak_dbfs: tuple[float, float] = (-30, -3)
    # For the network's examples alone.
    talker: float = 0.0
    higher_voice: float = 0.0
    fast: float = 0.0
    tight_cut: float = 0.0


CONDITIONS = {
    "none": Conditions(speed=0, tilt=0),
    "voice": Conditions(noise=0.3, snr_db=(25, 45)),
    "room": Conditions(
        room=0.4,
        noise=0.75,
        narrowband=0.08,
        clipping=0.1,
        chimes=0.1,
        music=0.08,
        gain_control=0.08,
        gate=0.08,
        codec=0.04,
        faint=0.04,
        digital_silence=0.15,
        peak_dbfs=(-40, 0),
        talker=0.12,
        higher_voice=0.14,
        fast=0.12,
        tight_cut=0.12,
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
        """From the sounds in the room to the device's samples. Timing is kept, so labels fit."""
        conditions = self.conditions

        def perhaps(share: float) -> bool:
            return rng.random() < share

        if perhaps(conditions.chimes):
            wave = effects.with_chimes(wave, rng)
        if perhaps(conditions.music):
            wave = effects.with_music(wave, rng)
        if perhaps(conditions.room):
            wave = convolved(wave, self.rooms[rng.integers(len(self.rooms))])
        if conditions.tilt:
            lean = rng.uniform(-conditions.tilt, conditions.tilt)
            wave = wave + lean * np.concatenate([wave[:1], wave[:-1]])
        if perhaps(conditions.noise):
            noise = stretch(self.noise_bank, len(wave), rng)
            wave = effects.mixed(wave, noise, rng.uniform(*conditions.snr_db))
        peak_dbfs = rng.uniform(*conditions.peak_dbfs)
        if perhaps(conditions.clipping):
            wave = effects.clipped(wave, rng)
            peak_dbfs = 0 if perhaps(_CLIPPED_AT_FULL_SCALE) else peak_dbfs
        for share, effect in [
            (conditions.gain_control, effects.gain_controlled),
            (conditions.narrowband, effects.narrowed),
            (conditions.codec, effects.coded),
            (conditions.gate, effects.gated),
        ]:
            wave = effect(wave, rng) if perhaps(share) else wave
        if perhaps(conditions.faint):
            return effects.faint(wave, rng).astype(np.int16)
        gain = effects.FULL_SCALE * amplitude(peak_dbfs) / effects.peak(wave)
        return np.rint(wave * gain).clip(-effects.FULL_SCALE, effects.FULL_SCALE).astype(np.int16)
