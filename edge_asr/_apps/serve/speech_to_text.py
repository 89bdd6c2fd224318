"""The speech-to-text service: from an utterance to its transcript."""

import asyncio
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._apps.serve.fallback import Fallback
from edge_asr._apps.serve.log import LOG, quoted, record, spoken, verdict
from edge_asr._apps.serve.negations import Negations
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._base.errors import EdgeAsrError
from edge_asr._base.text import GARBAGE, fold
from edge_asr._language.words import spoken_words
from edge_asr._runtime.result import Result

# Whisper makes words of silence, and talk without the wake phrase is not meant for us. A decoy
# is passed on: most speech outside the grammar is nearer to some decoy than to any command.
_NEVER_PASSED_ON = ("no_speech", "not_woken")


class Listener(Protocol):
    def recognize(self, samples: Samples, /) -> Result: ...


class SpeechToText:
    def __init__(
        self,
        recognizer: Listener,
        name: str,
        language: str,
        fallback: Fallback | None = None,
        saved: SavedAudio | None = None,
    ) -> None:
        self.name, self.language, self.fallback = name, language, fallback
        self._recognizer, self._saved = recognizer, saved
        self._negations = Negations(language) if fallback else None
        # An utterance decodes far faster than it is spoken, so one recognizer serves all in turn.
        self._decoder = ThreadPoolExecutor(1)

    async def transcribe(self, samples: Samples, request: Mapping[str, Any], client: str) -> str:
        """`request` is the data of the client's `transcribe` event."""
        decoding = self._decoder.submit(self._recognizer.recognize, samples)
        result = await asyncio.wrap_future(decoding)
        text, heard = result.text, None
        line = f"{len(samples) / SAMPLE_RATE:.1f} s, {verdict(result)}"
        if self.fallback and not text and result.reason not in _NEVER_PASSED_ON:
            began = time.monotonic()
            try:
                heard = await self.fallback.transcribe(samples, request, self.language)
            except EdgeAsrError as error:
                LOG.warning("%s", error)
                line += "; the fallback failed"
            else:
                text = _after(result.wake or "", heard)
                line += f"; the fallback heard {quoted(heard)} in {time.monotonic() - began:.1f} s"
                if self._negations and self._negations.negates_a_command(text, _nearest(result)):
                    text, line = "", line + ", withheld as a negated command"
        elif result._has_wildcard:
            line += "; its wildcard needs --fallback"
        await record(line, self._saved, samples, result, client=client, fallback=heard)
        return text

    def close(self) -> None:
        self._decoder.shutdown(cancel_futures=True)


def _nearest(result: Result) -> str:
    """The command that a negation would turn round. After a command's own first words, one is part
    of its free speech: "play don't stop me now"."""
    is_free = result._has_wildcard and result.words[0].text != GARBAGE
    return "" if is_free else result.candidate or spoken(result)


def _after(wake_phrase: str, text: str) -> str:
    """A transcript has no wake phrase, whoever made it."""
    wake, words = fold(wake_phrase).split(), list(spoken_words(text))
    if not wake or [fold(word) for _, word in words[: len(wake)]] != wake:
        return text
    return text[words[len(wake)][0] :] if words[len(wake) :] else ""
