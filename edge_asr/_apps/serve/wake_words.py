"""The wake-word service: phrases that are spotted in endless streams."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from edge_asr._apps.saved_audio import SavedAudio
from edge_asr._apps.serve.log import LOG, quoted
from edge_asr._audio import Samples
from edge_asr._base.errors import EdgeAsrError, GrammarError
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold
from edge_asr._compile import compile
from edge_asr._compile.choice_of_model import default_model, language_of_blob
from edge_asr._language.languages import language_named
from edge_asr._language.words import spoken_words
from edge_asr._recognize.recognizer import Recognizer
from edge_asr._runtime.result import Result

_GRAMMAR_SYNTAX = re.compile(r"[|\[\]{}<>()=#@/*\\]")
_LONGEST_PHRASE = 100


class WakeWord(NamedTuple):
    phrase: str
    blob: bytes


class Spotted(NamedTuple):
    name: str  # as the client asked for it
    result: Result


def name_of(phrase: str) -> str:
    """What clients ask for: "Hey, Jarvis!" is hey_jarvis, as in other services."""
    return fold("_".join(_words(phrase)))


def _words(phrase: str) -> list[str]:
    return [word for _, word in spoken_words(phrase.replace("_", " "))]


class WakeWords:
    """Each phrase has a blob of its own, so that offering one more changes nothing for the rest."""

    def __init__(
        self,
        phrases: Iterable[str],
        *,
        language: str | None = None,
        model: StrPath | None = None,
        dictionary: StrPath | None = None,
        threshold: float | None = None,
        saved: SavedAudio | None = None,
    ) -> None:
        if model is None:  # It misses fewer, and a server has the memory.
            model = default_model(language_named(language) if language else None, is_large=True)
        words = [_compiled(phrase, language, model, dictionary) for phrase in phrases]
        self.by_name = {name_of(word.phrase): word for word in words}
        self.language = language or language_of_blob(words[0].blob)
        self._threshold, self.saved = threshold, saved

    def spotter(self, names: Sequence[str]) -> "Spotter":
        """No names stand for all."""
        known = {name_of(name): name for name in names or self.by_name}
        if unknown := [known.pop(key) for key in list(known) if key not in self.by_name]:
            complaint = (
                f"there is no wake word {quoted(unknown[0])}; there are: {', '.join(self.by_name)}"
            )
            if not known:
                raise EdgeAsrError(complaint)
            LOG.warning("%s", complaint)
        return Spotter({asked: self._open(self.by_name[key]) for key, asked in known.items()})

    def _open(self, word: WakeWord) -> Recognizer:
        keeps = self.saved is not None
        return Recognizer(word.blob, spot=True, threshold=self._threshold, keep_audio=keeps)


def _compiled(
    phrase: str, language: str | None, model: StrPath, dictionary: StrPath | None
) -> WakeWord:
    place, text = f"the wake word {phrase[:40]!r}", " ".join(_words(phrase))
    if not text or _GRAMMAR_SYNTAX.search(phrase) or len(phrase) > _LONGEST_PHRASE:
        raise GrammarError(f"{place}: expected plain words, up to {_LONGEST_PHRASE} characters")
    try:
        blob = compile(
            text + "\n",
            model=model,
            dictionary=dictionary,
            language=language,
            spot=True,
            report=lambda line: LOG.info("%s: %s", place, line),
        )
    except GrammarError as error:
        raise GrammarError(
            re.sub(r"^<grammar>[:\d]*:", lambda _: f"{place}:", str(error))
        ) from None
    return WakeWord(text, blob)


class Spotter:
    """Follows one client's stream."""

    def __init__(self, recognizers: dict[str, Recognizer]) -> None:
        self._recognizers = recognizers
        self._spotted_until = 0.0

    def feed(self, samples: Samples) -> list[Spotted]:
        return self._distinct({name: r.feed(samples) for name, r in self._recognizers.items()})

    def finish(self) -> list[Spotted]:
        """The next samples begin a new stream."""
        spotted = self._distinct({name: r.finish() for name, r in self._recognizers.items()})
        self._spotted_until = 0.0
        return spotted

    def _distinct(self, results: dict[str, list[Result]]) -> list[Spotted]:
        """The same speech may match two phrases, and must wake a satellite once."""
        found = [Spotted(name, each) for name, own in results.items() for each in own]
        kept = []
        for each in sorted(found, key=lambda each: -each.result.score):
            if (each.result.start + each.result.end) / 2 >= self._spotted_until:
                kept.append(each)
                self._spotted_until = each.result.end
        return kept
