"""Reading the files of one grammar, within a limit on their total size."""

import re
from itertools import islice

from edge_asr._errors import GrammarError
from edge_asr._text import read_text

MAX_TOKENS = 300_000

_TOKEN = re.compile(r"[^\s;|*+()\[\]{}]+|[;|*+(\[]")


class Sources:
    def __init__(self) -> None:
        self._tokens_left = MAX_TOKENS

    def read(self, file: str) -> str:
        return read_text(file, error=GrammarError)

    def count(self, text: str, file: str) -> None:
        self._tokens_left -= sum(1 for _ in islice(_TOKEN.finditer(text), MAX_TOKENS + 1))
        if self._tokens_left < 0:
            raise GrammarError(
                f"{file}: the grammar is too large: more than {MAX_TOKENS:,} words and symbols"
            )
