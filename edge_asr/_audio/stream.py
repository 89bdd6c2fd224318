"""Reading a binary file or a live pipe from front to back."""

import io
import os
import select
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from edge_asr._base.errors import AudioError

_BLOCK_BYTES = 1 << 18
_MAX_MEMORY_BYTES = 1 << 24
_MAX_COPY_BYTES = 1 << 30
_POLL_SECONDS = 0.25


class Stream:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        self.is_pipe = not (hasattr(file, "seekable") and file.seekable())
        self._file = file
        self._read = getattr(file, "read1", file.read)
        self._is_whole_file = not self.is_pipe and file.tell() == 0
        self._head = bytearray()

    def _available(self) -> bytes:
        return self._read(_BLOCK_BYTES)

    def peek(self, offset: int, size: int) -> bytes:
        """Bytes near the start, fewer only at the end of the input. They can be read again."""
        while len(self._head) < offset + size and (data := self._available()):
            self._head += data
        return bytes(self._head[offset : offset + size])

    def insert(self, offset: int, data: bytes) -> None:
        """Add bytes to what is read, at a place that has been peeked at."""
        self._head[offset:offset] = data
        self._is_whole_file = False

    def pieces(self, offset: int = 0) -> Iterator[bytes]:
        """Everything from `offset` on, each piece as soon as it has arrived."""
        self.peek(offset, 0)
        yield bytes(self._head[offset:])
        while data := self._available():
            yield data

    @contextmanager
    def rewound(self) -> Iterator[tuple[IO[bytes] | int, int]]:
        """The input and its size: a seekable file, or a descriptor that the caller must close."""
        raw = getattr(self._file, "raw", self._file)
        if isinstance(raw, io.FileIO) and self._is_whole_file:
            size = self._file.seek(0, os.SEEK_END)  # Empties Python's buffer, which would go stale.
            raw.seek(0)
            yield os.dup(raw.fileno()), size
            return
        with tempfile.SpooledTemporaryFile(_MAX_MEMORY_BYTES) as copy:
            for piece in self.pieces():
                copy.write(piece)
                if copy.tell() > _MAX_COPY_BYTES:
                    raise AudioError("too long; only WAV and raw PCM can be streamed without end")
            size = copy.tell()
            copy.seek(0)
            yield copy, size


class StandardInput(Stream):
    """A Ctrl-C that comes just before a blocking read is not answered until the read returns,
    which on a silent pipe is never. So this waits in short turns."""

    def _available(self) -> bytes:
        with suppress(OSError, ValueError):  # Not everything that can be read can be polled.
            while not select.select([self._file], [], [], _POLL_SECONDS)[0]:
                pass
        return super()._available()
