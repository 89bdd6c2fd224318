"""Endless training examples: phrases cut at pauses, strung together, and augmented."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.network import STRIDE
from edge_asr._acoustics.quantizer import BANDS, DECIBEL_Q8, HOP, WINDOW, mel_frames
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.learned.store import Labels, Stored
from edge_asr._train.noises import Random, Wave, amplitude, loudness, sped_up, stretch

EXAMPLE_FRAMES = 224

_FRAME = STRIDE * HOP
_LEAST_PAUSE = 5  # frames
_MARGIN = 15  # frames of a recording's own silence kept beside a phrase
_STOP_AT_PAUSE = 0.35
_START_MID_PHRASE = 0.08
_NOISE_ONLY = 0.03


def _phrases(labels: Labels) -> NDArray[np.intp]:
    """Rows of: the start with its margin, the start, the end, and the end with its margin."""
    speech = np.flatnonzero(labels)
    if not len(speech):
        return np.array([[0, 0, len(labels), len(labels)]])
    breaks = np.flatnonzero(np.diff(speech) > _LEAST_PAUSE)
    starts, ends = speech[np.append(0, breaks + 1)], speech[np.append(breaks, -1)] + 1
    before = np.maximum(starts - _MARGIN, np.append(0, ends[:-1] + 2))
    after = np.minimum(ends + _MARGIN, np.append(starts[1:] - 2, len(labels)))
    return np.column_stack([before, starts, ends, after])


class Examples:
    def __init__(
        self,
        recordings: Sequence[Stored],
        labels: Sequence[Labels | None],
        augmenter: Augmenter,
        is_gentle: bool = False,
    ) -> None:
        self._kept = [(r, s) for r, s in zip(recordings, labels, strict=True) if s is not None]
        phrases = [_phrases(states) for _, states in self._kept]
        self._owners = np.repeat(np.arange(len(phrases)), [len(rows) for rows in phrases])
        self._phrases = np.concatenate(phrases)
        self._augmenter = augmenter.gentler() if is_gentle else augmenter
        self._recoloured_share = 0.3 if is_gentle else 1.0

    def batch(self, size: int, rng: Random) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
        """Mel frames (examples, frames, bands), and the states of all frames in turn."""
        mels, labels = zip(*(self._example(rng) for _ in range(size)), strict=True)
        return np.array(mels), np.concatenate(labels).astype(np.int64)

    def _example(self, rng: Random) -> tuple[NDArray[np.int16], Labels]:
        speed = self._augmenter.pick_speed(rng)
        # Commands are often said more slowly than text is read.
        tempo = rng.uniform(0.7, 1.12) if rng.random() < 0.45 else 1.0
        picks = (np.arange(STRIDE * EXAMPLE_FRAMES) * tempo + 0.5).astype(int)
        samples = picks[-1] * HOP + WINDOW
        if rng.random() < _NOISE_ONLY:
            wave, labels = (
                stretch(self._augmenter.noise_bank, samples, rng),
                np.zeros(EXAMPLE_FRAMES, np.int16),
            )
        else:
            wave, labels = self._speech(int(samples * speed) // _FRAME + 3, rng)
            wave = sped_up(wave, speed)[:samples]
            middles = picks[1::STRIDE] * HOP + WINDOW / 2
            labels = labels[np.rint((middles * speed - HOP - WINDOW / 2) / _FRAME).astype(int)]
        mel = mel_frames(self._augmenter.augment(wave, rng))[picks]
        return _recoloured(mel, rng) if rng.random() < self._recoloured_share else mel, labels

    def _speech(self, frames: int, rng: Random) -> tuple[Wave, Labels]:
        wave, labels = np.zeros(frames * _FRAME, np.float32), np.zeros(frames, np.int16)
        at = int(rng.integers(40)) if rng.random() < 0.25 else 0
        while at < frames - _MARGIN:
            first = last = int(rng.integers(len(self._owners)))
            owner = self._owners[first]
            while owner in self._owners[last + 1 : last + 2] and rng.random() > _STOP_AT_PAUSE:
                last += 1
            start = int(rng.integers(self._phrases[first, 0], self._phrases[first, 1] + 1))
            start = min(start, int(rng.integers(self._phrases[first, 0], start + 1)))
            if at == 0 and rng.random() < _START_MID_PHRASE:
                start = int(rng.integers(start, self._phrases[first, 2]))
            end = min(self._phrases[last, 3], start + frames - at)
            recording, states = self._kept[owner]
            piece = recording.load()[start * _FRAME : end * _FRAME].astype(np.float32)
            level = amplitude(rng.uniform(-9, 0)) / loudness(
                recording.load()[self._span(first, last)].astype(np.float32)
            )
            wave[at * _FRAME :][: len(piece)] = piece * level
            labels[at : at + end - start] = states[start:end]
            at += end - start + int(rng.exponential(rng.choice([4, 25])))
        return wave, labels

    def _span(self, first: int, last: int) -> slice:
        """The samples that set the phrases' level, even if the example ends before their peak."""
        start = self._phrases[first, 1]
        return slice(start * _FRAME, min(self._phrases[last, 2], start + EXAMPLE_FRAMES) * _FRAME)


def _recoloured(mel: NDArray[np.int16], rng: Random) -> NDArray[np.int16]:
    """Another microphone: a smooth random equaliser, perhaps with little bass or treble."""
    bands = np.arange(BANDS)
    decibels = np.interp(bands, np.linspace(0, BANDS - 1, 9), rng.normal(0, rng.uniform(0, 4), 9))
    if rng.random() < 0.2:
        decibels -= rng.uniform(1, 6) * np.maximum(0, rng.uniform(1, 6) - bands)
    if rng.random() < 0.15:
        decibels -= rng.uniform(1, 6) * np.maximum(0, bands - rng.uniform(30, 39))
    return np.where(mel > 0, np.maximum(0, mel + (decibels * DECIBEL_Q8).astype(np.int16)), mel)
