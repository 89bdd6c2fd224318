"""Endless training examples: phrases cut at pauses, strung together, and augmented."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.network import STRIDE
from edge_asr._acoustics.quantizer import BANDS, DECIBEL_Q8, HOP, WINDOW, mel_frames
from edge_asr._train.augmentation import Augmenter
from edge_asr._train.learned.store import Labels, Stored
from edge_asr._train.learned.targets import Targets, hard_targets, likeliest
from edge_asr._train.noises import Random, Wave, amplitude, loudness, sped_up, stretch
from edge_asr._train.tones import music

EXAMPLE_FRAMES = 224

_FRAME = STRIDE * HOP
_LEAST_PAUSE = 5  # frames
_MARGIN = 15  # frames of a recording's own silence kept beside a phrase
_STOP_AT_PAUSE = 0.35
_START_MID_PHRASE = 0.08
_NOISE_ONLY = 0.03
_TALKER_BELOW_DB = (9, 30)
_HIGHER_VOICE = (1.05, 1.45)
_FAST_TEMPO = (1.1, 1.5)
_CUT_INTO_SPEECH = (-1, 4)  # frames
_GUESSED_FRAMES = 6  # of speech that a gate took away, beside what it left
_TONES_ONLY = 0.3  # of the examples without speech, if the conditions have music
_NEAR_SPEECH = 20  # frames


class Labelled(NamedTuple):
    recording: Stored
    targets: Targets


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
        labelled: Sequence[Labelled],
        augmenter: Augmenter,
        is_gentle: bool = False,
    ) -> None:
        self._labelled, self._choices = labelled, labelled[0].targets["senones"].shape[1]
        phrases = [_phrases(likeliest(targets)) for _, targets in labelled]
        self._owners = np.repeat(np.arange(len(phrases)), [len(rows) for rows in phrases])
        self._phrases = np.concatenate(phrases)
        self._augmenter = augmenter.gentler() if is_gentle else augmenter
        self._recoloured_share = 0.3 if is_gentle else 1.0

    def batch(self, size: int, rng: Random) -> tuple[NDArray[np.int16], Targets]:
        """Mel frames (examples, frames, bands), and the targets of all frames in turn."""
        mels, targets = zip(*(self._example(rng) for _ in range(size)), strict=True)
        return np.array(mels), np.concatenate(targets)

    def _example(self, rng: Random) -> tuple[NDArray[np.int16], Targets]:
        speed = self._augmenter.pick_speed(rng)
        # Commands are often said more slowly than text is read.
        tempo = rng.uniform(0.7, 1.12) if rng.random() < 0.45 else 1.0
        conditions = self._augmenter.conditions
        if rng.random() < conditions.fast:
            tempo = rng.uniform(*_FAST_TEMPO) / speed
        if is_higher := rng.random() < conditions.higher_voice:
            shift = rng.uniform(*_HIGHER_VOICE) / speed
            speed, tempo = speed * shift, tempo / shift
        picks = (np.arange(STRIDE * EXAMPLE_FRAMES) * tempo + 0.5).astype(int)
        samples = picks[-1] * HOP + WINDOW
        if rng.random() < _NOISE_ONLY:
            wave, targets = self._no_speech(samples, rng), self._silence(EXAMPLE_FRAMES)
        else:
            has_talker = conditions.talker and rng.random() < conditions.talker
            speak = self._over_a_talker if has_talker else self._speech
            wave, targets = speak(int(samples * speed) // _FRAME + 3, rng)
            wave = sped_up(wave, speed, is_higher)[:samples]
            middles = picks[1::STRIDE] * HOP + WINDOW / 2
            targets = targets[np.rint((middles * speed - HOP - WINDOW / 2) / _FRAME).astype(int)]
        mel = mel_frames(self._augmenter.augment(wave, rng))[picks]
        _forget_the_unheard(mel, targets)
        if rng.random() < conditions.tight_cut:
            mel, targets = _cut_tightly(mel, targets, rng)
        return _recoloured(mel, rng) if rng.random() < self._recoloured_share else mel, targets

    def _no_speech(self, samples: int, rng: Random) -> Wave:
        if self._augmenter.conditions.music and rng.random() < _TONES_ONLY:
            return music(samples, rng)
        return stretch(self._augmenter.noise_bank, samples, rng)

    def _silence(self, frames: int) -> Targets:
        return hard_targets(np.zeros(frames, np.int16), self._choices)

    def _over_a_talker(self, frames: int, rng: Random) -> tuple[Wave, Targets]:
        """Far from the speaker's words nothing is taught: a talker alone is just a quiet voice."""
        wave, targets = self._speech(frames, rng, spread_db=3)
        below = amplitude(-rng.uniform(*_TALKER_BELOW_DB))
        wave += below * self._speech(frames, rng, spread_db=3)[0]
        nearby = np.convolve(likeliest(targets) > 0, np.ones(2 * _NEAR_SPEECH + 1))
        # The network has heard what came before, and little of what is to come.
        targets["weights"][nearby[_NEAR_SPEECH // 2 :][:frames] == 0] = 0
        return wave, targets

    def _speech(self, frames: int, rng: Random, spread_db: float = 9) -> tuple[Wave, Targets]:
        wave, targets = np.zeros(frames * _FRAME, np.float32), self._silence(frames)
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
            recording, own = self._labelled[owner]
            piece = recording.load()[start * _FRAME : end * _FRAME].astype(np.float32)
            level = amplitude(rng.uniform(-spread_db, 0)) / loudness(
                recording.load()[self._span(first, last)].astype(np.float32)
            )
            wave[at * _FRAME :][: len(piece)] = piece * level
            targets[at : at + end - start] = own[start:end]
            at += end - start + int(rng.exponential(rng.choice([4, 25])))
        return wave, targets

    def _span(self, first: int, last: int) -> slice:
        """The samples that set the phrases' level, even if the example ends before their peak."""
        start = self._phrases[first, 1]
        return slice(start * _FRAME, min(self._phrases[last, 2], start + EXAMPLE_FRAMES) * _FRAME)


def _forget_the_unheard(mel: NDArray[np.int16], targets: Targets) -> None:
    """Nothing is taught of speech that has become a long run of zeros."""
    is_heard = mel.reshape(len(targets), -1).any(axis=1)
    is_near = np.convolve(is_heard, np.ones(2 * _GUESSED_FRAMES + 1), "same") > 0
    targets["weights"][~is_near & (likeliest(targets) > 0)] = 0


def _cut_tightly(
    mel: NDArray[np.int16], targets: Targets, rng: Random
) -> tuple[NDArray[np.int16], Targets]:
    """From the start of the first phrase to the end of the last whole one, or a little less. Then
    the last frame is repeated, as at the end of a clip on the device, and teaches nothing."""
    phrases = _phrases(likeliest(targets))
    whole = phrases[phrases[:, 2] < len(targets)]
    start = max(0, phrases[0, 1] + rng.integers(*_CUT_INTO_SPEECH))
    end = whole[-1, 2] - rng.integers(*_CUT_INTO_SPEECH) if len(whole) else len(targets)
    if end <= start:
        return mel, targets
    mel = mel[np.minimum(np.arange(len(mel)) + STRIDE * start, STRIDE * end - 1)]
    targets = targets[np.minimum(np.arange(len(targets)) + start, end - 1)]
    targets["weights"][end - start :] = 0
    return mel, targets


def _recoloured(mel: NDArray[np.int16], rng: Random) -> NDArray[np.int16]:
    """Another microphone: a smooth random equaliser, perhaps with little bass or treble."""
    bands = np.arange(BANDS)
    decibels = np.interp(bands, np.linspace(0, BANDS - 1, 9), rng.normal(0, rng.uniform(0, 4), 9))
    if rng.random() < 0.2:
        decibels -= rng.uniform(1, 6) * np.maximum(0, rng.uniform(1, 6) - bands)
    if rng.random() < 0.15:
        decibels -= rng.uniform(1, 6) * np.maximum(0, bands - rng.uniform(30, 39))
    return np.where(mel > 0, np.maximum(0, mel + (decibels * DECIBEL_Q8).astype(np.int16)), mel)
