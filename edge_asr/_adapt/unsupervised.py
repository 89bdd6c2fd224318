"""Adapting without transcripts (Shinozaki 2004, 5.6), on the confident results alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from edge_asr._adapt.judge import Judge
from edge_asr._adapt.speech import Clip
from edge_asr._model import Model
from edge_asr._progress import track

_ROUNDS = 3
_LEAST_CERTAINTY = 0.5


def self_taught(
    model: Model, clips: Sequence[Clip], judge: Judge, learn: Callable[[list[Clip]], Model]
) -> tuple[Model, list[Clip]]:
    """The last round's model, and the clips that it learned from. `learn` starts from the original
    each time, so a mistake lasts only as long as it is repeated."""
    taught: list[Clip] = []
    for _ in track(range(_ROUNDS), "Recognizing and adapting"):
        confident = [
            replace(clip, words=words)
            for clip, (words, certainty) in zip(clips, judge.guesses(model, clips), strict=True)
            if words and certainty >= _LEAST_CERTAINTY
        ]
        if not confident or _labels(confident) == _labels(taught):
            break
        model, taught = learn(confident), confident
    return model, taught


def _labels(clips: Sequence[Clip]) -> list[tuple[str, tuple[str, ...]]]:
    return [(clip.name, clip.words) for clip in clips]
