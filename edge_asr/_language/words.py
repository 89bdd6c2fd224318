"""Splitting plain text into lines and words."""

import re
from collections.abc import Iterator

_UNSPOKEN = ',;:!?¡¿"“”„«»()…•–—。、'  # noqa: RUF001
_TOKEN = re.compile(r"(?:[^\s,]|(?<=\d),(?=\d))+")


def spoken_words(text: str) -> Iterator[tuple[int, str]]:
    """Each word with its offset, less the punctuation around it. "p.m." keeps its stops."""
    for token in _TOKEN.finditer(text):
        word = token[0]
        if not word.isalnum():
            word = word.strip(_UNSPOKEN)
            if "." not in word.rstrip(".") or word[-2:-1].isdigit():
                word = word.rstrip(".").rstrip(_UNSPOKEN)
        if word.strip("-*."):
            yield token.start() + token[0].index(word), word


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield number, line
