"""What a server offers, and how it describes that."""

from typing import NamedTuple

from wyoming.event import Event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info, WakeModel, WakeProgram

from edge_asr import __version__
from edge_asr._apps.serve.speech_to_text import SpeechToText
from edge_asr._apps.serve.wake_words import WakeWords

_NAME = "edge-asr"


class Services(NamedTuple):
    speech: SpeechToText | None = None
    wake_words: WakeWords | None = None

    def describe(self) -> Event:
        info, credit = Info(), Attribution(name=_NAME, url="")
        if speech := self.speech:
            model = AsrModel(speech.name, credit, True, speech.name, None, [speech.language])
            summary = "Offline speech-command recognition"
            info.asr = [AsrProgram(_NAME, credit, True, summary, __version__, [model])]
        if wake := self.wake_words:
            # Home Assistant's menu shows a model's description.
            models = [
                WakeModel(name, credit, True, word.phrase, None, [wake.language], word.phrase)
                for name, word in wake.by_name.items()
            ]
            summary = "Offline wake words from text"
            info.wake = [WakeProgram(_NAME, credit, True, summary, __version__, models)]
        return info.event()
