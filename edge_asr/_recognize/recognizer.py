"""The recognizer."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from edge_asr._audio import SAMPLE_RATE, Chunk, Converter, Samples, Source, blocks
from edge_asr._audio.microphone import Losses, microphone_blocks
from edge_asr._base.errors import AudioError, EdgeAsrError
from edge_asr._base.files import StrPath
from edge_asr._native import lib
from edge_asr._recognize.blob_source import (
    BlobBytes,
    BlobSource,
    kept,
    kept_lists,
    load_blob,
    replaced_lists,
)
from edge_asr._recognize.keeping import AudioKeeper
from edge_asr._recognize.swapping import SwappingDecoder
from edge_asr._recognize.wake_window import TIMED_OUT, WindowWatcher
from edge_asr._runtime.decoder import DEFAULT_THRESHOLD, Decoder
from edge_asr._runtime.reading import WOKEN
from edge_asr._runtime.result import Result, Waking

if TYPE_CHECKING:
    from edge_asr._language.readers.lists import ListSource
    from edge_asr._recognize.ensemble import EnsembleDecoder
    from edge_asr._recognize.rescore import RescoringDecoder

_AMPLE_FLASH = 2**31
_USUAL_LONGEST = 30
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


class _OneAtATime:
    """A lock that refuses where another would wait."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        if not self._lock.acquire(False):
            raise EdgeAsrError("this recognizer is in use; make one for each thread")

    def __exit__(self, *_: object) -> None:
        self._lock.release()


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

    One thread at a time may give it audio; any may use `partial`, `activate`, `set_lists`, `wake`
    and `awake`.

    Args:
        source: A blob's path or bytes, or a grammar's file, folder or text. Given a list of these,
            it decodes with all and takes the most likely.
        model, dictionary, wake, skip, lists, language, decoys: For a grammar, as for `compile`.
        threshold: The least confidence to accept, 0 to 1. The default is 0.5; 0 forces a choice.
        nbest: How many hypotheses to keep, up to 32. All but the best are its `alternatives`.
        rescore: A model whose rescorer reorders the best hypotheses.
        complete_pause: In a stream, the seconds of pause that end a command that cannot go on.
        extensible_pause: The same for a command that could go on.
        incomplete_pause: The seconds of pause after which an unfinished command is given up.
        wake_window: The seconds to wait for a command after the wake phrase.
        longest: The longest utterance of a stream, in seconds.
        follow_up: The seconds after an accepted command in which another needs no wake phrase.
        on_wake: Called with a `Waking` as soon as a stream's wake phrase is heard.
        on_wake_timeout: Called with the stream's time in seconds once a wake window has closed,
            and no command was accepted in it.
        spot: Find the grammar's phrases inside running talk. A stream then gives no rejections.
        keep_audio: Give each result its `audio`.

    Example:
        The methods' examples go on from this one.

        >>> recognizer = edge_asr.Recognizer("examples/lights.jsgf")
        >>> result = recognizer.recognize("examples/lights-synthetic.flac")
        >>> result.intent, result.slots["room"]
        ('switch', 'kitchen')
    """

    def __init__(
        self,
        source: BlobSource | Sequence[BlobSource],
        *,
        model: StrPath | None = None,
        dictionary: StrPath | None = None,
        wake: str | Sequence[str] | None = None,
        skip: str | Iterable[str] | None = None,
        lists: "Mapping[str, ListSource] | None" = None,
        language: str | None = None,
        decoys: bool = True,
        threshold: float | None = None,
        nbest: int = 1,
        rescore: StrPath | None = None,
        complete_pause: float | None = None,
        extensible_pause: float | None = None,
        incomplete_pause: float | None = None,
        wake_window: float | None = None,
        longest: float | None = None,
        follow_up: float | None = None,
        on_wake: Callable[[Waking], object] | None = None,
        on_wake_timeout: Callable[[float], object] | None = None,
        spot: bool = False,
        keep_audio: bool = False,
    ) -> None:
        self._threshold = DEFAULT_THRESHOLD if threshold is None else threshold
        _check_range("threshold", self._threshold, 0, 1)
        _check_range("nbest", nbest, 1, lib.EASR_MAX_NBEST)
        options = {lib.EASR_THRESHOLD: math.ceil(round(self._threshold * lib.EASR_CERTAIN, 6))}
        timeouts = (complete_pause, extensible_pause, incomplete_pause, wake_window, longest)
        for (name, option), seconds in zip(_TIMEOUTS.items(), timeouts, strict=True):
            if seconds is not None:
                _check_range(name, seconds, 0.01, 600)
                options[option] = round(seconds * 1000)
        if follow_up is not None:
            _check_range("follow_up", follow_up, 0, 600)
            options[lib.EASR_FOLLOW_UP_MS] = round(follow_up * 1000)
        options[lib.EASR_SPOT] = bool(spot)

        several = isinstance(source, Sequence) and not isinstance(source, str | BlobBytes)
        sources = cast(Sequence[BlobSource], source if several else [source])
        if not sources:
            raise EdgeAsrError("a recognizer needs a blob or a grammar")
        load = partial(
            load_blob,
            model=model,
            dictionary=dictionary,
            wake=wake,
            skip=kept(skip),
            language=language,
            spot=bool(spot),
        )

        def open_two(lists: "Mapping[str, ListSource]", flash: int | None = None) -> list[object]:
            """So that recognizing a clip leaves a stream undisturbed."""
            blobs = [load(each, lists=lists, decoys=decoys, flash=flash) for each in sources]
            return [_open(blobs, nbest, rescore, dictionary) for _ in range(2)]

        self._open_two, self._lists = open_two, kept_lists(lists)
        live, self._single = map(SwappingDecoder, open_two(self._lists))
        # An utterance, and the longest that its result can be waited for.
        seconds = (longest or _USUAL_LONGEST) + max(5, *(each or 0 for each in timeouts[:-1])) + 2
        self._live: Any = AudioKeeper(live, seconds) if keep_audio else live
        if on_wake_timeout:
            self._live = WindowWatcher(self._live)
        self._keeps_audio = keep_audio
        self._compiling = threading.Lock()
        for option, value in options.items():
            self._live.set(option, value)
            self._single.set(option, value)
        self._single.set(lib.EASR_SINGLE_UTTERANCE, True)
        self._live.set(lib.EASR_REPORT_WAKING, bool(on_wake or on_wake_timeout or keep_audio))
        self._on_wake, self._on_wake_timeout = on_wake, on_wake_timeout
        self._is_woken = False
        self._converter: Converter | None = None  # of the stream that is under way
        self._alone = _OneAtATime()
        self._in_decoder = threading.Lock()

    @property
    def intents(self) -> tuple[str, ...]:
        """Every intent, active or not.

        Example:
            >>> recognizer.intents
            ('switch', 'paint', 'dim')
        """
        return self._live.intents

    @property
    def threshold(self) -> float:
        """The least confidence that is accepted.

        Example:
            >>> recognizer.threshold
            0.5
        """
        return self._threshold

    @property
    def partial(self) -> str:
        """The words so far of the command that is being fed; they may yet change.

        Example:
            >>> import soundfile
            >>> samples, rate = soundfile.read("examples/lights-synthetic.flac")
            >>> results = recognizer.feed(samples[: len(samples) * 2 // 3], rate)
            >>> recognizer.partial.startswith("turn on")
            True
        """
        with self._in_decoder:
            partial = self._live.partial()
        return partial.text if partial else ""

    @property
    def awake(self) -> bool:
        """Whether the wake window is open, so that a command needs no wake phrase.

        Example:
            >>> recognizer.awake
            False
        """
        with self._in_decoder:
            return self._is_woken or self._live.is_awake()

    def wake(self) -> None:
        """Open the wake window as the wake phrase would: for a button, or a follow-up question.

        It opens with the next audio, whether that is a chunk, a stream or a recording.

        Example:
            >>> lamp = edge_asr.Recognizer("examples/lights.jsgf", wake="computer")
            >>> lamp.wake()
            >>> lamp.recognize("examples/lights-synthetic.flac").intent
            'switch'
        """
        with self._in_decoder:
            self._is_woken = True

    def activate(self, intents: Iterable[str] | None) -> None:
        """Listen for some intents only. Call it between utterances.

        Args:
            intents: Their names, or None for all.

        Example:
            >>> recognizer.activate(["paint", "dim"])
            >>> recognizer.recognize("examples/lights-synthetic.flac").intent == "switch"
            False
            >>> recognizer.activate(None)
        """
        names = None if intents is None else {intents} if isinstance(intents, str) else set(intents)
        if unknown := (names or set()).difference(self.intents):
            known = ", ".join(self.intents) or "none"
            raise EdgeAsrError(f"there is no intent {min(map(repr, unknown))}; there are: {known}")
        with self._in_decoder:
            self._live.activate(names)
            self._single.activate(names)

    def set_lists(self, lists: "Mapping[str, ListSource]") -> None:
        """Give the named rules new values. The other lists stay as they are.

        The grammar is compiled again while any stream goes on, and a command that is under way
        ends with the old values. After an error they all stay.

        Args:
            lists: As for `compile`.

        Example:
            >>> grammar = "public <call> = call <who> {who};"
            >>> phone = edge_asr.Recognizer(grammar, lists={"who": ["Ann"]})
            >>> phone.set_lists({"who": ["Ann", "Bob"]})
        """
        with self._compiling:
            merged = replaced_lists(self._lists, lists)
            # This blob goes to no chip, and fitting one would take several times as long.
            live, single = self._open_two(merged, _AMPLE_FLASH)
            self._lists = merged
            with self._in_decoder:
                self._live.swap(live)
                self._single.swap(single)

    def recognize(self, audio: Source, rate: int | None = None) -> Result:
        """Return one result for a whole recording. A stream that is being fed is not disturbed.

        Args:
            audio: A path, a file opened with "rb", bytes, or an array of int16 or of floats from
                -1 to 1.
            rate: The sample rate in Hz of audio that has no header; 16,000 for arrays and bytes
                unless it is given.

        Example:
            >>> recognizer.recognize("examples/lights-synthetic.flac").text
            'turn on the kitchen lights'
        """
        with self._alone:
            with self._in_decoder:
                self._single.reset()
                self._pass_on_waking(self._single)
            pcm = bytearray()
            for block in blocks(audio, rate):
                if self._keeps_audio:
                    pcm += block.tobytes()
                with self._in_decoder:
                    self._single.feed(block)
            with self._in_decoder:
                result: Result = self._single.finish_single()
        return replace(result, audio=np.frombuffer(pcm, np.int16)) if self._keeps_audio else result

    def stream(self, audio: Source, rate: int | None = None) -> Iterator[Result]:
        """Yield a result for each utterance in a recording or a pipe, as soon as it ends.

        Args:
            audio, rate: As for `recognize`.

        Example:
            >>> for result in recognizer.stream("examples/lights-synthetic.flac"):
            ...     print(result.text)
            turn on the kitchen lights
        """
        self._start_stream()
        for block in blocks(audio, rate):
            yield from self.feed(block)
        yield from self.finish()

    def listen(self, device: int | str | None = None) -> Iterator[Result]:
        """Yield a result for each utterance that a microphone hears, until the loop is left.

        Args:
            device: The microphone's number or part of its name, as `edge-asr listen --list-devices`
                shows them. None is the system's default.

        Example:
            >>> for result in recognizer.listen():  # doctest: +SKIP
            ...     if result.accepted:
            ...         print(result.intent, result.slots)
        """
        self._start_stream()
        with closing(microphone_blocks(device, losses := Losses())) as heard:
            for block in heard:
                yield from (result for result in self.feed(block) if not losses.spoil(result.start))

    def feed(self, samples: Chunk, rate: int | None = None) -> list[Result]:
        """Take the next chunk of a stream, and return the results of the utterances that it ends.

        Args:
            samples: An array, or bytes of 16-bit little-endian PCM. Its size changes no result.
            rate: The sample rate in Hz, 16,000 by default. A stream keeps that of its first chunk.

        Example:
            >>> import soundfile
            >>> samples, rate = soundfile.read("examples/lights-synthetic.flac")
            >>> results = []
            >>> for start in range(0, len(samples), 512):
            ...     results += recognizer.feed(samples[start : start + 512], rate)
            >>> [result.intent for result in results + recognizer.finish()]
            ['switch']
        """
        with self._alone:
            converted = self._converted(samples, rate)
            with self._in_decoder:
                self._pass_on_waking(self._live)
                results = self._live.feed(converted)
        return results and self._without_events(results)

    def finish(self) -> list[Result]:
        """End the stream, and return what remains. The next chunk starts a new one at time 0.

        Example:
            >>> import soundfile
            >>> samples, rate = soundfile.read("examples/lights-synthetic.flac")
            >>> results = recognizer.feed(samples, rate) + recognizer.finish()
            >>> results[0].text
            'turn on the kitchen lights'
        """
        with self._alone, self._in_decoder:
            converter, self._converter = self._converter, None
            results = self._live.feed(converter.flush()) if converter else []
            results += self._live.finish()
        return self._without_events(results)

    def reset(self) -> None:
        """Drop the stream without a result. The next chunk starts a new one at time 0.

        Example:
            >>> import soundfile
            >>> samples, rate = soundfile.read("examples/lights-synthetic.flac")
            >>> results = recognizer.feed(samples[:rate], rate)
            >>> recognizer.reset()
            >>> recognizer.finish()
            []
        """
        self._start_stream()
        self._is_woken = False

    def _start_stream(self) -> None:
        with self._alone, self._in_decoder:
            self._converter = None
            self._live.reset()

    def _converted(self, samples: Chunk, rate: int | None) -> Samples:
        if self._converter is None:
            self._converter = Converter(SAMPLE_RATE if rate is None else rate)
        elif rate not in (None, self._converter.rate):
            raise AudioError(
                f"the rate changed from {self._converter.rate:g} to {rate} Hz; call finish() first"
            )
        return self._converter.convert(samples)

    def _pass_on_waking(self, decoder: SwappingDecoder) -> None:
        if self._is_woken:
            self._is_woken = False
            decoder.wake()

    def _without_events(self, results: list[Result]) -> list[Result]:
        """Those go to the callbacks, which may use the recognizer: no lock is held."""
        for each in results:
            if each.reason == WOKEN and self._on_wake:
                self._on_wake(Waking(each.wake or "", each.start, each.end, each.confidence))
            elif each.reason == TIMED_OUT and self._on_wake_timeout:
                self._on_wake_timeout(each.end)
        return [each for each in results if each.reason not in (WOKEN, TIMED_OUT)]
