"""Audio to codes. The arithmetic is the device's: these are thin wrappers of the C front end."""

import struct
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from edge_asr._base.errors import ModelError
from edge_asr._native import ffi, lib

HOP, WINDOW, BANDS = 160, 400, 40
DECIBEL_Q8 = 85  # 1 dB in a mel frame's units: 256 * log2(10) / 10
KINDS = ("kmeans", "learned")
HEADER = struct.Struct("<4B2H16s")  # kind, streams, stride, delay, codes, dimensions, widths


def mel_frames(samples: NDArray[np.int16], simd: bool = True) -> NDArray[np.int16]:
    """The log mel filter bank, after pre-emphasis: log2 powers times 256, a frame every 10 ms."""
    samples = np.ascontiguousarray(samples, np.int16)
    mel = np.empty((max(0, (len(samples) - WINDOW) // HOP + 1), BANDS), np.int16)
    lib.host_mel_frames(
        ffi.from_buffer("int16_t[]", samples), len(samples), simd, ffi.from_buffer("int16_t[]", mel)
    )
    return mel


@dataclass(frozen=True, eq=False)
class Quantizer:
    """Makes a vector of features for each frame, cuts it into streams, and codes each stream
    by vector quantization (VQ)."""

    kind: str
    stride: int  # mel frames to a frame of codes
    delay: int  # frames of codes that it looks ahead
    widths: tuple[int, ...]  # each stream's dimensions
    codebooks: NDArray[np.int8]  # (dimensions, codes); the streams' rows follow one another
    parameters: bytes  # of the cepstra or the network, as the blob holds them

    @property
    def streams(self) -> int:
        return len(self.widths)

    @property
    def codes(self) -> int:
        return int(self.codebooks.shape[1])

    @property
    def slices(self) -> list[slice]:
        """Each stream's dimensions."""
        ends = np.cumsum(self.widths).tolist()
        return [slice(end - width, end) for end, width in zip(ends, self.widths, strict=True)]

    def pack(self) -> bytes:
        return self._section

    @cached_property
    def _section(self) -> bytes:
        counts = (self.streams, self.stride, self.delay, self.codes, len(self.codebooks))
        header = HEADER.pack(KINDS.index(self.kind), *counts, bytes(self.widths))
        return header + self.codebooks.astype(np.int8).tobytes() + self.parameters

    def encode(self, samples: NDArray[np.int16]) -> NDArray[np.uint8]:
        return self.quantize(mel_frames(samples))[1]

    def levels(self, mel: NDArray[np.int16]) -> NDArray[np.uint8]:
        """The level in dB of each frame of codes, and of the frames that the last looks ahead."""
        mel = np.ascontiguousarray(mel[: len(mel) // self.stride * self.stride], np.int16)
        levels = np.zeros(len(mel), np.uint8)
        lib.easr_probe_levels(
            ffi.from_buffer("int16_t[]", mel), len(mel), ffi.from_buffer("uint8_t[]", levels)
        )
        peaks: NDArray[np.uint8] = levels.reshape(-1, self.stride).max(axis=1)
        return np.concatenate([peaks, peaks[-1:].repeat(self.delay)])

    def quantize(
        self, mel: NDArray[np.int16], simd: bool = True
    ) -> tuple[NDArray[np.int8], NDArray[np.uint8]]:
        """The vectors (frames, dimensions) and their codes (frames, streams)."""
        vectors = np.empty((len(mel) // self.stride, sum(self.widths)), np.int8)
        codes = np.empty((len(vectors), self.streams), np.uint8)
        if not lib.host_quantize(
            self._section,
            len(self._section),
            ffi.from_buffer("int16_t[]", np.ascontiguousarray(mel, np.int16)),
            len(mel),
            simd,
            vectors.shape[1],
            ffi.from_buffer("int8_t[]", vectors),
            ffi.from_buffer("uint8_t[]", codes),
        ):
            raise ModelError("the model's quantizer is damaged")
        return vectors, codes
