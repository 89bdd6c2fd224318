"""Exchanging a decoder for another between two utterances of a stream."""

from collections import deque
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._native import lib
from edge_asr._runtime.result import Result, Span

# A command may have begun before the search shows it, so the new decoder hears this much again.
_REPLAYED = SAMPLE_RATE
_STEP = SAMPLE_RATE // 10  # While a decoder waits, this is how often it looks for a gap.


class SwappingDecoder:
    """Has the methods of Decoder. The options, the active intents and the clock carry over."""

    def __init__(self, decoder: Any) -> None:
        self._decoder = decoder
        self._waiting: Any = None
        self._options: dict[int, int] = {}
        self._active: Collection[str] | None = None
        self._restart_clock()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._decoder, name)

    @property
    def intents(self) -> tuple[str, ...]:
        return tuple((self._waiting or self._decoder).intents)

    def swap(self, decoder: Any) -> None:
        """It takes over once no command is under way."""
        self._waiting = decoder

    def set(self, option: int, value: int) -> None:
        self._options[option] = value
        self._decoder.set(option, value)

    def activate(self, intents: Collection[str] | None) -> None:
        self._active = intents
        self._decoder.activate(intents)

    def reset(self) -> None:
        if self._waiting:
            self._take_over()
        self._decoder.reset()
        self._restart_clock()

    def feed(self, samples: Samples) -> list[Result]:
        results = []
        while self._waiting and len(samples) and not self._options.get(lib.EASR_SINGLE_UTTERANCE):
            if self._decoder.partial() is None:
                results += self._resume()
            else:
                results += self._feed(samples[:_STEP])
                samples = samples[_STEP:]
        return results + self._feed(samples)

    def finish(self) -> list[Result]:
        results = self._on_clock(self._decoder.finish())
        self.reset()
        return results

    def _restart_clock(self) -> None:
        self._recent: deque[Samples] = deque()
        self._kept = self._fed = self._began = self._reported = 0  # samples

    def _take_over(self) -> None:
        self._decoder, self._waiting = self._waiting, None
        for option, value in self._options.items():
            self._decoder.set(option, value)
        self._decoder.activate(self._active)

    def _resume(self) -> list[Result]:
        awake_ms = self._decoder.awake_ms()
        self._take_over()
        count = max(min(_REPLAYED, self._kept, self._fed - self._reported), 0)
        if awake_ms:  # The answer to a question may well be among the new names.
            self._decoder.wake(awake_ms + 1000 * count // SAMPLE_RATE)
        self._began = self._fed - count
        if not count:
            return []
        return self._on_clock(self._decoder.feed(np.concatenate(self._recent)[-count:]))

    def _feed(self, samples: Samples) -> list[Result]:
        if len(samples):
            self._fed += len(samples)
            self._recent.append(samples[-_REPLAYED:].copy())
            self._kept += len(self._recent[-1])
            while self._kept - len(self._recent[0]) >= _REPLAYED:
                self._kept -= len(self._recent.popleft())
        return self._on_clock(self._decoder.feed(samples))

    def _on_clock(self, results: list[Result]) -> list[Result]:
        if self._began:
            results = [_later(result, self._began / SAMPLE_RATE) for result in results]
        if results:
            self._reported = round(results[-1].end * SAMPLE_RATE)
        return results


def _later(result: Result, seconds: float) -> Result:
    def span(own: Span) -> Span:
        return round(own[0] + seconds, 3), round(own[1] + seconds, 3)

    def times(item: Any) -> dict[str, Any]:
        return dict(zip(("start", "end"), span((item.start, item.end)), strict=True))

    return replace(
        result,
        **times(result),
        words=tuple(replace(word, **times(word)) for word in result.words),
        slot_times={
            name: [*map(span, own)] if isinstance(own, list) else span(own)
            for name, own in result.slot_times.items()
        },
        alternatives=tuple(_later(other, seconds) for other in result.alternatives),
        _unrejected=result._unrejected and _later(result._unrejected, seconds),
    )
