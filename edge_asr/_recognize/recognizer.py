"""The recognizer."""

import math
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, cast

from edge_asr._audio import SAMPLE_RATE, Chunk, Converter, Source, blocks
from edge_asr._audio.microphone import microphone_blocks
from edge_asr._base.errors import AudioError, EdgeAsrError
from edge_asr._base.files import StrPath
from edge_asr._native import lib
from edge_asr._recognize.blob_source import BlobBytes, BlobSource, load_blob
from edge_asr._runtime.decoder import Decoder
from edge_asr._runtime.result import Result

if TYPE_CHECKING:
    from edge_asr._recognize.ensemble import EnsembleDecoder
    from edge_asr._recognize.rescore import RescoringDecoder

_DEFAULT_THRESHOLD = 0.5
_TIMEOUTS = {
    "complete_pause": lib.EASR_COMPLETE_PAUSE_MS,
    "extensible_pause": lib.EASR_EXTENSIBLE_PAUSE_MS,
    "incomplete_pause": lib.EASR_INCOMPLETE_PAUSE_MS,
    "wake_window": lib.EASR_WAKE_WINDOW_MS,
    "longest": lib.EASR_LONGEST_MS,
}


def _check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise EdgeAsrError(f"{name} must be from {least} to {most}, not {value}")


def _open(
    blobs: list[bytes],
    nbest: int,
    rescore: StrPath | None = None,
    dictionary: StrPath | None = None,
) -> "Decoder | EnsembleDecoder | RescoringDecoder":
    if rescore is not None:
        from edge_asr._recognize.rescore import RescoringDecoder

        return RescoringDecoder(lambda count: _open(blobs, count), nbest, rescore, dictionary)
    if len(blobs) == 1:
        return Decoder(blobs[0], nbest)
    from edge_asr._recognize.ensemble import EnsembleDecoder

    return EnsembleDecoder(blobs, nbest)


class Recognizer:
    """Recognizes the commands of a blob, or of a grammar that is compiled on the spot.

    Given several, it decodes with all and takes the most likely. `model`, `dictionary` and `wake`
    are for grammars. `threshold` is the least confidence to accept; 0 forces a choice. `nbest`
    above 1 adds alternatives, and `rescore` names a model whose rescorer reorders the best
    readings. The other options are the timeouts of a stream, in seconds.

    One thread at a time may give it audio; any may use `partial` and `activate`.
    """

    def __init__(
        self,
        source: BlobSource | Sequence[BlobSource],
        *,
        model: StrPath | None = None,
        dictionary: StrPath | None = None,
        wake: str | None = None,
        threshold: float | None = None,
        nbest: int = 1,
        rescore: StrPath | None = None,
        complete_pause: float | None = None,
        extensible_pause: float | None = None,
        incomplete_pause: float | None = None,
        wake_window: float | None = None,
        longest: float | None = None,
    ) -> None:
        self._threshold = _DEFAULT_THRESHOLD if threshold is None else threshold
        _check_range("threshold", self._threshold, 0, 1)
        _check_range("nbest", nbest, 1, lib.EASR_MAX_NBEST)
        options = {lib.EASR_THRESHOLD: math.ceil(round(self._threshold * lib.EASR_CERTAIN, 6))}
        timeouts = (complete_pause, extensible_pause, incomplete_pause, wake_window, longest)
        for (name, option), seconds in zip(_TIMEOUTS.items(), timeouts, strict=True):
            if seconds is not None:
                _check_range(name, seconds, 0.01, 600)
                options[option] = round(seconds * 1000)

        several = isinstance(source, Sequence) and not isinstance(source, str | BlobBytes)
        sources = cast(Sequence[BlobSource], source if several else [source])
        if not sources:
            raise EdgeAsrError("a recognizer needs a blob or a grammar")
        blobs = [load_blob(each, model=model, dictionary=dictionary, wake=wake) for each in sources]
        # Two decoders, so that recognizing a clip leaves a stream undisturbed.
        self._live, self._single = (_open(blobs, nbest, rescore, dictionary) for _ in range(2))
        for option, value in options.items():
            self._live.set(option, value)
            self._single.set(option, value)
        self._single.set(lib.EASR_SINGLE_UTTERANCE, True)
        self._converter: Converter | None = None
        self._rate: int = SAMPLE_RATE
        self._taking_audio = threading.Lock()
        self._in_decoder = threading.Lock()

    @property
    def intents(self) -> tuple[str, ...]:
        """Every intent, active or not."""
        return self._live.intents

    @property
    def threshold(self) -> float:
        return self._threshold

    @property
    def partial(self) -> str:
        """The words so far of the command that is being fed; they may yet change."""
        with self._in_decoder:
            partial = self._live.partial()
        return partial.text if partial else ""

    def activate(self, intents: Iterable[str] | None) -> None:
        """Listen for these intents only, or with None for all."""
        names = None if intents is None else {intents} if isinstance(intents, str) else set(intents)
        if unknown := (names or set()).difference(self.intents):
            known = ", ".join(self.intents) or "none"
            raise EdgeAsrError(f"there is no intent {min(map(repr, unknown))}; there are: {known}")
        with self._in_decoder:
            self._live.activate(names)
            self._single.activate(names)

    def recognize(self, audio: Source, rate: int | None = None) -> Result:
        """One result for a whole recording: a path, an open file, bytes or an array.

        `rate` is that of bare samples.
        """
        with self._alone():
            with self._in_decoder:
                self._single.reset()
            for block in blocks(audio, rate):
                with self._in_decoder:
                    self._single.feed(block)
            with self._in_decoder:
                return self._single.finish_single()

    def stream(self, audio: Source, rate: int | None = None) -> Iterator[Result]:
        """A result for each utterance in a recording or a pipe, as soon as it ends."""
        self.reset()
        for block in blocks(audio, rate):
            yield from self.feed(block)
        yield from self.finish()

    def listen(self, device: int | str | None = None) -> Iterator[Result]:
        """A result for each utterance that a microphone hears."""
        self.reset()
        with closing(microphone_blocks(device)) as heard:
            for block in heard:
                yield from self.feed(block)

    def feed(self, samples: Chunk, rate: int | None = None) -> list[Result]:
        """Take the next chunk of a stream, of any size, and return the utterances that it ends."""
        with self._alone():
            if self._converter is None:
                self._rate = SAMPLE_RATE if rate is None else rate
                self._converter = Converter(self._rate)
            elif rate not in (None, self._rate):
                raise AudioError(
                    f"the rate changed from {self._rate} to {rate} Hz; call finish() first"
                )
            converted = self._converter.convert(samples)
            with self._in_decoder:
                return self._live.feed(converted)

    def finish(self) -> list[Result]:
        """End the stream, and return what remains. The next chunk starts a new one at time 0."""
        with self._alone(), self._in_decoder:
            converter, self._converter = self._converter, None
            results = self._live.feed(converter.flush()) if converter else []
            return results + self._live.finish()

    def reset(self) -> None:
        """Drop the stream without a result."""
        with self._alone(), self._in_decoder:
            self._converter = None
            self._live.reset()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._taking_audio.acquire(blocking=False):
            raise EdgeAsrError("this recognizer is in use; make one for each thread")
        try:
            yield
        finally:
            self._taking_audio.release()
