"""The speech-to-text service: from an utterance to its transcript."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Protocol

from edge_asr._apps.serve.log import LOG, verdict
from edge_asr._audio import SAMPLE_RATE, Samples
from edge_asr._runtime.result import Result


class Listener(Protocol):
    def recognize(self, samples: Samples, /) -> Result: ...


@dataclass
class SpeechToText:
    recognizer: Listener
    name: str
    language: str
    # An utterance decodes far faster than it is spoken, so one recognizer serves all in turn.
    _decoder: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1), init=False)

    async def transcribe(self, samples: Samples, client: str) -> str:
        result = await asyncio.wrap_future(self._decoder.submit(self.recognizer.recognize, samples))
        LOG.info("%s: %.1f s, %s", client, len(samples) / SAMPLE_RATE, verdict(result))
        return result.text

    def close(self) -> None:
        self._decoder.shutdown(cancel_futures=True)
