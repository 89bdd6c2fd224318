"""The Wyoming events of one client."""

import asyncio
from contextlib import suppress
from typing import Any

from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_write_event
from wyoming.info import Describe
from wyoming.ping import Ping, Pong
from wyoming.wake import Detect

from edge_asr._apps.serve.log import LOG
from edge_asr._apps.serve.requests import Detecting, Transcribing
from edge_asr._apps.serve.services import Services
from edge_asr._apps.serve.wire import read_event
from edge_asr._base.errors import EdgeAsrError

IDLE_SECONDS = 60.0


class Conversation:
    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, services: Services
    ) -> None:
        self._reader = reader
        self._writer = writer
        self._services = services
        self._request: Transcribing | Detecting | None = None
        peer = writer.get_extra_info("peername")
        self._client = peer[0] if isinstance(peer, tuple) else "local"

    async def run(self) -> None:
        try:
            while event := await self._receive():
                for answer in await self._answer(event):
                    await self._send(answer)
                await asyncio.sleep(0)  # Buffered events are read without a turn for others.
        except TimeoutError:
            await self.refuse(f"idle for {IDLE_SECONDS:g} s")
        except EdgeAsrError as error:
            await self.refuse(str(error))
        except (OSError, asyncio.IncompleteReadError):
            pass  # The client went away.

    async def refuse(self, reason: str) -> None:
        LOG.warning("dropped a client at %s: %s", self._client, reason)
        with suppress(OSError):
            async with asyncio.timeout(1):
                await self._send(Error(text=reason).event())
                self._writer.write_eof()
                # Closing with input unread would reset the connection and lose the message.
                while await self._reader.read(1 << 16):
                    pass

    async def _answer(self, event: Event) -> list[Event]:
        if Describe.is_type(event.type):
            return [self._services.describe()]
        if Ping.is_type(event.type):
            return [Pong(text=event.data.get("text")).event()]
        if AudioChunk.is_type(event.type):
            return await (await self._current()).add(event)
        if AudioStop.is_type(event.type):
            return await (await self._current()).stop()
        if AudioStart.is_type(event.type):
            (await self._current()).restart()
        elif Transcribe.is_type(event.type):
            self._request = self._transcribing(event.data)
        elif Detect.is_type(event.type):
            self._request = await self._detecting(event.data.get("names") or [])
        return []

    async def _current(self) -> Transcribing | Detecting:
        """Both `transcribe` and `detect` are optional."""
        if self._request is None:
            has_speech = self._services.speech is not None
            self._request = self._transcribing({}) if has_speech else await self._detecting([])
        return self._request

    def _transcribing(self, request: dict[str, Any]) -> Transcribing:
        if self._services.speech is None:
            raise EdgeAsrError("this server has only wake words; start it with a grammar")
        return Transcribing(self._services.speech, request, self._client)

    async def _detecting(self, names: object) -> Detecting:
        if self._services.wake_words is None:
            raise EdgeAsrError("this server has no wake words; start it with --wake-word")
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise EdgeAsrError("the names of wake words must be a list of strings")
        spotter = await asyncio.to_thread(self._services.wake_words.spotter, names)
        return Detecting(spotter, self._services.wake_words.saved, self._client)

    async def _receive(self) -> Event | None:
        # A satellite that is muted or paused keeps its connection, and sends nothing.
        async with asyncio.timeout(None if isinstance(self._request, Detecting) else IDLE_SECONDS):
            return await read_event(self._reader)

    async def _send(self, event: Event) -> None:
        async with asyncio.timeout(IDLE_SECONDS):
            await async_write_event(event, self._writer)
