"""A speaker's clips, and the states that their frames belong to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.quantizer import HOP, Quantizer, mel_frames
from edge_asr._audio import SAMPLE_RATE
from edge_asr._base.errors import CorpusError, EdgeAsrError, ModelError, warn
from edge_asr._base.files import StrPath
from edge_asr._compile.pronounce import lexicon_of
from edge_asr._corpus import Utterance
from edge_asr._corpus.recordings import Problem, readable

Floats = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Clip:
    name: str
    speaker: str | None
    words: tuple[str, ...]
    mel: NDArray[np.int16]
    quantizer: Quantizer  # the one that gave `quantized`
    quantized: tuple[NDArray[np.int8], NDArray[np.uint8]]

    @property
    def seconds(self) -> float:
        return len(self.mel) * HOP / SAMPLE_RATE

    @cached_property
    def backward(self) -> "Clip":
        mel = self.mel[::-1]
        return replace(self, words=(), mel=mel, quantized=self.quantizer.quantize(mel))

    def heard_by(self, quantizer: Quantizer) -> tuple[NDArray[np.int8], NDArray[np.uint8]]:
        """Its vectors and codes."""
        return self.quantized if quantizer is self.quantizer else quantizer.quantize(self.mel)


class Speech(NamedTuple):
    """Clips, and all of their frames in a row."""

    clips: Sequence[Clip]
    vectors: Floats
    codes: NDArray[np.uint8]
    states: NDArray[np.int32]

    def sum_by_state(self, values: Floats) -> tuple[NDArray[np.int32], Floats, Floats]:
        """The states that were heard, their frame counts, and their sums of a row a frame."""
        heard, rows, frames = np.unique(self.states, return_inverse=True, return_counts=True)
        members = sparse.csr_array((np.ones(len(rows), np.float32), (rows, np.arange(len(rows)))))
        return heard, frames.astype(np.float32), members @ values


def read_clips(utterances: Iterable[Utterance], quantizer: Quantizer) -> list[Clip]:
    clips, problems = [], list[Problem]()
    for utterance in utterances:
        for _, samples in readable([utterance], problems):
            mel = mel_frames(samples)
            labels = (str(utterance.path), utterance.speaker, utterance.words)
            clips.append(Clip(*labels, mel, quantizer, quantizer.quantize(mel)))
    for name, cause in problems:
        warn(f"{name}: skipped: {cause}")
    return clips


class Labeller:
    """Aligns clips to their words, with a model or any adapted form of it."""

    def __init__(self, model: Model, dictionary: StrPath | None = None) -> None:
        self._model = model
        self._lexicon = lexicon_of(model, dictionary)
        self._pronunciations: dict[str, list[tuple[str, ...]]] = {}

    def usable(self, clips: Sequence[Clip]) -> list[Clip]:
        """The clips that can be aligned. The others are reported."""
        aligner, kept = Aligner(self._model, self._pronunciations), []
        if self._lexicon is not None:
            self._lexicon.prepare(word for clip in clips for word in clip.words)
        for clip in clips:
            try:
                for word in clip.words:
                    self._learn(word)
                codes = clip.heard_by(self._model.quantizer)[1]
                if not len(codes) or aligner.align(clip.words, codes, best_path=True) is None:
                    raise CorpusError("the audio does not fit its transcript")
                kept.append(clip)
            except EdgeAsrError as error:
                warn(f"{clip.name}: skipped: {error}")
        return kept

    def label(self, model: Model, clips: Sequence[Clip]) -> Speech:
        """`clips` have passed `usable`."""
        aligner, kept, parts = Aligner(model, self._pronunciations), [], []
        for clip in clips:
            vectors, codes = clip.heard_by(model.quantizer)
            if (path := aligner.align(clip.words, codes, best_path=True)) is not None:
                kept.append(clip)
                parts.append((vectors, codes, path.states))
        if not kept:
            raise CorpusError("no recording fits its transcript")
        vectors, codes, states = map(np.concatenate, zip(*parts, strict=True))
        in_pause = states == 0
        kinds = model.scores[: model.silence_states]
        states[in_pause] = kinds[:, np.arange(codes.shape[1]), codes[in_pause]].sum(2).argmax(0)
        return Speech(kept, vectors.astype(np.float32), codes, states)

    def _learn(self, word: str) -> None:
        if word not in self._pronunciations:
            variants: list[tuple[str, ...]] = [()]
            if self._lexicon is not None:
                variants = self._lexicon.pronunciations(word)
            known = [phones for phones in variants if self._can_say(word, phones)]
            # With none left, aligning names the sound that the model lacks.
            self._pronunciations[word] = known or variants

    def _can_say(self, word: str, phones: tuple[str, ...]) -> bool:
        try:
            self._model.tying.units(word, phones)
        except ModelError:
            return False
        return True
