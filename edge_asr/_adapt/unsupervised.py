"""Adapting without transcripts (Shinozaki 2004, 5.6), on the confident results alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from edge_asr._acoustics import Model
from edge_asr._adapt.judge import Hypothesis, Judge
from edge_asr._adapt.speech import Clip
from edge_asr._base.progress import track

_SHARES = (0.5, 0.65, 0.8)  # by round, of the clips that are heard as one sentence
_LEAST_CERTAINTY = 0.5


def self_taught(
    model: Model, clips: Sequence[Clip], judge: Judge, learn: Callable[[list[Clip]], Model]
) -> tuple[Model, list[Clip]]:
    """The last round's model, and the clips that it learned from. `learn` starts from the original
    each time, so a mistake lasts only as long as it is repeated."""
    taught: list[Clip] = []
    for share in track(_SHARES, "Recognizing and adapting"):
        confident = most_certain(clips, judge.guesses(model, clips), share)
        if confident and _labels(confident) != _labels(taught):
            model, taught = learn(confident), confident
    return model, taught


def most_certain(clips: Sequence[Clip], guesses: Sequence[Hypothesis], share: float) -> list[Clip]:
    """Ranked within each sentence: one that draws in other sentences' clips would grow by them."""
    by_sentence = defaultdict(list)
    for index in sorted(range(len(clips)), key=lambda index: -guesses[index].certainty):
        if guesses[index].words and guesses[index].certainty >= _LEAST_CERTAINTY:
            by_sentence[guesses[index].words].append(index)
    kept = [i for found in by_sentence.values() for i in found[: math.ceil(share * len(found))]]
    return [replace(clips[index], words=guesses[index].words) for index in sorted(kept)]


def _labels(clips: Sequence[Clip]) -> list[tuple[str, tuple[str, ...]]]:
    return [(clip.name, clip.words) for clip in clips]
