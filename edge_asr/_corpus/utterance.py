"""One recording and what is known about it."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from edge_asr import _audio
from edge_asr._base.text import fold

_SEPARATORS = re.compile(r"[\s\u2013\u2014\u2026]+|[,;](?=[^\W\d])")
# <NOISE>, [laughter], {breath}, !SIL, and the (( )) that stands for what was not understood
_EVENT = re.compile(
    r"(?<!\S)(?:<[^<>]{1,40}>|\[[^\[\]]{1,40}\]|\{[^{}]{1,40}\}|!(?i:sil)|\(\( ?\)\))+[.,?!]*(?!\S)"
)


@dataclass(frozen=True)
class Utterance:
    path: Path
    text: str | None = None
    speaker: str | None = None
    intent: str | None = None
    slots: dict[str, Any] | None = field(default=None, hash=False)
    span: tuple[float, float] | None = None  # seconds, when it is a part of the recording
    channel: int | None = None  # of a span, from 0; None mixes them

    def load(self) -> _audio.Samples:
        if self.span is None:
            return _audio.load(self.path)
        return _audio.load_span(self.path, *self.span, self.channel)

    @property
    def words(self) -> tuple[str, ...]:
        return split_words(self.text or "")


def without_events(transcript: str) -> str:
    """The transcript less its marks for noises, which are not words."""
    return " ".join(_EVENT.sub("", transcript).split())


def split_words(text: str) -> tuple[str, ...]:
    """The folded words of a transcript, without the punctuation around them."""
    return written_words(fold(text))


def written_words(text: str) -> tuple[str, ...]:
    """The same as they are spelled. Folding loses what some languages are read by, such as "ß"."""
    return tuple(filter(None, map(_trim, _SEPARATORS.split(text))))


def _trim(token: str) -> str:
    if token.isalnum():
        return token
    # Signs that are spoken stay, and so does the apostrophe of "'em" or "dogs'".
    marks = "".join(c for c in token if unicodedata.category(c)[0] == "P" and c not in "'%&#@")
    word = token.strip(marks)
    if word.startswith("'") and word.endswith("'"):
        word = word.strip(marks + "'")
    return "-" + word if re.match(r"-\d", token) else word
