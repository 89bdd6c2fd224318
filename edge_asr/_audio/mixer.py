"""Mixing channels down to one without losing speech to a dead or inverted channel."""

import numpy as np
from numpy.typing import NDArray

from edge_asr._base.errors import AudioError

_STEP_SECONDS = 0.02
_MEMORY = 0.96  # of energy from step to step: about half a second
_SWITCH_RATIO = 1.4
_SUDDEN_RATIO = 30  # Sound that starts on another channel is followed at once.
# The mean has half the energy of two unrelated channels, where it should win, and a quarter of
# the live one's when the other is dead, where it should lose.
_MEAN_BONUS = 2.5


class Mixer:
    """Gives the channels' mean, or the loudest channel while the mean is much weaker than it."""

    def __init__(self, channels: int, rate: float) -> None:
        self._step = round(rate * _STEP_SECONDS)
        self._pending = np.empty((0, channels), np.float32)
        self._energies = np.zeros(channels + 1)
        self._choice = 0

    def mix(self, frames: NDArray[np.float32]) -> NDArray[np.float32]:
        channels = self._pending.shape[1]
        if frames.shape[1] != channels:
            raise AudioError(f"the stream changed from {channels} channels to {frames.shape[1]}")
        frames = np.concatenate([self._pending, frames])
        whole = len(frames) - len(frames) % self._step
        self._pending = frames[whole:].copy()
        return self._mix_steps(frames[:whole], self._step)

    def flush(self) -> NDArray[np.float32]:
        return self._mix_steps(self._pending, max(len(self._pending), 1))

    def _mix_steps(self, frames: NDArray[np.float32], step: int) -> NDArray[np.float32]:
        channels = list(frames.T)
        mean = sum(channels) / np.float32(len(channels))
        candidates = np.array([mean, *channels]).reshape(len(channels) + 1, -1, step)
        energies = candidates.var(axis=2)  # An offset is not sound.
        energies[0] *= _MEAN_BONUS
        choices = []
        for energy in energies.T:
            is_elsewhere = energy.max() > _SUDDEN_RATIO * energy[self._choice]
            self._energies = energy if is_elsewhere else self._energies * _MEMORY + energy
            best = int(self._energies.argmax())
            if self._energies[best] > _SWITCH_RATIO * self._energies[self._choice]:
                self._choice = best
            choices.append(self._choice)
        return candidates[choices, range(len(choices))].ravel()
