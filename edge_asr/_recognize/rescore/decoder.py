"""A decoder that keeps its recent audio, and reorders each result's hypotheses."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import warn
from edge_asr._base.files import StrPath
from edge_asr._recognize.rescore.kinds import Weights
from edge_asr._recognize.rescore.rescorer import LONGEST_SECONDS, Floats
from edge_asr._recognize.rescore.second_pass import SecondPass
from edge_asr._runtime.result import Result

HYPOTHESES = 16
_MARGIN_SECONDS = 0.3
# Only whole steps of this many samples are rescored, so that chunk sizes do not matter.
_STEP = 400
_KEPT_STEPS = 2 * LONGEST_SECONDS * SAMPLE_RATE // _STEP


def span(hypotheses: Sequence[Result]) -> slice:
    """The samples that hold the words of all the hypotheses."""
    words = [word for hypothesis in hypotheses for word in hypothesis.words]
    start = min(word.start for word in words) - _MARGIN_SECONDS
    end = max(word.end for word in words) + _MARGIN_SECONDS
    return slice(max(round(start * SAMPLE_RATE), 0), round(end * SAMPLE_RATE))


def reordered(hypotheses: Sequence[Result], gains: Floats, weights: Weights) -> list[Result]:
    """Best first, with new scores. Only an accepted hypothesis can come first."""
    rescored = [
        replace(r, score=r.score + weights.share * gain + weights.word_bonus * len(r.words))
        for r, gain in zip(hypotheses, gains.tolist(), strict=True)
        if np.isfinite(gain)
    ]
    rescored.sort(key=lambda hypothesis: -hypothesis.score)
    best = next(hypothesis for hypothesis in rescored if hypothesis.accepted)
    return [best, *(hypothesis for hypothesis in rescored if hypothesis is not best)]


class RescoringDecoder:
    """Has the methods of Decoder. `open_decoder` makes the first pass, given its n-best size."""

    def __init__(
        self,
        open_decoder: Callable[[int], Any],
        nbest: int,
        model: StrPath,
        dictionary: StrPath | None = None,
    ) -> None:
        self._second_pass = SecondPass(model, dictionary)
        self._decoder = open_decoder(max(nbest, HYPOTHESES))
        self._nbest = nbest
        self.intents: tuple[str, ...] = self._decoder.intents
        self.reset()

    def set(self, option: int, value: int) -> None:
        self._decoder.set(option, value)

    def activate(self, intents: Collection[str] | None) -> None:
        self._decoder.activate(intents)

    def wake(self, ms: int | None = None) -> None:
        self._decoder.wake(ms)

    def awake_ms(self) -> int:
        return self._decoder.awake_ms()

    def is_awake(self) -> bool:
        return self._decoder.is_awake()

    def partial(self) -> Result | None:
        return self._decoder.partial()

    def reset(self) -> None:
        self._decoder.reset()
        self._forget()

    def feed(self, samples: Samples) -> list[Result]:
        results = []
        while len(samples):
            piece, samples = np.split(samples, [_STEP - self._fed % _STEP])
            results += [self._rescored(result) for result in self._decoder.feed(piece)]
            self._keep(piece)
        return results

    def finish(self) -> list[Result]:
        results = [self._rescored(result) for result in self._decoder.finish()]
        self._forget()
        return results

    def finish_single(self) -> Result:
        result = self._rescored(self._decoder.finish_single())
        self._forget()
        return result

    def _forget(self) -> None:
        self._steps: deque[bytearray] = deque(maxlen=_KEPT_STEPS)
        self._unfinished_step = bytearray()
        self._fed = 0

    def _keep(self, piece: Samples) -> None:
        self._unfinished_step += piece.tobytes()
        self._fed += len(piece)
        if self._fed % _STEP == 0:
            self._steps.append(self._unfinished_step)
            self._unfinished_step = bytearray()

    def _rescored(self, result: Result) -> Result:
        hypotheses = [replace(result, alternatives=()), *result.alternatives]
        if result.accepted and result.words and result.alternatives:
            samples = self._samples(span(hypotheses))
            gains = None if samples is None else self._second_pass.gains(samples, hypotheses)
            if gains is not None:
                hypotheses = reordered(hypotheses, gains, self._second_pass.weights)
        best, *others = hypotheses[: self._nbest]
        return replace(best, alternatives=tuple(others), _likelihood=result._likelihood)

    def _samples(self, wanted: slice) -> Samples | None:
        dropped = (self._fed // _STEP - len(self._steps)) * _STEP
        start, stop = wanted.start - dropped, wanted.stop - dropped
        if start < 0 or stop - start > LONGEST_SECONDS * SAMPLE_RATE:
            warn(f"an utterance is over {LONGEST_SECONDS} s long or old, and is not rescored")
            return None
        return np.frombuffer(b"".join(self._steps), np.int16)[start:stop]
