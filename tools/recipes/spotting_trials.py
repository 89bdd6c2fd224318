"""Trials of spotting. It tries a phrase at every moment of the talk, so a likeness is far less
often the phrase than it is in a command that stands alone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._base.executor import Executor
from edge_asr._calibrate.bench import MeasuringDecoder, Outcome, compiled
from edge_asr._calibrate.trials import Case, Clip, Words, sentence_of
from edge_asr._compile.pronouncer import Pronouncer
from edge_asr._language.syntax import Choice

_PHRASES, _OTHER_STREAMS = 8, 5  # of a trial
_PHRASE_WORDS = (1, 1, 1, 2, 2, 3, 4, 6)
_LEAST_PHONES = 5


class Trial(NamedTuple):
    phrases: list[Words]
    source: Clip  # the stream that they are taken from
    others: list[Clip]


def make_trials(model: Model, streams: Sequence[Clip]) -> Iterator[Trial]:
    rng, lexicon = np.random.default_rng(0), Pronouncer(model)

    def is_fit(words: Words) -> bool:
        known = [lexicon.lookup(word) for word in words]
        return all(known) and sum(len(variants[0]) for variants in known) >= _LEAST_PHONES

    for place, source in enumerate(streams):
        phrases: list[Words] = []
        for count in rng.choice(_PHRASE_WORDS, 10 * _PHRASES):
            words = source.words[rng.integers(len(source.words) + 1) :][:count]
            # Phrases that overlap would take each other's place.
            if is_fit(words) and all(map({*words}.isdisjoint, phrases)):
                phrases.append(words)
        if phrases:
            others = [*streams[place + 1 :], *streams[:place]][:_OTHER_STREAMS]
            yield Trial(phrases[:_PHRASES], source, others)


def _spotted(model: Model, trial: Trial) -> list[Outcome]:
    """The transcripts have no times, so in its own stream a phrase's best likeness is taken for it,
    and no other is counted where its letters occur."""
    grammar = Choice([sentence_of(words) for words in trial.phrases])
    decoder, source = MeasuringDecoder(compiled((model, None), grammar)), trial.source
    found = sorted(decoder.spotted(source.codes, source.levels), key=lambda each: each.confidence)
    best = {each.words: each for each in found}.values()
    outcomes = [Outcome("spotted", Case("command", source), each, True) for each in best]
    for clip in trial.others:
        text, likenesses = " ".join(clip.words), decoder.spotted(clip.codes, clip.levels)
        false = (each for each in likenesses if " ".join(each.words) not in text)
        outcomes += [Outcome("spotted", Case("talk", clip), each, False) for each in false]
    return outcomes


def spotting_outcomes(model: Model, streams: Sequence[Clip], executor: Executor) -> list[Outcome]:
    return [
        each for part in executor.map(_spotted, make_trials(model, streams), model) for each in part
    ]
