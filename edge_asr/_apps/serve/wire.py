"""Reading Wyoming's messages, and the audio in them, from a peer that may send anything."""

import asyncio
from typing import cast

import numpy as np
from wyoming.event import Event, async_read_event

from edge_asr._audio import Converter, Samples
from edge_asr._base.errors import EdgeAsrError

MAX_MESSAGE_BYTES = 1 << 22


async def read_event(reader: asyncio.StreamReader) -> Event | None:
    """None once the peer has closed the connection."""
    try:
        event = await async_read_event(cast(asyncio.StreamReader, _LimitedReader(reader)))
    except (AttributeError, KeyError, TypeError, RecursionError) as error:
        raise EdgeAsrError("not a Wyoming message") from error
    if event is None and reader.at_eof():
        return None
    if event is None or not isinstance(event.data or {}, dict):
        raise EdgeAsrError("not a Wyoming message")
    return Event(event.type, event.data or {}, event.payload)


class _LimitedReader:
    """The wyoming package would wait for, and hold, whatever length a header claims."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.readline = reader.readline  # asyncio limits a line to 64 KiB.
        self._reader = reader

    async def readexactly(self, size: int) -> bytes:
        if size > MAX_MESSAGE_BYTES:
            raise EdgeAsrError(f"a message is over the limit of {MAX_MESSAGE_BYTES >> 20} MiB")
        return await self._reader.readexactly(size)


class ChunkConverter:
    """Turns the `audio-chunk` events of one stream into the recognizer's samples."""

    def __init__(self) -> None:
        self._layout: tuple[int, ...] | None = None
        self._converter = Converter()
        self._part_sample = b""

    def convert(self, chunk: Event) -> Samples:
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
        return self._converter.convert(top_bytes.tobytes())

    def flush(self) -> Samples:
        return self._converter.flush()
