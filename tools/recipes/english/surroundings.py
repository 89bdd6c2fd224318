"""Recorded noises and measured rooms, for training and held out of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._audio import SAMPLE_RATE, load
from edge_asr._train import noises
from edge_asr._train.augmentation import Augmenter, Conditions
from tools.recipes.english.clips import Clip, fingerprint
from tools.recipes.english.selection import AUDIO_SUFFIXES, TestData

# Two clips of ESC-10 are under another licence.
_EXCLUDED_NOISE = ("1-40730-A", "2-96460-A")
# ESC-10's fifth fold shares no source recording with the others; then three of Aachen's rooms.
_HELD_OUT = ("5-", "phone_bathroom", "phone_corridor", "phone_kitchen")
_RESPONSE_SAMPLES = SAMPLE_RATE * 6 // 10
_BEFORE_PEAK = 16  # samples


class Surroundings(NamedTuple):
    noise: list[Path]
    rooms: list[Path]

    def augmenter(
        self, conditions: Conditions, seconds: float, babble: Sequence[Clip]
    ) -> Augmenter:
        """Half of its rooms are measured, and half simulated."""
        rng = np.random.default_rng(0)
        recorded = [samples for samples in map(load, self.noise) if samples.any()]
        bank = noises.noise_bank(seconds, recorded, [clip.load() for clip in babble], rng)
        rooms = [_response(load(path)) for path in self.rooms]
        rooms += [noises.room_response(rng) for _ in range(max(len(rooms), 10))]
        return Augmenter(conditions, bank, rooms)


def _response(samples: NDArray[np.int16]) -> noises.Wave:
    """From its direct sound, so that labels keep their timing."""
    size = np.abs(samples.astype(np.float32))
    start = max(0, int(np.argmax(size >= size.max() / 2)) - _BEFORE_PEAK)
    return samples[start : start + _RESPONSE_SAMPLES].astype(np.float32) / size.max()


def read_surroundings(
    noise: Sequence[Path], rooms: Sequence[Path], test_data: TestData
) -> tuple[Surroundings, Surroundings]:
    """Those to train with, and those held out."""
    training, held_out = Surroundings([], []), Surroundings([], [])
    for kind, folders in enumerate((noise, rooms)):
        for path in (path for folder in folders for path in sorted(folder.rglob("*"))):
            if path.suffix in AUDIO_SUFFIXES and path.stem not in _EXCLUDED_NOISE:
                test_data.refuse(path, fingerprint(load(path)))
                (held_out if path.name.startswith(_HELD_OUT) else training)[kind].append(path)
    return training, held_out
