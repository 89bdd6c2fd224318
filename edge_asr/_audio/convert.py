"""Sample type, channels and rate, converted alike however the input is cut into chunks."""

from fractions import Fraction

import numpy as np
import soxr
from numpy.typing import NDArray

from edge_asr._audio.mixer import Mixer
from edge_asr._audio.resampler import Resampler
from edge_asr._base.errors import AudioError

SAMPLE_RATE = 16_000
MIN_RATE, MAX_RATE = 4_000, 384_000
MAX_CHANNELS = 32
_FULL_SCALE = 32_768
_INT16 = np.dtype(np.int16)
_MAX_FLOAT = 16.0  # Lossy codecs and mixing overshoot 1.0, but not this far.

Samples = NDArray[np.int16]
Chunk = np.ndarray | bytes | bytearray | memoryview


class Converter:
    """Converts the successive chunks of one stream.

    A chunk is little-endian 16-bit PCM bytes, cut anywhere, or an int16 or float array that is
    either interleaved or has a column for each channel.
    """

    def __init__(self, rate: float = SAMPLE_RATE, channels: int = 1) -> None:
        if not isinstance(rate, int | float | np.number) or not MIN_RATE <= rate <= MAX_RATE:
            raise AudioError(f"the sample rate is {rate!r}; it must be {MIN_RATE} to {MAX_RATE} Hz")
        if not 1 <= channels <= MAX_CHANNELS:
            raise AudioError(f"there are {channels} channels; there must be 1 to {MAX_CHANNELS}")
        self.rate = float(rate)
        self._channels = channels
        self._restart()

    def _restart(self) -> None:
        self._odd_byte = b""
        self._part_frame: np.ndarray = np.empty(0, np.int16)
        self._mixer: Mixer | None = None
        self._resampler = None if self.rate == SAMPLE_RATE else _open_resampler(self.rate)

    def convert(self, chunk: Chunk) -> Samples:
        # In small chunks, the general way would cost a good part of what recognizing them does.
        if self._channels == 1 and self._resampler is None and self._mixer is None:
            if type(chunk) is bytes and not (self._odd_byte or len(chunk) % 2):
                return np.frombuffer(chunk, _INT16)
            if type(chunk) is np.ndarray and chunk.dtype is _INT16 and chunk.ndim == 1:
                flags = chunk.flags
                return chunk if flags.aligned and flags.c_contiguous else chunk.copy()
        frames = self._frames(chunk)
        if frames.shape[1] == 1 and self._mixer is None:
            if frames.dtype == np.int16 and self._resampler is None:
                return np.require(frames[:, 0], requirements=["C", "ALIGNED"])
            return self._resample(_to_float(frames[:, 0]))
        self._mixer = self._mixer or Mixer(frames.shape[1], self.rate)
        return self._resample(self._mixer.mix(_to_float(frames)))

    def flush(self) -> Samples:
        """Return what was held back, and start a new stream."""
        rest = self._mixer.flush() if self._mixer else np.empty(0, np.float32)
        samples = self._resample(rest, last=True)
        self._restart()
        return samples

    def _frames(self, chunk: Chunk) -> np.ndarray:
        if is_bytes(chunk):
            data = self._odd_byte + bytes(chunk)
            self._odd_byte = data[len(data) & ~1 :]
            chunk = np.frombuffer(data, "<i2", len(data) // 2)
        array = as_array(chunk)
        if array.ndim == 2:
            return array
        if self._channels == 1:
            return array[:, None]
        if len(self._part_frame):
            array = np.concatenate([self._part_frame, array])
        whole = len(array) - len(array) % self._channels
        self._part_frame = array[whole:].copy()
        return array[:whole].reshape(-1, self._channels)

    def _resample(self, mono: NDArray[np.float32], last: bool = False) -> Samples:
        samples = self._resampler.resample_chunk(mono, last=last) if self._resampler else mono
        return np.rint(samples).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)


def _open_resampler(rate: float) -> Resampler | soxr.ResampleStream:
    if Resampler.suits(ratio := Fraction(rate) / SAMPLE_RATE):
        return Resampler(ratio)
    # Floats, because soxr dithers its 16-bit output at random.
    return soxr.ResampleStream(rate, SAMPLE_RATE, 1, dtype="float32")


def is_bytes(source: object) -> bool:
    if isinstance(source, memoryview):
        return source.itemsize == 1
    return isinstance(source, bytes | bytearray)


def as_array(samples: object) -> np.ndarray:
    """The samples as an int16 or float array: flat, or with a column for each channel."""
    try:
        array = np.asarray(samples)
    except ValueError as error:
        raise AudioError("the samples do not form an array") from error
    if array.ndim not in (1, 2):
        found = f"{array.ndim} dimensions" if array.ndim else type(samples).__name__
        raise AudioError(f"expected bytes or an array of 1 or 2 dimensions, not {found}")
    if array.dtype.kind == "i" and array.itemsize == 2:
        array = array.astype(np.int16, copy=False)
    elif array.dtype.kind != "f":
        raise AudioError(
            f"the scale of {array.dtype} samples is unknown; give int16, or floats from -1 to 1"
        )
    if array.ndim == 2 and array.shape[1] > MAX_CHANNELS:
        array = array.T  # A row for each channel, as librosa and torchaudio have it.
    if array.ndim == 2 and not 1 <= array.shape[1] <= MAX_CHANNELS:
        raise AudioError(f"an array of shape {array.shape} is not 1 to {MAX_CHANNELS} channels")
    return array


def _to_float(array: np.ndarray) -> NDArray[np.float32]:
    """The samples on the scale of int16."""
    if array.dtype == np.int16:
        return array.astype(np.float32)
    peak = np.abs(array).max(initial=0)
    if not np.isfinite(peak):
        raise AudioError("the samples include NaN or infinity")
    if peak > _MAX_FLOAT:
        raise AudioError(f"float samples reach {peak:.0f}; scale them to lie from -1 to 1")
    return array.astype(np.float32) * np.float32(_FULL_SCALE)
