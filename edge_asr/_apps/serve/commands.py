"""A recognizer whose results are written as Home Assistant needs them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from edge_asr._audio import Samples
from edge_asr._base.errors import warn
from edge_asr._compile.blob.container import split_sections
from edge_asr._compile.choice_of_model import language_of_blob
from edge_asr._language.readers.home_assistant.read import SECTION, transcriber_of
from edge_asr._language.readers.home_assistant.transcript import Transcriber
from edge_asr._recognize.blob_source import Loaded
from edge_asr._recognize.recognizer import Recognizer
from edge_asr._runtime.result import Result


class Commands:
    """`options` are those of `Recognizer`. One thread may `load` while another recognizes."""

    def __init__(self, name: str, **options: Any) -> None:
        self._name, self._options = name, options
        self._current: tuple[Recognizer, list[Transcriber]] | None = None
        self.language = ""  # of the first blob

    def load(self, blobs: Sequence[bytes]) -> None:
        sections = filter(None, (split_sections(blob).get(SECTION) for blob in blobs))
        transcribers = [transcriber_of(section, self._name) for section in sections]
        self.language = language_of_blob(blobs[0])
        self._current = Recognizer([*map(Loaded, blobs)], **self._options), transcribers

    def recognize(self, samples: Samples) -> Result:
        assert self._current is not None
        recognizer, transcribers = self._current
        result = recognizer.recognize(samples)
        if result._has_wildcard:  # Home Assistant would put the placeholder on a list.
            return replace(result, text="")
        knowing = [each for each in transcribers if each.knows(result.intent)]
        if result.intent is None or not knowing:
            return result
        for transcriber in knowing:
            if text := transcriber.write(result.text, result.intent, result.slots):
                return replace(result, text=text)
        warn(f"Home Assistant would not read {result.text!r} as {result.intent}; nothing was sent")
        return replace(result, text="")
