"""Reading a binary file or a live pipe from front to back."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

BLOCK_BYTES = 1 << 18


class Stream:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        self.is_pipe = not (hasattr(file, "seekable") and file.seekable())
        self._file = file
        self._read_available = getattr(file, "read1", file.read)
        self._start = 0 if self.is_pipe else file.tell()
        self._head = bytearray()

    def peek(self, offset: int, size: int) -> bytes:
        """Bytes near the start, fewer only at the end of the input. They can be read again."""
        while len(self._head) < offset + size and (data := self._read_available(BLOCK_BYTES)):
            self._head += data
        return bytes(self._head[offset : offset + size])

    def pieces(self, offset: int = 0) -> Iterator[bytes]:
        """Everything from `offset` on, each piece as soon as it has arrived."""
        self.peek(offset, 0)
        yield bytes(self._head[offset:])
        while data := self._read_available(BLOCK_BYTES):
            yield data

    @contextmanager
    def as_seekable(self) -> Iterator[IO[bytes]]:
        """The whole input as a seekable file; a pipe is first read to its end."""
        if not self.is_pipe and self._start == 0 and isinstance(self._file, io.IOBase):
            self._file.seek(0)
            yield self._file
            return
        with tempfile.SpooledTemporaryFile(1 << 24) as copy:
            copy.write(self._head)
            shutil.copyfileobj(self._file, copy)
            copy.seek(0)
            yield copy
