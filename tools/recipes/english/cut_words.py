"""Isolated words, cut from the ends of phrases, where they are said slowly and in full.

A network that has heard only a corpus's few command words alone takes any short word for one of
them. These give it thousands of others.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Alignment
from edge_asr._acoustics.network import STRIDE
from edge_asr._acoustics.quantizer import HOP
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._language.lexicon.phones import Pronunciation
from edge_asr._train.learned.sequence import ACOUSTIC_SCALE
from edge_asr._train.learned.store import read_alignments
from edge_asr._train.words import pronounce_words
from tools.recipes.english.clips import Clip

CUT_WORDS = "cut_words"

_READ_CORPORA = ("librispeech", "common_voice")
_PHONES = range(2, 6)
_LEAST_FRAMES = 15
_PAUSE_FRAMES = 8  # must follow the word, and are kept with it
_LEAST_LAST_PAUSE = 3  # frames; with fewer, the recording may have ended within the word
_MOST_COPIES = 10  # of one word
_FRAME = STRIDE * HOP


def phrase_ends(words: NDArray[np.int32]) -> Iterator[tuple[int, int, int]]:
    """From each frame's word, or -1 in a pause: the slow last words' numbers and spans."""
    for number in np.unique(words[words >= 0]).tolist():
        first, last = np.flatnonzero(words == number)[[0, -1]].tolist()
        end = last + 1 + _PAUSE_FRAMES
        pause = words[last + 1 : end]
        if (
            last + 1 - first >= _LEAST_FRAMES
            and len(pause) >= _LEAST_LAST_PAUSE
            and pause.max() < 0
        ):
            after_speech = np.flatnonzero(words[:first] >= 0).max(initial=-1) + 1
            yield number, max(int(after_speech), first - _PAUSE_FRAMES), end


def cut(clip: Clip, number: int, first: int, end: int) -> Clip:
    """One of its `phrase_ends`."""
    return replace(
        clip,
        words=(clip.words[number],),
        start=clip.start + first * _FRAME,
        end=min(clip.start + end * _FRAME, clip.end),
        corpus=CUT_WORDS,
        fingerprint=f"{clip.fingerprint}-{first}-{end}",
    )


def worth_keeping(
    cuts: Iterable[Clip], pronunciations: Pronunciations, barred: Collection[Pronunciation]
) -> Iterator[Clip]:
    """A few copies of each short word that has none of the `barred` sounds."""
    copies: Counter[str] = Counter()
    for clip in cuts:
        copies[word := clip.words[0]] += 1
        is_short = len(word) > 1 and len(pronunciations[word][0]) in _PHONES
        is_barred = any(said in barred for said in pronunciations[word])
        if is_short and not is_barred and copies[word] <= _MOST_COPIES:
            yield clip


def _last_words(clip: Clip, path: Alignment) -> list[Clip]:
    return [cut(clip, *place) for place in phrase_ends(path.words)]


def cut_words(
    clips: Sequence[Clip],
    model: Model,
    pronunciations: Pronunciations,
    tested: Collection[str],
    executor: Executor,
) -> list[Clip]:
    """`model` aligns the transcripts. Whatever sounds like a `tested` word is left out, since
    alone it would be a test's sentence."""
    barred = {said for variants in pronounce_words([*tested], None).values() for said in variants}
    read = [clip for clip in clips if clip.corpus in _READ_CORPORA]
    cuts = read_alignments(_last_words, read, model, pronunciations, executor, ACOUSTIC_SCALE)
    return [*worth_keeping((clip for own in cuts for clip in own or ()), pronunciations, barred)]
