"""What becomes of a client's audio: a transcript, or detections of wake words."""

import asyncio
from typing import Any

import numpy as np
from wyoming.asr import Transcript
from wyoming.event import Event
from wyoming.wake import Detection, NotDetected

from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._apps.serve.log import quoted, record
from edge_asr._apps.serve.speech_to_text import SpeechToText
from edge_asr._apps.serve.wake_words import Spotted, Spotter
from edge_asr._apps.serve.wire import ChunkConverter
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import EdgeAsrError

MAX_AUDIO_SECONDS = 120
_TURN = SAMPLE_RATE // 10  # samples that are spotted before other clients get a turn


class Transcribing:
    def __init__(self, speech: SpeechToText, request: dict[str, Any], client: str) -> None:
        if speech.fallback:
            speech.fallback.check_origin(request)
        self._speech, self._request, self._client = speech, request, client
        self.restart()

    def restart(self) -> None:
        self._converter = ChunkConverter()
        self._pcm = bytearray()

    async def add(self, chunk: Event) -> list[Event]:
        self._pcm += self._converter.convert(chunk).tobytes()
        if len(self._pcm) > 2 * SAMPLE_RATE * MAX_AUDIO_SECONDS:
            raise EdgeAsrError(f"an utterance is over the limit of {MAX_AUDIO_SECONDS} s")
        return []

    async def stop(self) -> list[Event]:
        samples = np.concatenate([np.frombuffer(self._pcm, np.int16), self._converter.flush()])
        self.restart()
        text = await self._speech.transcribe(samples, self._request, self._client)
        return [Transcript(text=text).event()]


class Detecting:
    """Spotting takes about a thousandth of the audio's time, so it needs no thread."""

    def __init__(self, spotter: Spotter, saved: SavedAudio | None, client: str) -> None:
        self._spotter, self._saved, self._client = spotter, saved, client
        self.restart()

    def restart(self) -> None:
        self._spotter.finish()
        self._converter = ChunkConverter()
        self._samples = 0
        self._timestamp: int | None = None  # of the last chunk, if the client gave one
        self._has_detected = False

    async def add(self, chunk: Event) -> list[Event]:
        samples, timestamp = self._converter.convert(chunk), chunk.data.get("timestamp")
        self._timestamp = timestamp if type(timestamp) is int else None
        events = []
        for start in range(0, len(samples), _TURN):
            if start:
                await asyncio.sleep(0)
            piece = samples[start : start + _TURN]
            self._samples += len(piece)
            events += [await self._detection(each) for each in self._spotter.feed(piece)]
        return events

    async def stop(self) -> list[Event]:
        spotted = self._spotter.feed(self._converter.flush()) + self._spotter.finish()
        events = [await self._detection(each) for each in spotted]
        if not self._has_detected:
            events.append(NotDetected().event())
        self.restart()
        return events

    async def _detection(self, spotted: Spotted) -> Event:
        self._has_detected = True
        result = spotted.result
        line = f"wake word: {quoted(result.text)} [{result.confidence:.2f}]"
        await record(
            line, self._saved, result.audio, result, client=self._client, verdict="wake_word"
        )
        elapsed = 1000 * self._samples // SAMPLE_RATE
        return Detection(
            spotted.name, elapsed if self._timestamp is None else self._timestamp
        ).event()
