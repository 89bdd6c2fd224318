"""The formats that libsndfile decodes."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import soundfile

from edge_asr._audio import mp3
from edge_asr._audio.lengths import declared_bytes
from edge_asr._audio.stream import Stream
from edge_asr._base.errors import AudioError, warn

_BLOCK_FRAMES = 1 << 16
_CUT_OGG_LOG = re.compile("lacks an end-of-stream|Junk after the last page")


class _Sound(soundfile.SoundFile):
    def seekable(self) -> bool:
        # soundfile would seek after each read, which fails in FLAC of unknown length and makes
        # MP3 samples depend on the block size. Explicit seeks still work.
        return False


@contextmanager
def open_sound(stream: Stream, kind: str) -> Iterator[soundfile.SoundFile]:
    declared = declared_bytes(stream, kind)
    if kind == "MP3":
        mp3.declare_length(stream)
    with stream.rewound() as (file, size):
        try:
            sound = _Sound(file)
        except soundfile.SoundFileError as error:
            raise AudioError(f"cannot read this {kind} file; {conversion_hint(stream)}") from error
        try:
            with sound:
                if size < declared or _CUT_OGG_LOG.search(sound.extra_info):
                    warn(f"{stream.name}: the {kind} data seems to be cut short")
                yield sound
        except soundfile.SoundFileError as error:
            raise AudioError(f"the {kind} data is damaged or cut short") from error


def read_frames(sound: soundfile.SoundFile, limit: int = 1 << 62) -> Iterator[np.ndarray]:
    dtype = "int16" if sound.subtype == "PCM_16" else "float32"
    while len(frames := sound.read(min(_BLOCK_FRAMES, limit), dtype=dtype, always_2d=True)):
        limit -= len(frames)
        yield frames
    # libsndfile may take a cut for the end. It gives a FLAC of unknown length a huge one.
    if limit and sound.format == "FLAC" and sound.frames < 1 << 36 and sound.tell() < sound.frames:
        raise AudioError("the FLAC data is damaged or cut short")


def conversion_hint(stream: Stream) -> str:
    name = shlex.quote(stream.name) if os.path.isfile(stream.name) else "INPUT"
    return f"convert it with: ffmpeg -i {name} out.wav"
