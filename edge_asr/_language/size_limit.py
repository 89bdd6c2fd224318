"""The limits on the text of one grammar, imports included, which are checked before parsing."""

import os
import re
from itertools import islice

from edge_asr._base.errors import GrammarError
from edge_asr._base.files import StrPath
from edge_asr._base.text import read_text

MAX_FILE_BYTES = 100 << 20
MAX_TOKENS = 300_000
MAX_CHARACTERS = 10_000_000

_TOKEN = re.compile(r"[^\s;|*+()\[\]{}<>\"]+|[|*+(\[{\"]")


def read_source(path: StrPath) -> str:
    if os.path.isfile(path) and os.path.getsize(path) > MAX_FILE_BYTES:
        raise GrammarError(
            f"{os.fspath(path)}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        )
    return read_text(path, GrammarError)


class SizeLimit:
    def __init__(self) -> None:
        self._tokens = self._characters = 0

    def count(self, text: str, file: str) -> None:
        self._characters += len(text)
        self._tokens += sum(1 for _ in islice(_TOKEN.finditer(text), MAX_TOKENS + 1))
        if self._tokens > MAX_TOKENS or self._characters > MAX_CHARACTERS:
            raise GrammarError(
                f"{file}: the grammar is too large: the limits are {MAX_TOKENS:,} words and "
                f"symbols, and {MAX_CHARACTERS:,} characters"
            )
