"""Giving the results of a stream their audio."""

from dataclasses import replace
from typing import Any

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._runtime.result import Result

# The seconds around the speech. A result may come little more than 0.2 s after its last word.
_BEFORE, _AFTER = 0.3, 0.2


class AudioKeeper:
    """Has the methods of Decoder, which must report wakings. It holds the last `seconds`."""

    def __init__(self, decoder: Any, seconds: float) -> None:
        self._decoder, self._most = decoder, round(seconds * SAMPLE_RATE)
        self._forget()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._decoder, name)

    def reset(self) -> None:
        self._decoder.reset()
        self._forget()

    def feed(self, samples: Samples) -> list[Result]:
        self._pcm += samples.tobytes()
        results = [*map(self._with_audio, self._decoder.feed(samples))]
        excess = max(len(self._pcm) // 2 - self._most, 0)
        del self._pcm[: 2 * excess]
        self._dropped += excess
        return results

    def finish(self) -> list[Result]:
        results = [*map(self._with_audio, self._decoder.finish())]
        self._forget()
        return results

    def _forget(self) -> None:
        self._pcm = bytearray()
        self._dropped = 0  # samples
        self._previous_end = 0.0

    def _with_audio(self, result: Result) -> Result:
        """It has nothing of the wake phrase or the command before, as its text has not."""
        start = max(result.start - _BEFORE, min(self._previous_end, result.start))
        self._previous_end = result.end
        first, last = (
            max(round(seconds * SAMPLE_RATE) - self._dropped, 0)
            for seconds in (start, result.end + _AFTER)
        )
        audio = np.frombuffer(self._pcm[2 * first : 2 * last], np.int16)
        return replace(result, audio=audio, audio_start=(self._dropped + first) / SAMPLE_RATE)
