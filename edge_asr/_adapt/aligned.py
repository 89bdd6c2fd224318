"""Text-dependent spectral mapping, with codebook adaptation (BBN 1988, 4.3)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.densities import normalised
from edge_asr._acoustics.kmeans import nearest
from edge_asr._adapt.densities import code_words, densities_of, soft_codes, with_densities
from edge_asr._adapt.mapping import map_spectra
from edge_asr._adapt.speech import Clip, Floats, Labeller, Speech
from edge_asr._adapt.warping import warp

_MOST_REPETITIONS = 5
_WORD_FRAMES = 4.0  # what a code word's old place weighs
_IDENTITY_FRAMES = 2.0


class _Match(NamedTuple):
    """A clip's frames, beside those that they align with in a prototype's repetitions."""

    own: Floats
    theirs: Floats
    weights: Floats  # 1 / repetitions, as these add nothing to what the new speaker said
    distance: float


class Prototypes:
    """Recordings by other speakers."""

    def __init__(self, clips: Sequence[Clip], labeller: Labeller) -> None:
        self.clips, self._labeller = labeller.usable(clips), labeller
        self._said: dict[tuple[str, ...], dict[str | None, list[Clip]]] = {}
        for clip in self.clips:
            self._said.setdefault(clip.words, {}).setdefault(clip.speaker, []).append(clip)
        self._matches: dict[Clip, dict[str | None, _Match]] = {}
        self._models: dict[tuple[Model, str | None], Model] = {}

    def has_said(self, clip: Clip) -> bool:
        return clip.words in self._said

    def best(self, clips: Sequence[Clip]) -> tuple[str | None, list[_Match]]:
        """The nearest speaker among those who said the most of the clips' sentences."""
        by_speaker = defaultdict(list)
        for clip in filter(self.has_said, clips):
            if clip not in self._matches:
                said = self._said[clip.words].items()
                self._matches[clip] = {who: _match(clip, others) for who, others in said}
            for speaker, match in self._matches[clip].items():
                by_speaker[speaker].append(match)
        return min(
            by_speaker.items(),
            key=lambda item: (-len(item[1]), sum(match.distance for match in item[1])),
            default=(None, []),
        )

    def adapt(self, model: Model, speech: Speech, strength: float) -> Model:
        speaker, matches = self.best(speech.clips)
        if not matches:
            return model
        own, theirs, weights = (
            np.concatenate(part) for part in list(zip(*matches, strict=True))[:3]
        )
        densities, books = densities_of(self._model_of(speaker, model)), []
        for stream, words in enumerate(code_words(model.quantizer)):
            dims = model.quantizer.slices[stream]
            sources = soft_codes(theirs[:, dims], words) * weights[:, None]
            prior = _WORD_FRAMES / strength
            moves = sources.T @ (own - theirs)[:, dims] / (sources.sum(axis=0)[:, None] + prior)
            book = _refined(words + moves, speech.vectors[:, dims], prior)
            identity = np.eye(len(words), dtype=np.float32) * (_IDENTITY_FRAMES / strength)
            matrix = normalised(sources.T @ soft_codes(own[:, dims], book) + identity)
            densities[:, stream] = densities[:, stream] @ matrix
            books.append(book.T)
        codebooks: NDArray[np.int8] = np.rint(np.vstack(books)).clip(-128, 127).astype(np.int8)
        quantizer = replace(model.quantizer, codebooks=codebooks)
        return with_densities(model, densities, speech, quantizer)

    def _model_of(self, speaker: str | None, model: Model) -> Model:
        """The matrix starts from the prototype's codes, so the densities must be theirs too."""
        if (model, speaker) not in self._models:
            clips = [clip for clip in self.clips if clip.speaker == speaker]
            speech = self._labeller.label(model, clips)
            self._models[model, speaker] = map_spectra(model, speech, 1.0)
        return self._models[model, speaker]


def _match(clip: Clip, repetitions: Sequence[Clip]) -> _Match:
    own = clip.quantized[0].astype(np.float32)
    others = [other.quantized[0].astype(np.float32) for other in repetitions[:_MOST_REPETITIONS]]
    warps = [warp(own, other) for other in others]
    frames = np.concatenate([w.pairs[:, 0] for w in warps])
    theirs = np.vstack([other[w.pairs[:, 1]] for other, w in zip(others, warps, strict=True)])
    weights = np.full(len(frames), 1 / len(others), np.float32)
    return _Match(own[frames], theirs, weights, float(np.mean([w.distance for w in warps])))


def _refined(words: Floats, points: Floats, prior: float) -> Floats:
    """The new speaker's codebook: k-means on their frames, held near the adapted code words."""
    book = words
    for _ in range(2):
        owners = nearest(points, book)
        sums = prior * words
        np.add.at(sums, owners, points)
        book = sums / (np.bincount(owners, minlength=len(words))[:, None] + prior).astype(
            np.float32
        )
    return book
