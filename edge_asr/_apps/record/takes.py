"""Cutting one spoken phrase out of a stream by its level, and checking that it is usable."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._audio.meter import count_clipped, level_db
from edge_asr._base.errors import AudioError

PATIENCE_SECONDS = 60
_FRAMES_PER_SECOND = 50
_FRAME_SAMPLES = SAMPLE_RATE // _FRAMES_PER_SECOND
# In frames:
_ONSET = 5  # Longer than a click.
_MARGIN = 15
_PAUSE = 40
_NOISE_MEMORY = 400

_ABOVE_NOISE_DB = 10
_BELOW_PEAK_DB = 30  # Breath and echo are not the phrase.
_TOO_QUIET_DB = -50
_MAX_CLIPPED_SHARE = 0.002
_SHORTEST_PHONE_SECONDS, _LONGEST_PHONE_SECONDS = 0.03, 0.3
_SPARE_SECONDS = 2


class Take(NamedTuple):
    samples: Samples
    fault: str | None


class TakeCutter:
    def __init__(self, blocks: Iterable[Samples]) -> None:
        self._frames = _frames(blocks)
        self._recent_levels: deque[float] = deque(maxlen=_NOISE_MEMORY)

    def next_take(self, phones: int) -> Take:
        """Wait for a phrase of about this many phones, and for the pause after it."""
        longest = round((_SPARE_SECONDS + phones * _LONGEST_PHONE_SECONDS) * _FRAMES_PER_SECOND)
        frames, levels = self._wait_for_speech()
        is_endless = False
        while True:
            threshold = max(self._threshold(), max(levels) - _BELOW_PEAK_DB)
            loud = np.flatnonzero(np.array(levels) >= min(threshold, max(levels)))
            if len(levels) - loud[-1] > _PAUSE:
                break
            if is_endless := len(levels) > PATIENCE_SECONDS * _FRAMES_PER_SECOND:
                break
            self._hear(frames, levels)
        samples = np.concatenate(frames[max(loud[0] - _MARGIN, 0) : loud[-1] + 1 + _MARGIN])
        length = loud[-1] + 1 - loud[0]
        if count_clipped(samples) > _MAX_CLIPPED_SHARE * length * _FRAME_SAMPLES:
            return Take(samples, "clipped: move back or lower the input gain")
        if max(levels) < _TOO_QUIET_DB:
            return Take(samples, "too quiet: move closer or raise the input gain")
        if length < phones * _SHORTEST_PHONE_SECONDS * _FRAMES_PER_SECOND:
            return Take(samples, "too short: say the whole phrase without a pause")
        if is_endless or length > longest:
            return Take(samples, "too long: say only the phrase, in a quiet room")
        return Take(samples, None)

    def _wait_for_speech(self) -> tuple[list[Samples], list[float]]:
        frames: list[Samples] = []
        levels: list[float] = []
        for _ in range(PATIENCE_SECONDS * _FRAMES_PER_SECOND):
            self._hear(frames, levels)
            del frames[: -_MARGIN - _ONSET], levels[: -_MARGIN - _ONSET]
            if len(levels) >= _ONSET and min(levels[-_ONSET:]) > self._threshold():
                return frames, levels
        raise AudioError(f"heard no speech for {PATIENCE_SECONDS} s")

    def _hear(self, frames: list[Samples], levels: list[float]) -> None:
        frames.append(next(self._frames))
        levels.append(level_db(frames[-1]))
        self._recent_levels.append(levels[-1])

    def _threshold(self) -> float:
        noise = sorted(self._recent_levels)[len(self._recent_levels) // 10]
        return noise + _ABOVE_NOISE_DB


def _frames(blocks: Iterable[Samples]) -> Iterator[Samples]:
    pending = np.empty(0, np.int16)
    for block in blocks:
        pending = np.concatenate([pending, block])
        while len(pending) >= _FRAME_SAMPLES:
            frame, pending = pending[:_FRAME_SAMPLES], pending[_FRAME_SAMPLES:]
            yield frame
    raise AudioError("the audio ended")
