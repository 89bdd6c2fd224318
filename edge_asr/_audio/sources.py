"""Samples from a path, a pipe, an open file, bytes or an array."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from edge_asr._audio import formats, sndfile, wav
from edge_asr._audio.convert import SAMPLE_RATE, Chunk, Converter, Samples, as_array, is_bytes
from edge_asr._audio.stream import StandardInput, Stream
from edge_asr._base.errors import AudioError
from edge_asr._base.files import StrPath

MAX_LOAD_SECONDS = 3600
_BLOCK_FRAMES = 1 << 16

Source = StrPath | IO[bytes] | Chunk


def load(source: Source, rate: int | None = None) -> Samples:
    """All of the audio at once. See `blocks`."""
    with _naming_errors(source):
        return _join(_read(source, rate))


def load_span(path: StrPath, start: float, end: float, channel: int | None = None) -> Samples:
    """The part of a recording between two times in seconds; `end` may be infinite.

    `channel` counts from 0. Without it, the channels are mixed.
    """
    with _naming_errors(path), open(path, "rb") as file:
        stream = Stream(file, _name(path))
        kind = formats.identify(stream)
        if kind == "WAV" and (header := wav.read_header(stream)):
            converter = Converter(header.rate, header.channels)
            span = _frames_between(start, end, header.rate, wav.count_frames(file, header))
            return _join(_convert(_pick(wav.read_span(file, header, span), channel), converter))
        with sndfile.open_sound(stream, kind or "unknown") as sound:
            converter = Converter(sound.samplerate, sound.channels)
            span = _frames_between(start, end, sound.samplerate, sound.frames)
            frames = sndfile.read_frames(sound, span.stop - sound.seek(span.start))
            return _join(_convert(_pick(frames, channel), converter))


def _frames_between(start: float, end: float, rate: int, length: int) -> range:
    if start * rate >= max(length, 1):
        raise AudioError(f"the recording ends before {start} s")
    return range(round(start * rate), round(min(end * rate, length)))


def _pick(pieces: Iterable[np.ndarray], channel: int | None) -> Iterator[np.ndarray]:
    for frames in pieces:
        if channel is not None and channel >= frames.shape[1]:
            raise AudioError(f"no channel {channel}: it has {frames.shape[1]}, counted from 0")
        yield frames if channel is None else frames[:, channel : channel + 1]


def blocks(source: Source, rate: int | None = None) -> Iterator[Samples]:
    """The audio in pieces of bounded size, each as soon as it can be read.

    `rate` is that of samples without a header. Arrays and bytes default to 16 kHz; a file
    without a header is refused unless it is given.
    """
    with _naming_errors(source):
        yield from filter(len, _read(source, rate))


@contextmanager
def _naming_errors(source: Source) -> Iterator[None]:
    try:
        yield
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
        yield from _read_stream(StandardInput(sys.stdin.buffer, _name(source)), rate)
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
    if kind == "WAV" and (header := wav.read_header(stream)):
        converter = Converter(header.rate, header.channels)
        yield from _convert(wav.read_frames(stream, header), converter)
    elif kind:
        with sndfile.open_sound(stream, kind) as sound:
            converter = Converter(sound.samplerate, sound.channels)
            yield from _convert(sndfile.read_frames(sound), converter)
    elif raw_rate is not None:
        yield from _convert(stream.pieces(), Converter(raw_rate))
    elif not stream.peek(0, 1):
        raise AudioError("the file is empty")
    else:
        raise AudioError(
            "not a known audio format; for raw 16-bit mono PCM give its --rate, "
            f"or else {sndfile.conversion_hint(stream)}"
        )


def _convert(chunks: Iterable[Chunk], converter: Converter) -> Iterator[Samples]:
    yield from map(converter.convert, chunks)
    yield converter.flush()


def _join(pieces: Iterable[Samples]) -> Samples:
    parts, count = [], 0
    for piece in pieces:
        parts.append(piece)
        count += len(piece)
        if count > MAX_LOAD_SECONDS * SAMPLE_RATE:
            raise AudioError(f"longer than the limit of {MAX_LOAD_SECONDS} s")
    return np.concatenate(parts)
