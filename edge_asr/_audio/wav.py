"""Uncompressed WAV, read here because libsndfile cannot follow a pipe or an unfinished header."""

import io
import re
import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np
import soundfile

from edge_asr._audio.stream import Stream
from edge_asr._base.errors import AudioError, warn

_MAX_HEADER_BYTES = 1 << 26
_EXTENSIBLE = 0xFFFE
_PLACEHOLDER_SIZE = 0x7FFF0000  # Programs that write to a pipe declare this or more, or zero.
_TRAILER_BYTES = 256
_BLOCK_BYTES = 1 << 18
_METADATA = re.compile(rb"\0?(?!RIFF)(ID3|[\w ]{4}...\0)", re.DOTALL)
_SUBTYPES = {  # by format tag and bytes in a sample
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}


class Header(NamedTuple):
    rate: int
    channels: int
    frame_bytes: int
    subtype: str
    data_offset: int
    data_bytes: int | None
    unused_bits: int = 0  # at the top of each sample


def read_header(stream: Stream) -> Header | None:
    """The layout of the samples, or None if they are compressed."""
    offset, fields = 12, b""
    while True:
        chunk = stream.peek(offset, 8)
        if len(chunk) < 8:
            raise AudioError("the WAV header is cut short")
        tag, size = struct.unpack("<4sI", chunk)
        offset += 8
        if tag == b"data":
            break
        if offset + size > _MAX_HEADER_BYTES or not _is_tag(tag):
            raise AudioError(f"the WAV header is damaged at byte {offset - 8}")
        if tag == b"fmt ":
            fields = stream.peek(offset, min(size, 26))
        offset += size
        if size % 2 and stream.peek(offset, 1) == b"\0":  # Some writers leave out the padding.
            offset += 1
    if len(fields) < 16:
        raise AudioError("the WAV header does not describe its samples")
    encoding, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", fields)
    is_extensible = encoding == _EXTENSIBLE
    if is_extensible:
        encoding = int.from_bytes(fields[24:26], "little")
    width, unused_bits = (bits + 7) // 8, 0
    if encoding == 1 and width == 3 and frame_bytes == channels * 4:
        # ALSA's S24_LE and S20_LE fill the low bits. The extensible format fills the high ones.
        width, unused_bits = 4, 0 if is_extensible else 32 - bits
    subtype = _SUBTYPES.get((encoding, width))
    if subtype is None:
        return None
    if frame_bytes != channels * width:
        raise AudioError(
            f"the WAV header contradicts itself: {channels} channels of {bits} bits "
            f"in {frame_bytes} bytes"
        )
    riff_end = 8 + int.from_bytes(stream.peek(4, 4), "little")
    is_empty = (
        size == 0 and offset < riff_end < _PLACEHOLDER_SIZE and _is_tag(stream.peek(offset, 4))
    )
    is_known = is_empty or 0 < size < _PLACEHOLDER_SIZE
    data_bytes = size if is_known else None
    return Header(rate, channels, frame_bytes, subtype, offset, data_bytes, unused_bits)


def read_frames(stream: Stream, header: Header) -> Iterator[np.ndarray]:
    pending = b""
    for piece in _read_data(stream, header):
        pending += piece
        if whole := len(pending) - len(pending) % header.frame_bytes:
            yield _decode(pending[:whole], header)
            pending = pending[whole:]


def count_frames(file: IO[bytes], header: Header) -> int:
    size = max(file.seek(0, io.SEEK_END) - header.data_offset, 0)
    if header.data_bytes is not None:
        size = min(size, header.data_bytes)
    return size // header.frame_bytes


def read_span(file: IO[bytes], header: Header, frames: range) -> Iterator[np.ndarray]:
    file.seek(header.data_offset + frames.start * header.frame_bytes)
    step = _BLOCK_BYTES // header.frame_bytes
    for first in frames[::step]:
        yield _decode(file.read(min(step, frames.stop - first) * header.frame_bytes), header)


def _read_data(stream: Stream, header: Header) -> Iterator[bytes]:
    pieces = stream.pieces(header.data_offset)
    if header.data_bytes is None:
        yield from pieces
        return
    missing, trailer = header.data_bytes, b""
    for piece in pieces:
        yield piece[:missing]
        trailer += piece[missing:]
        missing = max(missing - len(piece), 0)
        if len(trailer) > _TRAILER_BYTES:
            break
    bytes_per_second = header.frame_bytes * header.rate
    if missing and not stream.is_pipe:
        seconds = missing / bytes_per_second
        warn(f"{stream.name}: the file ends {seconds:.2f} s sooner than its header says")
    elif len(trailer) > _TRAILER_BYTES and not _METADATA.match(trailer):
        seconds = header.data_bytes / bytes_per_second
        warn(f"{stream.name}: read the {seconds:.2f} s that the header declares, but more follows")


def _is_tag(tag: bytes) -> bool:
    return re.fullmatch(rb"[ -~]{4}", tag) is not None


def _decode(data: bytes, header: Header) -> np.ndarray:
    if header.subtype == "PCM_16":
        return np.frombuffer(data, "<i2").reshape(-1, header.channels)
    if header.unused_bits:
        data = (np.frombuffer(data, "<u4") << header.unused_bits).astype("<u4").tobytes()
    layout = (header.rate, header.channels, header.subtype, "LITTLE", "RAW")
    with soundfile.SoundFile(io.BytesIO(data), "r", *layout) as file:
        return file.read(dtype="float32", always_2d=True)
