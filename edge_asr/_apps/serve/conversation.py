"""The Wyoming events of one client."""

import asyncio
from contextlib import suppress

import numpy as np
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from edge_asr import __version__
from edge_asr._apps.serve.speech_to_text import SpeechToText
from edge_asr._apps.serve.wire import ChunkConverter, read_event
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import EdgeAsrError, warn

MAX_AUDIO_SECONDS = 120
IDLE_SECONDS = 60.0


def describe(name: str, language: str) -> Event:
    attribution = Attribution(name="edge-asr", url="")
    model = AsrModel(name, attribution, True, name, None, [language])
    summary = "Offline speech-command recognition"
    return Info(
        asr=[AsrProgram("edge-asr", attribution, True, summary, __version__, [model])]
    ).event()


class Conversation:
    def __init__(
        self,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
        info: Event,
        speech: SpeechToText,
    ) -> None:
        self._reader = reader
        self._writer = writer
        self._info = info
        self._speech = speech
        peer = writer.get_extra_info("peername")
        self._client = peer[0] if isinstance(peer, tuple) else "local"
        self._recording = _Recording()

    async def run(self) -> None:
        try:
            while event := await self._receive():
                await self._answer(event)
                await asyncio.sleep(0)  # Buffered events are read without a turn for others.
        except TimeoutError:
            await self.refuse(f"idle for {IDLE_SECONDS:g} s")
        except EdgeAsrError as error:
            await self.refuse(str(error))
        except (OSError, asyncio.IncompleteReadError):
            pass  # The client went away.

    async def refuse(self, reason: str) -> None:
        warn(f"dropped a client: {reason}")
        with suppress(OSError):
            async with asyncio.timeout(1):
                await self._send(Error(text=reason).event())
                self._writer.write_eof()
                # Closing with input unread would reset the connection and lose the message.
                while await self._reader.read(1 << 16):
                    pass

    async def _answer(self, event: Event) -> None:
        if Describe.is_type(event.type):
            await self._send(self._info)
        elif Ping.is_type(event.type):
            await self._send(Pong(text=event.data.get("text")).event())
        elif AudioStart.is_type(event.type):
            self._recording = _Recording()
        elif AudioChunk.is_type(event.type):
            self._recording.add(event)
        elif AudioStop.is_type(event.type):
            samples, self._recording = self._recording.finish(), _Recording()
            text = await self._speech.transcribe(samples, self._client)
            await self._send(Transcript(text=text).event())

    async def _receive(self) -> Event | None:
        async with asyncio.timeout(IDLE_SECONDS):
            return await read_event(self._reader)

    async def _send(self, event: Event) -> None:
        async with asyncio.timeout(IDLE_SECONDS):
            await async_write_event(event, self._writer)


class _Recording:
    def __init__(self) -> None:
        self._converter = ChunkConverter()
        self._pcm = bytearray()

    def add(self, chunk: Event) -> None:
        self._pcm += self._converter.convert(chunk).tobytes()
        if len(self._pcm) > 2 * SAMPLE_RATE * MAX_AUDIO_SECONDS:
            raise EdgeAsrError(f"an utterance is over the limit of {MAX_AUDIO_SECONDS} s")

    def finish(self) -> Samples:
        return np.concatenate([np.frombuffer(self._pcm, np.int16), self._converter.flush()])
