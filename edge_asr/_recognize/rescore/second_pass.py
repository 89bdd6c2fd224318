"""Scoring the hypotheses of one utterance again."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from edge_asr._acoustics import Model, load_model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.transcript import GraphBuilder
from edge_asr._audio import Samples
from edge_asr._base.errors import EdgeAsrError, warn
from edge_asr._base.files import StrPath
from edge_asr._base.text import fold
from edge_asr._compile.pronouncer import Pronouncer
from edge_asr._language.lexicon import read_dictionary
from edge_asr._recognize.rescore.kinds import read_rescorer
from edge_asr._recognize.rescore.rescorer import Floats, measure
from edge_asr._runtime.result import Result


def load_rescoring_model(path: StrPath, dictionary: StrPath | None) -> Model:
    """Checked, and with the dictionary in it, so that it can be sent to workers by itself."""
    model = load_model(path)
    read_rescorer(model, os.fspath(path))
    entries = {} if dictionary is None else read_dictionary(dictionary)
    own = {word: list(map(list, variants)) for word, variants in entries.items()}
    return replace(model, pronunciations=model.pronunciations | own)


class SecondPass:
    def __init__(self, source: StrPath | Model, dictionary: StrPath | None = None) -> None:
        self._model = model = load_model(source)
        name = "the model" if isinstance(source, Model) else os.fspath(source)
        self._rescorer, tying, self.weights = read_rescorer(model, name)
        self._lexicon = Pronouncer(model, dictionary)
        self._pronunciations: dict[str, list[tuple[str, ...]]] = {}
        self._aligner = Aligner(model, self._pronunciations)
        self._builder = GraphBuilder(tying, self._pronunciations)

    def gains(self, samples: Samples, hypotheses: Sequence[Result]) -> Floats | None:
        """What the rescorer's log likelihood of each hypothesis has over the first-pass model's,
        less the same for the first: minus infinity where either has no path, None if the first has
        none or any has a wildcard.

        A difference leaves the grammar's part of a score as it was.
        """
        if any(hypothesis._has_wildcard for hypothesis in hypotheses) or not all(
            self._can_say(word.text) for hypothesis in hypotheses for word in hypothesis.words
        ):
            return None
        quantizer = self._model.quantizer
        vectors, codes = quantizer.quantize(mel_frames(samples))
        sentences = [[fold(word.text) for word in hypothesis.words] for hypothesis in hypotheses]
        firsts = [self._aligner.align(words, codes, best_path=True) for words in sentences]
        if firsts[0] is None:
            return None
        speech = measure(samples, vectors, firsts[0], quantizer.stride)
        seconds = self._rescorer.align(speech, [self._builder.build(words) for words in sentences])
        gains = np.array(
            [
                second.score - first.log_likelihood if first and second else -np.inf
                for first, second in zip(firsts, seconds, strict=True)
            ]
        )
        return gains - gains[0] if np.isfinite(gains[0]) else None

    def _can_say(self, word: str) -> bool:
        key = fold(word)
        if key not in self._pronunciations:
            self._pronunciations[key] = [
                phones for phones in self._variants(word) if self._has(key, phones)
            ]
            if not self._pronunciations[key]:
                warn(f"the rescorer cannot say {word!r}; lists that hold it are left as they are")
        return bool(self._pronunciations[key])

    def _variants(self, word: str) -> list[tuple[str, ...]]:
        try:
            return (
                self._lexicon.pronunciations(word) if self._model.tying.needs_dictionary else [()]
            )
        except EdgeAsrError:
            return []

    def _has(self, word: str, phones: tuple[str, ...]) -> bool:
        try:
            return bool(self._model.tying.units(word, phones))
        except EdgeAsrError:
            return False
