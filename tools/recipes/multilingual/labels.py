"""What the multilingual networks hear: aligned sentences and words cut from them, with the thin
languages repeated."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.alignment import Alignment
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._base.executor import Executor
from edge_asr._language.lexicon.phones import Pronunciation
from edge_asr._train.learned.store import Labels, read_alignments
from tools.recipes.english.clips import Clip, hours_of
from tools.recipes.english.cut_words import cut, phrase_ends, worth_keeping

_AMPLE_HOURS = 4  # A language with less is repeated by the root of what it lacks.
_MOST_TIMES = 4


class Aligned(NamedTuple):
    clip: Clip
    senones: Labels
    last_words: list[tuple[int, int, int]]  # as from `phrase_ends`


def _read(clip: Clip, path: Alignment) -> Aligned:
    return Aligned(clip, path.states.astype(np.int16), [*phrase_ends(path.words)])


def align(
    clips: Sequence[Clip], model: Model, known: Pronunciations, executor: Executor
) -> list[Aligned]:
    """A clip that does not fit its transcript is left out."""
    return [*filter(None, read_alignments(_read, clips, model, known, executor))]


def lessons(
    aligned: Sequence[Aligned], known: Pronunciations, barred: Collection[Pronunciation]
) -> list[tuple[Clip, Labels]]:
    """Each as many times as it counts. No word that sounds `barred` is heard alone."""
    languages = defaultdict(list)
    for each in aligned:
        languages[each.clip.corpus].append(each)
    heard = []
    for own in languages.values():
        words = {
            cut(clip, number, first, end): senones[first:end]
            for clip, senones, last_words in own
            for number, first, end in last_words
            if len(clip.words) > 1
        }
        once = [(clip, senones) for clip, senones, _ in own]
        once += [(word, words[word]) for word in worth_keeping(words, known, barred)]
        times = round((_AMPLE_HOURS / hours_of(each.clip for each in own)) ** 0.5)
        heard += once * min(max(times, 1), _MOST_TIMES)
    return heard
