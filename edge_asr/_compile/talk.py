"""An hour of talk for each bundled network, as its codes. They cannot be played."""

import hashlib
import io
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics.quantizer import Quantizer
from edge_asr._base.text import fold

FOLDER = Path(__file__).parent / "data"
SUFFIX = ".talk.npz"
_PARTS = ("codes", "levels", "words")


class Stream(NamedTuple):
    codes: NDArray[np.uint8]  # frames, streams
    levels: NDArray[np.uint8]
    words: NDArray[np.uint32]  # the checksums of what is said

    def has(self, words: Iterable[str]) -> bool:
        return checksums(words).tobytes() in self.words.tobytes()


def checksums(words: Iterable[str]) -> NDArray[np.uint32]:
    return np.array([zlib.crc32(fold(word).encode()) for word in words], "<u4")


def pack_talk(streams: Sequence[Stream], quantizer: Quantizer) -> bytes:
    columns = dict(zip(_PARTS, zip(*streams, strict=True), strict=True))
    # A code often repeats the one before it in time, so that order compresses best.
    arrays = {name: np.concatenate(own).T.copy() for name, own in columns.items()}
    ends = np.cumsum([[*map(len, own)] for own in columns.values()], axis=1)
    file = io.BytesIO()
    digest = _digest(quantizer.pack())
    np.savez_compressed(file, allow_pickle=False, quantizer=digest, ends=ends, **arrays)
    return file.getvalue()


def talk_for(packed_quantizer: bytes) -> list[Stream]:
    """Empty unless it is a bundled model's, as that of most adapted models is."""
    path = _files().get(_digest(packed_quantizer))
    return _read(path) if path else []


def _digest(packed_quantizer: bytes) -> str:
    return hashlib.sha256(packed_quantizer).hexdigest()


@cache
def _files() -> dict[str, Path]:
    files = {}
    for path in FOLDER.glob(f"*{SUFFIX}"):
        with np.load(path) as arrays:
            files[str(arrays["quantizer"])] = path
    return files


def _read(path: Path) -> list[Stream]:
    with np.load(path) as arrays:
        pairs = zip(_PARTS, arrays["ends"], strict=True)
        columns = [np.split(arrays[name].T, ends[:-1]) for name, ends in pairs]
    return [Stream(*parts) for parts in zip(*columns, strict=True)]
