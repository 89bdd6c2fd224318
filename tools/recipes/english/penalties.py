"""Choosing the search's two penalties together. That on self-loops keeps a word of few states from
beating a longer one, but also rewards any word that can be squeezed in, which that on words undoes.
So the trials are the minimal pairs, with words that may be left out and others that may be put in.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

import kaldialign
import numpy as np

from edge_asr._acoustics import Model
from edge_asr._calibrate.bench import search_graph
from edge_asr._calibrate.trials import one_of
from edge_asr._compile.blob.search_graph import SearchGraph
from edge_asr._language.syntax import Expression, Series, optional
from tools.recipes.english.minimal_pairs import Trial, forced_decoder

_SELF_LOOP_PENALTIES = (0.0, 0.5, 1.0)
_WORD_PENALTIES = (3.0, 6.0, 9.0)
_OPTIONAL_SHARE = 0.4  # of the words that have rivals
_INTRUDED_SHARE, _INTRUDERS = 0.4, 6  # of the places between words, and how many may fill one

Penalties = tuple[float, float]  # on a self-loop, and on a word

_log = logging.getLogger(__name__)


def loose_rules(trials: Sequence[Trial]) -> list[Series]:
    rng = np.random.default_rng(0)
    words = sorted({said for trial in trials for said, *rivals in trial.choices if rivals})

    def intruder(share: float) -> list[Expression]:
        if not words or rng.random() >= share:
            return []
        return [optional(one_of(sorted({*rng.choice(words, _INTRUDERS).tolist()})))]

    def rule(choices: list[list[str]]) -> Series:
        parts: list[Expression] = []
        for place, own in enumerate(map(sorted, choices)):
            is_optional = place and len(own) > 1 and rng.random() < _OPTIONAL_SHARE
            parts += intruder(_INTRUDED_SHARE)
            parts.append(optional(one_of(own)) if is_optional else one_of(own))
        return Series([*parts, *intruder(1)])

    return [rule(trial.choices) for trial in trials]


def with_best_penalties(model: Model, trials: Sequence[Trial]) -> Model:
    rules = loose_rules(trials)
    codes = [[*map(model.quantizer.encode, trial.sounds.values())] for trial in trials]

    def penalised(self_loop: float, word: float) -> Model:
        settings = replace(model.settings, self_loop_penalty=self_loop, word_penalty=word)
        return replace(model, settings=settings)

    def errors(self_loop: float, word: float, graphs: Sequence[SearchGraph]) -> int:
        candidate, total = penalised(self_loop, word), 0
        for trial, graph, conditions in zip(trials, graphs, codes, strict=True):
            decoder, said = forced_decoder(graph, candidate), trial.clip.words
            for own in conditions:
                decoder.feed_codes(own)
                heard = decoder.finish_single().text.split()
                total += kaldialign.edit_distance(said, heard)["total"]
        _log.info("%g a self-loop, %g a word: %d errors", self_loop, word, total)
        return total

    tried: dict[Penalties, int] = {}
    for word in _WORD_PENALTIES:
        # A graph holds the word penalty, but not that on self-loops.
        graphs = [search_graph(rule, penalised(0, word)) for rule in rules]
        for self_loop in _SELF_LOOP_PENALTIES:
            tried[self_loop, word] = errors(self_loop, word, graphs)
    return penalised(*min(tried, key=tried.__getitem__))
