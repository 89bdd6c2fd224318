"""How long a file says that it is. libsndfile reads a shorter one without a word."""

import math
import re

from edge_asr._audio import mp3
from edge_asr._audio.stream import Stream

_PLACEHOLDER_SIZE = 0x7F000000  # Programs that write to a pipe declare this or more.
_SPHERE_HEADER_BYTES = 1024
_SPHERE_FACTORS = (b"sample_count", b"channel_count", b"sample_n_bytes")


def declared_bytes(stream: Stream, kind: str) -> int:
    """The least size of a whole file, or 0 if its header does not tell."""
    if kind == "MP3":
        return mp3.declared_bytes(stream)
    if kind == "SPHERE":
        head = stream.peek(0, _SPHERE_HEADER_BYTES)
        fields = dict(re.findall(rb"\n(\w+) -\w+ (\d{1,18})", head))
        return len(head) + math.prod(int(fields.get(name, 1)) for name in _SPHERE_FACTORS)
    if kind in ("RF64", "Wave64"):
        return int.from_bytes(stream.peek(20 if kind == "RF64" else 16, 8), "little")
    if kind in ("WAV", "RIFX", "AIFF", "AU"):
        field = stream.peek(8 if kind == "AU" else 4, 4)
        size = int.from_bytes(field, "little" if kind == "WAV" else "big")
        return size if size < _PLACEHOLDER_SIZE else 0
    return 0
