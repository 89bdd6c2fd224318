"""From the outcomes of trials to a model's confidence.

A confidence is a probability only for some mix of commands, near misses and talk. Read text among
words that rhyme is harder than commands are, so its mistakes count for less, in steps, until the
default threshold keeps nearly all the commands that were heard right in a quiet room.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._acoustics.settings import (
    MARGIN_FEATURES,
    SENTENCE_FEATURES,
    SURROUNDINGS_FEATURES,
    WORD_FEATURES,
    Settings,
    weights_of,
)
from edge_asr._base.errors import CorpusError, EdgeAsrError
from edge_asr._base.files import StrPath
from edge_asr._calibrate.bench import Outcome
from edge_asr._calibrate.fitting import FACTORS, Sample
from edge_asr._calibrate.trials import NEAR_MISSES, Clip, Words
from edge_asr._compile.pronounce import lexicon_of

DEFAULT_THRESHOLD = 0.5
# What a case counts for in the mix, beside a command that was heard right.
_EDGE_SHARE = 0.5  # an early start or a late end
# A sentence that was misheard, and any other near miss. The first is kept up longest, since it is
# what makes a near tie between two values unsure.
_SENTENCE_STEPS = ((1.0, 0.5), (1.0, 0.3), (1.0, 0.2), (0.5, 0.2), (0.5, 0.14), (0.5, 0.1))
_RHYME_STEPS = (1.0, 0.5, 0.25)  # a word that is one sound away from a listed one
_MOST_SENTENCE_LOSS, _MOST_LIST_LOSS = 0.02, 0.05
_QUIET_NOISE = 0.3  # of the feature

# Where fitting starts, and what holds it when clips are few: about what suits a model whose speech
# penalty is 3 nats a frame of 20 ms.
_USUAL_SPEECH_PENALTY = 3.0
_USUAL_ALLOWANCE = 2.5
_USUAL = {
    "confidence": weights_of(SENTENCE_FEATURES, 2, mean=-1.2, length=1.5, pace=-1, noise=-0.5),
    "surroundings_confidence": weights_of(
        SURROUNDINGS_FEATURES, 5.5, earlier=-0.6, talk=-1, next_to=-1.5
    ),
    "margin_confidence": weights_of(MARGIN_FEATURES, 0, mean=-0.4, margin=0.3),
    "word_confidence": weights_of(WORD_FEATURES, 5.5, stretch=-0.04, length=1, log_stretch=-1.1),
}
_IN_NATS = {"mean", "gain", "others_mean"}


class Calibration(NamedTuple):
    settings: Settings
    outcomes: list[Outcome]  # those that have a sentence
    confidences: NDArray[np.float64]
    shares: NDArray[np.float64]  # what each counts for in the mix


def sounds_of(words: Iterable[str], model: Model, dictionary: StrPath | None) -> dict[str, Words]:
    """The phones, or the letters, of the words that the model can say, commonest first."""
    lexicon, sounds = lexicon_of(model, dictionary), {}
    for word, _ in Counter(words).most_common():
        with suppress(EdgeAsrError):
            phones = () if lexicon is None else lexicon.pronunciations(word)[0]
            model.tying.units(word, phones)
            sounds[word] = phones or tuple(word)
    return sounds


def sayable(clips: Iterable[Clip], sounds: dict[str, Words]) -> list[Clip]:
    return [c for c in clips if c.words and len(c.codes) and sounds.keys() >= set(c.words)]


def usual_settings(model: Model) -> Settings:
    """The model's settings, with the usual confidence put on the scale of its scores."""
    ratio = max(model.settings.speech_penalty, 0.1) / _USUAL_SPEECH_PENALTY
    weights = {
        factor: tuple(
            weight / ratio if name in _IN_NATS else weight
            for weight, name in zip(_USUAL[factor], ("bias", *names), strict=True)
        )
        for factor, names in FACTORS.items()
    }
    return replace(
        model.settings,
        stretch_allowance=round(_USUAL_ALLOWANCE * ratio, 2),
        evidence_scale=round(model.quantizer.stride / 2 / ratio, 3),
        **weights,  # type: ignore[arg-type]
    )


def fit(
    start: Settings,
    outcomes: Sequence[Outcome],
    stiffness: float = 4.0,
    caution: float = 0.3,
    emphasis: Callable[[Outcome], float] = lambda _: 1.0,
    most_sentence_loss: float = _MOST_SENTENCE_LOSS,
) -> Calibration:
    """`stiffness` is how firmly the weights are held to those of `start`. `caution` is what an
    unlisted phrase counts for, and a sentence that is found in talk. `emphasis` multiplies
    what each case counts for. `most_sentence_loss` is the share of right sentences in quiet that
    the default threshold may reject."""
    rated = [outcome for outcome in outcomes if outcome.measured]
    right = [outcome.is_right for outcome in rated]
    if all(right) or not any(right):
        raise CorpusError("calibration needs both right and wrong results")
    features = [each.measured.features for each in rated if each.measured]
    sample = Sample(features, right, np.ones(len(rated)))
    around = dict(zip(SURROUNDINGS_FEATURES, np.array([f[1] for f in features]).T, strict=True))
    is_plain = np.array(right) & (around["talk"] == 0) & (around["noise"] <= _QUIET_NOISE)
    shapes = np.array([outcome.shape for outcome in rated])
    is_sentence, is_list = shapes == "sentences", shapes == "list"
    steps = [*_SENTENCE_STEPS]
    rhymes = [*_RHYME_STEPS] if "rhymes" in shapes else [_RHYME_STEPS[0]]
    while True:
        sample.shares = np.array([_share(each, *steps[0], rhymes[0], caution) for each in rated])
        sample.shares *= [*map(emphasis, rated)]
        settings = sample.fit(start, stiffness)
        confidences = sample.confidences(settings)
        is_lost = confidences < DEFAULT_THRESHOLD
        eased_sentences = _step_down(steps, is_lost[is_plain & is_sentence], most_sentence_loss)
        eased_rhymes = _step_down(rhymes, is_lost[is_plain & is_list], _MOST_LIST_LOSS)
        if not (eased_sentences or eased_rhymes):
            return Calibration(settings, rated, confidences, sample.shares)


def _step_down(steps: list[Any], is_lost: NDArray[np.bool_], most_loss: float) -> bool:
    """Drop the first step if it loses too many right commands and is not the last."""
    if len(steps) == 1 or is_lost.sum() <= most_loss * len(is_lost):
        return False
    del steps[0]
    return True


def _share(
    outcome: Outcome, misheard: float, near_miss: float, rhyme: float, other: float
) -> float:
    kind = outcome.case.kind
    if kind == "command":
        return misheard if outcome.shape == "sentences" and not outcome.is_right else 1.0
    if kind in ("early start", "late end"):
        return _EDGE_SHARE
    if outcome.shape == "rhymes":
        return rhyme
    return near_miss if kind in NEAR_MISSES else other
