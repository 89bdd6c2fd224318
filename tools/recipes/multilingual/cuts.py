"""Words and short phrases, cut from sentences where a model aligns them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Alignment
from edge_asr._acoustics.network import STRIDE
from edge_asr._acoustics.quantizer import HOP
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._train.learned.store import read_alignments
from tools.recipes.english.clips import Clip

_FRAME = STRIDE * HOP
_MARGIN = 12  # frames of the recording's own quiet, before and after


class Cut(NamedTuple):
    language: str
    speaker: str | None
    words: tuple[str, ...]  # as in Speech
    samples: NDArray[np.int16]


def _with_words(clip: Clip, path: Alignment) -> tuple[Clip, NDArray[np.int32]]:
    return clip, path.words


def word_frames(
    clips: Sequence[Clip], model: Model, pronunciations: Pronunciations, executor: Executor
) -> list[tuple[Clip, NDArray[np.int32]]]:
    """Each clip that fits its words, with the word of each frame, or -1 in a pause."""
    return [*filter(None, read_alignments(_with_words, clips, model, pronunciations, executor))]


def cuts(
    clip: Clip, owners: NDArray[np.int32], pronunciations: Pronunciations, least_phones: int
) -> Iterator[Cut]:
    """The shortest runs of words that have so many phones."""
    samples, first, phones = clip.load(), 0, 0
    speech = np.flatnonzero(owners >= 0)
    before = samples[: max(speech[0] - 2, 0) * _FRAME][-_MARGIN * _FRAME :]
    after = samples[(speech[-1] + 4) * _FRAME :][: _MARGIN * _FRAME]
    for last, word in enumerate(clip.words):
        own = len(pronunciations[word][0])
        first, phones = (last, own) if own >= least_phones else (first, phones + own)
        if phones >= least_phones:
            frames = np.flatnonzero((owners >= first) & (owners <= last))
            said = samples[frames[0] * _FRAME : (frames[-1] + 2) * _FRAME]
            words = clip.words[first : last + 1]
            yield Cut(clip.corpus, clip.speaker, words, np.concatenate([before, said, after]))
            first, phones = last + 1, 0
