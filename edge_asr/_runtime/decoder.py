"""One C decoder and its arena. Nothing here is safe for two threads at once."""

import itertools
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge_asr._base.errors import ModelError
from edge_asr._native import ffi, lib
from edge_asr._runtime.reading import UNITS_PER_NAT, Reader
from edge_asr._runtime.result import Result, Word

DEFAULT_THRESHOLD = 0.5  # as in csrc/listen/setup.c

_SAMPLES = ffi.typeof("int16_t[]")


def _string(pointer: Any) -> str:
    return str(ffi.string(pointer), "utf-8", "replace")


def _checked(status: int) -> int:
    if status < 0:
        raise ModelError(_string(lib.easr_error_text(status)))
    return status


def _until_null(get: Callable[[int], Any]) -> Iterator[Any]:
    return itertools.takewhile(bool, map(get, itertools.count()))


def arena_size(blob: bytes, nbest: int = 1) -> int:
    """Raises ModelError unless the runtime accepts the blob."""
    return _checked(lib.easr_arena_size(ffi.from_buffer(blob), len(blob), nbest))


class Decoder:
    def __init__(self, blob: bytes, nbest: int = 1, spare: int = lib.EASR_SPARE_BYTES) -> None:
        size = arena_size(blob, nbest) + spare
        self._blob = ffi.from_buffer(blob)
        self._arena = ffi.new("uint64_t[]", size // 8)
        handle = ffi.new("easr_decoder **")
        _checked(lib.easr_init(handle, self._arena, size, self._blob, len(blob), nbest))
        self.handle = handle[0]
        self.intents = self._names(lib.easr_intent_name)
        self._slots = self._names(lib.easr_slot_name)
        self._reader = Reader(self.intents, self._slots)
        self._threshold = DEFAULT_THRESHOLD
        self._place, self._left = ffi.new("int16_t **"), ffi.new("size_t *")

    def set(self, option: int, value: int) -> None:
        _checked(lib.easr_set(self.handle, option, value))
        if option == lib.EASR_THRESHOLD:
            self._threshold = value / lib.EASR_CERTAIN

    def wake(self, ms: int | None = None) -> None:
        """For the whole wake window, unless `ms` is given."""
        if ms is None:
            lib.easr_wake(self.handle)
        else:
            lib.easr_probe_wake_for(self.handle, ms)

    def awake_ms(self) -> int:
        """What is left of the wake window."""
        return int(lib.easr_probe_awake_ms(self.handle))

    def is_awake(self) -> bool:
        return bool(lib.easr_is_awake(self.handle))

    def count(self, counter: int) -> int:
        return int(lib.easr_count(self.handle, counter))

    def activate(self, intents: Collection[str] | None) -> None:
        lib.easr_activate(self.handle, lib.EASR_ALL_INTENTS, intents is None)
        for number, name in enumerate(self.intents):
            if intents is not None and name in intents:
                lib.easr_activate(self.handle, number, True)

    def reset(self) -> None:
        lib.easr_reset(self.handle)

    def feed(self, samples: NDArray[np.int16]) -> list[Result]:
        # Written out, since a stream makes up to a hundred calls a second.
        self._place[0] = buffer = ffi.from_buffer(_SAMPLES, np.ascontiguousarray(samples, np.int16))
        self._left[0] = len(buffer)
        results = []
        while status := lib.easr_feed(self.handle, self._place, self._left):
            _checked(status)
            results.append(self._read_result())
        return results

    def feed_codes(
        self, codes: NDArray[np.uint8], levels: NDArray[np.uint8] | None = None
    ) -> list[Result]:
        """For tests and tuning: what the blob's own quantizer gave, (frames, streams).

        `levels` has one for each frame, and then as many as the quantizer looks ahead.
        """
        with self._frames(codes, levels) as cursor:
            return self._read_while(lambda: lib.easr_probe_feed_codes(self.handle, *cursor))

    def finish(self) -> list[Result]:
        return self._read_while(lambda: lib.easr_finish(self.handle))

    def finish_single(self) -> Result:
        """For EASR_SINGLE_UTTERANCE."""
        (result,) = self.finish()
        return result

    def partial(self) -> Result | None:
        result = lib.easr_get_partial(self.handle)
        return self._reader.read(result) if result else None

    def garbage_score(self) -> float:
        """The garbage model's log likelihood so far, which results' scores are relative to."""
        return -int(lib.easr_probe_any_speech_cost(self.handle)) / UNITS_PER_NAT

    def frames(self) -> int:
        return int(lib.easr_probe_frames(self.handle))

    @contextmanager
    def _frames(
        self, codes: NDArray[np.uint8], levels: NDArray[np.uint8] | None
    ) -> Iterator[tuple[Any, Any]]:
        """The place and the count that the probe moves along."""
        levels = np.zeros(len(codes), np.uint8) if levels is None else levels
        ahead = len(levels) - len(codes)
        for level in levels[:ahead].tolist():
            lib.easr_probe_hear_level(self.handle, level)
        rows = np.ascontiguousarray(np.column_stack([codes, levels[ahead:]]), np.uint8)
        with ffi.from_buffer("uint8_t[]", rows) as buffer:
            yield ffi.new("uint8_t **", buffer), ffi.new("size_t *", len(rows))

    def _names(self, name_of: Callable[[Any, int], Any]) -> tuple[str, ...]:
        return tuple(map(_string, _until_null(lambda number: name_of(self.handle, number))))

    def _read_while(self, is_ready: Callable[[], int]) -> list[Result]:
        results = []
        while _checked(is_ready()):
            results.append(self._read_result())
        return results

    def _read_result(self) -> Result:
        first, *others = _until_null(lambda rank: lib.easr_get_result(self.handle, rank))
        alternatives = tuple(map(self._reader.read, others))
        best = self._reader.read(first, alternatives, (self.garbage_score(), self.frames()))
        if best.accepted:
            return best
        emptied: dict[str, Any] = {"text": "", "intent": None, "slots": {}, "words": ()}
        doubtful = self._doubtful(best.words) if best.reason == "low_confidence" else ()
        emptied |= {"slot_confidence": {}, "slot_times": {}}
        return replace(best, **emptied, doubtful=doubtful, _unrejected=best)

    def _doubtful(self, words: tuple[Word, ...]) -> tuple[str, ...]:
        """Confidences multiply, so two words nearer to the threshold than to 1 can fail it."""
        return tuple(word.text for word in words if word.confidence < (1 + self._threshold) / 2)

    def _text(self, result: Any) -> str:
        text = ffi.new("char[]", lib.easr_result_text(result, ffi.NULL, 0) + 1)
        lib.easr_result_text(result, text, len(text))
        return _string(text)
