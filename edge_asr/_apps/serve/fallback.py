"""Asking another Wyoming speech-to-text server."""

import asyncio
import re
import secrets
from collections.abc import Mapping
from typing import Any

from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_write_event

from edge_asr._apps.serve.log import quoted
from edge_asr._apps.serve.sockets import cause_of, parse_uri
from edge_asr._apps.serve.wire import read_event
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import EdgeAsrError

_LAYOUT = SAMPLE_RATE, 2, 1
_CHUNK = 1024
_LONGEST_TRANSCRIPT = 10_000


class Fallback:
    """Connects anew for each utterance, so the other server may start late or restart."""

    def __init__(self, uri: str, seconds: float) -> None:
        self._uri, self._address, self._seconds = uri, parse_uri(uri), seconds
        # Whisper's usual port is ours too, so a request may well come back here.
        self._mark = f"edge-asr-{secrets.token_hex(8)}"

    def check_origin(self, request: Mapping[str, Any]) -> None:
        if self._mark in _context(request):
            raise EdgeAsrError("the fallback leads back to this server")

    async def transcribe(self, samples: Samples, request: Mapping[str, Any], language: str) -> str:
        """`request` is the data of the client's `transcribe`; `language` is for want of its own."""
        asked = request.get("language")
        language = asked if asked and isinstance(asked, str) else language
        # The name is that of a model here, and Whisper knows "pt" but not "pt-BR".
        passed = {key: value for key, value in request.items() if key != "name"}
        passed["language"] = re.split("[-_]", language)[0]
        passed["context"] = _context(request) | {self._mark: True}
        try:
            async with asyncio.timeout(self._seconds) as limit:
                return await self._ask(Event("transcribe", passed), samples)
        except OSError as error:
            cause = f"no answer in {self._seconds:g} s" if limit.expired() else cause_of(error)
        except asyncio.IncompleteReadError:
            cause = "it closed the connection"
        except (EdgeAsrError, UnicodeError) as error:
            cause = str(error)
        raise EdgeAsrError(f"the fallback {self._uri} failed: {cause}")

    async def _ask(self, request: Event, samples: Samples) -> str:
        if isinstance(self._address, str):
            reader, writer = await asyncio.open_unix_connection(self._address)
        else:
            reader, writer = await asyncio.open_connection(*self._address)
        try:
            await async_write_event(request, writer)
            await async_write_event(AudioStart(*_LAYOUT).event(), writer)
            for start in range(0, len(samples), _CHUNK):
                chunk = AudioChunk(*_LAYOUT, samples[start : start + _CHUNK].tobytes())
                await async_write_event(chunk.event(), writer)
            await async_write_event(AudioStop().event(), writer)
            return await _transcript(reader)
        finally:
            writer.transport.abort()  # Closing would wait for a server that does not read.


def _context(request: Mapping[str, Any]) -> dict[str, Any]:
    context = request.get("context")
    return context if isinstance(context, dict) else {}


async def _transcript(reader: asyncio.StreamReader) -> str:
    """A server that streams its words gives the whole transcript as well."""
    while event := await read_event(reader):
        text = event.data.get("text")
        if Error.is_type(event.type):
            raise EdgeAsrError(f"it answered {quoted(str(text))}")
        if Transcript.is_type(event.type):
            if not isinstance(text, str):
                raise EdgeAsrError("its transcript has no text")
            if len(text) > _LONGEST_TRANSCRIPT:
                raise EdgeAsrError(f"its transcript is over {_LONGEST_TRANSCRIPT:,} characters")
            return text.encode(errors="replace").decode().strip()  # JSON allows lone surrogates.
        await asyncio.sleep(0)  # Buffered events are read without a turn for others.
    raise EdgeAsrError("it closed the connection")
