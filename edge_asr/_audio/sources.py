"""Samples from a path, a pipe, an open file, bytes or an array."""

import io
import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO, Any

import numpy as np
import soundfile

from edge_asr._audio import formats, wav
from edge_asr._audio.convert import SAMPLE_RATE, Chunk, Converter, Samples, as_array, is_bytes
from edge_asr._audio.stream import Stream
from edge_asr._errors import AudioError
from edge_asr._files import StrPath

MAX_LOAD_SECONDS = 3600
_BLOCK_FRAMES = 1 << 16

Source = StrPath | IO[bytes] | Chunk


def load(source: Source, rate: int | None = None) -> Samples:
    """All of the audio at once. See `blocks`."""
    parts, count = [np.empty(0, np.int16)], 0
    for block in blocks(source, rate):
        parts.append(block)
        count += len(block)
        if count > MAX_LOAD_SECONDS * SAMPLE_RATE:
            raise AudioError(f"{_name(source)}: longer than the limit of {MAX_LOAD_SECONDS} s")
    return np.concatenate(parts)


def load_span(path: StrPath, start: float, end: float) -> Samples:
    """The part of a recording between two times in seconds; `end` may be infinite."""
    first, position, parts = round(start * SAMPLE_RATE), 0, []
    last = round(min(end, start + MAX_LOAD_SECONDS) * SAMPLE_RATE)
    for block in blocks(path):
        if position + len(block) > first:
            parts.append(block[max(first - position, 0) : last - position])
        position += len(block)
        if position >= last:
            break
    if not parts:
        raise AudioError(f"{_name(path)}: the recording ends before {start} s")
    return np.concatenate(parts)


def blocks(source: Source, rate: int | None = None) -> Iterator[Samples]:
    """The audio in pieces of bounded size, each as soon as it can be read.

    `rate` is that of samples without a header. Arrays and bytes default to 16 kHz; a file
    without a header is refused unless it is given.
    """
    try:
        yield from (block for block in _read(source, rate) if len(block))
    except OSError as error:
        raise AudioError(f"{_name(source)}: cannot read: {error.strerror or error}") from error
    except AudioError as error:
        raise AudioError(f"{_name(source)}: {error}") from error


def _name(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(name, str | os.PathLike):
        return "audio"
    return "standard input" if name == "-" else os.fspath(name)


def _read(source: Any, rate: int | None) -> Iterator[Samples]:
    rate_in_memory = SAMPLE_RATE if rate is None else rate
    if isinstance(source, str) and source == "-":
        yield from _read_stream(Stream(sys.stdin.buffer, _name(source)), rate)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            yield from _read_stream(Stream(file, _name(source)), rate)
    elif isinstance(source, io.TextIOBase):
        raise AudioError("the file is open as text; open it with mode 'rb'")
    elif hasattr(source, "read"):
        yield from _read_stream(Stream(source, _name(source)), rate)
    elif is_bytes(source):
        yield from _read_stream(Stream(io.BytesIO(bytes(source)), _name(source)), rate_in_memory)
    else:
        array = as_array(source)
        parts = (array[at : at + _BLOCK_FRAMES] for at in range(0, len(array), _BLOCK_FRAMES))
        yield from _convert(parts, Converter(rate_in_memory))


def _read_stream(stream: Stream, raw_rate: int | None) -> Iterator[Samples]:
    kind = formats.identify(stream)
    if kind is None and raw_rate is not None:
        return _convert(stream.pieces(), Converter(raw_rate))
    if not stream.peek(0, 1):
        raise AudioError("the file is empty")
    if kind == "WAV" and (header := wav.read_header(stream)):
        return _convert(wav.read_frames(stream, header), Converter(header.rate, header.channels))
    if kind is None and stream.is_pipe:  # It may never end, so it cannot go to libsndfile.
        raise _unreadable(stream, kind)
    return _read_with_libsndfile(stream, kind)


def _read_with_libsndfile(stream: Stream, kind: str | None) -> Iterator[Samples]:
    with ExitStack() as stack:
        try:
            file = stack.enter_context(stream.as_seekable())
            sound = stack.enter_context(soundfile.SoundFile(file, "r"))
        except soundfile.SoundFileError as error:
            raise _unreadable(stream, kind) from error
        yield from _convert(_decode(sound), Converter(sound.samplerate, sound.channels))


def _decode(sound: soundfile.SoundFile) -> Iterator[np.ndarray]:
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"
    try:
        while len(frames := sound.read(_BLOCK_FRAMES, dtype=dtype, always_2d=True)):
            yield frames
    except soundfile.SoundFileError as error:
        raise AudioError(f"the {sound.format} data is damaged or cut short") from error


def _convert(chunks: Iterable[Chunk], converter: Converter) -> Iterator[Samples]:
    yield from map(converter.convert, chunks)
    yield converter.flush()


def _unreadable(stream: Stream, kind: str | None) -> AudioError:
    if kind is None:
        return AudioError("not a known audio format; for raw 16-bit mono PCM, give its --rate")
    name = shlex.quote(stream.name) if os.path.isfile(stream.name) else "INPUT"
    return AudioError(f"cannot read this {kind} file; convert it with: ffmpeg -i {name} out.wav")
