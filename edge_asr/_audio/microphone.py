"""Samples and results from a microphone."""

import atexit
import math
import queue
import threading
from collections.abc import Generator
from contextlib import closing, suppress
from typing import Any

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Converter, Samples
from edge_asr._audio.devices import Device, find_input, open_input, portaudio
from edge_asr._base.errors import AudioError, warn

_BLOCK_SECONDS = 0.02
_BACKLOG_SECONDS = 5
_RESTART_SECONDS = 0.5
_STALL_SECONDS = 5
_MUTED_SECONDS = 5
_WARNING_GAP_SECONDS = 10
_SENTENCE_PAUSE_SECONDS = 0.5  # Speech that starts sooner after a gap may have begun within it.


class Losses:
    """Where audio was lost. A sentence with a part missing could mean something else."""

    latest = -math.inf

    def spoil(self, start: float) -> bool:
        """Whether they touch an utterance that began at `start` and has just ended."""
        return start < self.latest + _SENTENCE_PAUSE_SECONDS


def microphone_blocks(
    device: Device = None, losses: Losses | None = None
) -> Generator[Samples, None, None]:
    """16 kHz mono samples without end. Closing the generator releases the device."""
    entry = find_input(device)
    name = entry["name"]
    stream = open_input(entry)
    converter = Converter(round(stream.samplerate), stream.channels)
    count, next_warning, may_be_muted = 0, 0.0, True
    with closing(_Reader(stream, name)) as reader:
        while True:
            frames, overflowed = reader.take()
            seconds = count / SAMPLE_RATE
            if overflowed and losses:
                losses.latest = seconds
            if overflowed and seconds >= next_warning:
                warn(f"{name}: overflow at {seconds:.1f} s; some audio was lost")
                next_warning = seconds + _WARNING_GAP_SECONDS
            may_be_muted = may_be_muted and not frames.any()
            if may_be_muted and seconds >= _MUTED_SECONDS:
                warn(f"{name}: only silence so far; is it muted, or is access to it denied?")
                may_be_muted = False
            if len(block := converter.convert(frames)):
                count += len(block)
                yield block


class _Reader:
    """Reads on its own thread, so that a slow caller loses nothing and a dead device cannot hang
    it. When the backlog is full, reading stops and the device itself reports an overflow.
    """

    def __init__(self, stream: Any, name: str) -> None:
        self._name = name
        self._backlog: queue.Queue[tuple[np.ndarray, bool] | Exception] = queue.Queue(
            round(_BACKLOG_SECONDS / _BLOCK_SECONDS)
        )
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read, args=(stream,), daemon=True)
        self._thread.start()
        atexit.register(self.close)  # Reading must end before sounddevice shuts PortAudio down.

    def take(self) -> tuple[np.ndarray, bool]:
        """The next frames, and whether any were lost before them."""
        try:
            item = self._backlog.get(timeout=_STALL_SECONDS)
        except queue.Empty:
            cause = f"no audio for {_STALL_SECONDS} s"
        else:
            if not isinstance(item, Exception):
                return item
            cause = item.args[0]
        raise AudioError(f"{self._name}: the microphone stopped; was it unplugged? ({cause})")

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closing.set()
        with suppress(queue.Empty):
            while True:
                self._backlog.get_nowait()
        self._thread.join(timeout=1)

    def _read(self, stream: Any) -> None:
        with closing(stream):
            try:
                self._fill_backlog(stream)
            except portaudio().PortAudioError as error:
                self._backlog.put(error)

    def _fill_backlog(self, stream: Any) -> None:
        largest_block = round(stream.samplerate * _BLOCK_SECONDS)
        idle_seconds, has_started, was_restarted = 0.0, False, False
        while not self._closing.is_set():
            # A read that has to wait could never be stopped if the device died.
            if available := min(stream.read_available, largest_block):
                frames, overflowed = stream.read(available)
                self._backlog.put((frames, overflowed or was_restarted))
                idle_seconds, has_started, was_restarted = 0.0, True, False
            elif has_started and not was_restarted and idle_seconds > _RESTART_SECONDS:
                # After an overflow PortAudio leaves some ALSA devices ready but not running.
                stream.abort()
                stream.start()
                was_restarted = True
            if available < largest_block:
                self._closing.wait(_BLOCK_SECONDS)
                idle_seconds += _BLOCK_SECONDS
