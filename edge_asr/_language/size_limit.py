"""The limits on the text of one grammar, imports included, which are checked before parsing."""

import gzip
import os
import re
import zlib
from itertools import islice

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._base.text import decode_text, read_text
from edge_asr._language import snapshot

MAX_FILE_BYTES = 100 << 20
MAX_TOKENS = 300_000
MAX_CHARACTERS = 10_000_000

_GZIP = b"\x1f\x8b"
_SPHINX_BINARY = b"Trie Language Model"
_TOKEN = re.compile(r"[^\s;|*+()\[\]{}<>\"]+|[|*+(\[{\"]")


def read_source(path: StrPath) -> str:
    return snapshot.text_of(path, _read_file)


def _read_file(path: StrPath) -> str:
    if os.path.isfile(path) and os.path.getsize(path) > MAX_FILE_BYTES:
        raise GrammarError(
            f"{os.fspath(path)}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        )
    if os.path.isfile(path) and (data := _unzipped(os.fspath(path))) is not None:
        return decode_text(data, os.fspath(path), GrammarError)
    return read_text(path, GrammarError)


def _unzipped(file: str) -> bytearray | None:
    """None unless the file is gzipped."""
    try:
        with open(file, "rb") as packed:
            start = packed.peek(len(_SPHINX_BINARY))
            if start.startswith(_SPHINX_BINARY):
                raise GrammarError(f"{file}: a binary model; convert it to ARPA text first")
            if not start.startswith(_GZIP):
                return None
            data = bytearray(gzip.GzipFile(fileobj=packed).read(MAX_FILE_BYTES + 1))
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise GrammarError(f"{file}: the gzip file is damaged or cut short") from None
    except OSError as cause:
        raise GrammarError(f"{file}: cannot read: {cause.strerror}") from cause
    if len(data) > MAX_FILE_BYTES:
        raise GrammarError(f"{file}: unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return data


class SizeLimit:
    def __init__(self) -> None:
        self._tokens = self._characters = 0
        self.files: list[str] = []

    def count(self, text: str, file: str) -> None:
        self.files.append(file)
        self._characters += len(text)
        self._tokens += sum(1 for _ in islice(_TOKEN.finditer(text), MAX_TOKENS + 1))
        if self._tokens > MAX_TOKENS or self._characters > MAX_CHARACTERS:
            raise GrammarError(
                f"{file}: the grammar is too large: the limits are {MAX_TOKENS:,} words and "
                f"symbols, and {MAX_CHARACTERS:,} characters"
            )
