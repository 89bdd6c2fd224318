"""The Wyoming events of one client."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import cast

import numpy as np
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from edge_asr import __version__
from edge_asr._audio import SAMPLE_RATE, Converter, Samples
from edge_asr._base.errors import EdgeAsrError, warn

MAX_MESSAGE_BYTES = 1 << 22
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
        transcribe: Callable[[Samples], Awaitable[str]],
    ) -> None:
        self._reader = reader
        self._writer = writer
        self._info = info
        self._transcribe = transcribe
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
            await self._send(Transcript(text=await self._transcribe(samples)).event())

    async def _receive(self) -> Event | None:
        limited = cast(asyncio.StreamReader, _LimitedReader(self._reader))
        try:
            async with asyncio.timeout(IDLE_SECONDS):
                event = await async_read_event(limited)
        except (AttributeError, KeyError, TypeError, RecursionError) as error:
            raise EdgeAsrError("not a Wyoming message") from error
        if event is None and self._reader.at_eof():
            return None
        if event is None or not isinstance(event.data or {}, dict):
            raise EdgeAsrError("not a Wyoming message")
        return Event(event.type, event.data or {}, event.payload)

    async def _send(self, event: Event) -> None:
        async with asyncio.timeout(IDLE_SECONDS):
            await async_write_event(event, self._writer)


class _LimitedReader:
    """The wyoming package would wait for, and hold, whatever length a header claims."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.readline = reader.readline  # asyncio limits a line to 64 KiB.
        self._reader = reader

    async def readexactly(self, size: int) -> bytes:
        if size > MAX_MESSAGE_BYTES:
            raise EdgeAsrError(f"a message is over the limit of {MAX_MESSAGE_BYTES >> 20} MiB")
        return await self._reader.readexactly(size)


class _Recording:
    def __init__(self) -> None:
        self._layout: tuple[int, ...] | None = None
        self._converter = Converter()
        self._part_sample = b""
        self._pcm = bytearray()

    def add(self, chunk: Event) -> None:
        rate, width, channels = layout = tuple(
            chunk.data.get(key, 0) for key in ("rate", "width", "channels")
        )
        if not all(type(value) is int for value in layout) or not 2 <= width <= 4:
            raise EdgeAsrError("audio needs a rate, channels and a width of 2, 3 or 4 bytes")
        if self._layout is None:
            self._layout, self._converter = layout, Converter(rate, channels)
        elif layout != self._layout:
            raise EdgeAsrError("the audio format changed within an utterance")
        data = self._part_sample + (chunk.payload or b"")
        whole = len(data) - len(data) % width
        self._part_sample = data[whole:]
        top_bytes = np.frombuffer(data, np.uint8, whole).reshape(-1, width)[:, -2:]
        self._pcm += self._converter.convert(top_bytes.tobytes()).tobytes()
        if len(self._pcm) > 2 * SAMPLE_RATE * MAX_AUDIO_SECONDS:
            raise EdgeAsrError(f"an utterance is over the limit of {MAX_AUDIO_SECONDS} s")

    def finish(self) -> Samples:
        return np.concatenate([np.frombuffer(self._pcm, np.int16), self._converter.flush()])
