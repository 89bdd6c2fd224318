"""Hard trials on held-out speakers: each word of a sentence must be told from those that differ
from it by one phone, in quiet, in a noisy room, and through devices."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from edge_asr._native import lib
from numpy.typing import NDArray

from edge_asr._acoustics import Model
from edge_asr._calibrate.bench import search_graph
from edge_asr._calibrate.trials import one_of
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.blob.search_graph import SearchGraph
from edge_asr._language.lexicon import Lexicon
from edge_asr._language.syntax import Series
from edge_asr._runtime.decoder import Decoder
from edge_asr._train.augmentation import CONDITIONS, Conditions
from tools.recipes.english.clips import Clip
from tools.recipes.english.selection import Selection
from tools.recipes.english.surroundings import Surroundings

_NOISY = Conditions(speed=0, room=0.5, noise=1, snr_db=(6, 21))
_MOST_CLIPS = {"common_voice": 700, "commands": 400}
_PLAIN = re.compile("[a-z']+")
_RIVALS = 4
_LEAST_USES = 3  # of a rival in the training text, which keeps out odd names
_FUNCTION_WORDS = 60  # These commonest words are slurred, and seldom what a command turns on.

Phones = tuple[str, ...]


class Trial(NamedTuple):
    clip: Clip
    choices: list[list[str]]  # for each word
    sounds: dict[str, NDArray[np.int16]]  # by condition


class Choice(NamedTuple):
    clip: Clip
    condition: str
    said: str
    heard: str | None  # None if the search lost the sentence


def _patterns(phones: Phones) -> Iterator[Phones]:
    """Two words share one of these if they differ by one phone: changed, added or dropped."""
    for i in range(len(phones) + 1):
        yield (*phones[:i], "*", *phones[i:])
        yield (*phones[:i], "*", *phones[i + 1 :])


class Rivals:
    def __init__(self, uses: Counter[str]) -> None:
        self._uses, self._lexicon = uses, Lexicon()
        self._by_pattern: dict[Phones, set[str]] = {}
        for word, count in uses.items():
            if count >= _LEAST_USES and word.isalpha() and len(word) > 1:
                for phones in self._lexicon.lookup(word)[:1]:
                    for pattern in _patterns(phones):
                        self._by_pattern.setdefault(pattern, set()).add(word)

    def of(self, word: str) -> list[str]:
        """The commonest, since a model must not win by knowing which words are common."""
        said = self._lexicon.lookup(word)
        near = set().union(*(self._by_pattern.get(p, ()) for p in _patterns(said[0])))
        rivals, taken = [], set(said)
        for other in sorted(near, key=lambda other: (-self._uses[other], other)):
            if taken.isdisjoint(variants := self._lexicon.lookup(other)):
                rivals.append(other)
                taken.update(variants)
        return rivals[:_RIVALS]


def make_trials(selection: Selection, surroundings: Surroundings) -> list[Trial]:
    uses = Counter(
        word for clip in selection.training if len(clip.words) > 1 for word in clip.words
    )
    fixed = {word for word, _ in uses.most_common(_FUNCTION_WORDS)}
    rivals, lexicon, rng = Rivals(uses), Lexicon(), np.random.default_rng(0)
    room = surroundings.augmenter(_NOISY, 300, [])
    devices, luck = replace(room, conditions=CONDITIONS["room"]), np.random.default_rng(1)
    trials = []
    for corpus, most in _MOST_CLIPS.items():
        clips = [
            clip
            for clip in sorted(selection.held_out, key=lambda clip: clip.fingerprint)
            if clip.corpus == corpus
            and all(_PLAIN.fullmatch(w) and lexicon.lookup(w) for w in clip.words)
        ]
        for clip in clips[:most]:
            is_alone = len(clip.words) == 1
            choices = [
                [w, *rivals.of(w)] if is_alone or w not in fixed else [w] for w in clip.words
            ]
            sounds = {"quiet": clip.load(), "noisy": room.alter(clip.load(), rng)}
            sounds["altered"] = devices.alter(clip.load(), luck)
            trials.append(Trial(clip, choices, sounds))
    return trials


def choices_of(model: Model, trials: Sequence[Trial]) -> Iterator[Choice]:
    for trial in trials:
        rule = Series([one_of(sorted(words)) for words in trial.choices])
        decoder = _forced_decoder(search_graph(rule, model), model)
        for condition, sound in trial.sounds.items():
            decoder.feed_codes(model.quantizer.encode(sound))
            heard = decoder.finish_single().text.split()
            for place, (said, *rivals) in enumerate(trial.choices):
                if rivals:
                    yield Choice(trial.clip, condition, said, heard[place] if heard else None)


def _forced_decoder(graph: SearchGraph, model: Model) -> Decoder:
    room = {"garbage_states": 64, "max_tokens": 300, "max_history": 364}
    decoder = Decoder(pack_blob(graph, model, table_bits=model.table_bits, **room))
    decoder.set(lib.EASR_THRESHOLD, 0)
    decoder.set(lib.EASR_SINGLE_UTTERANCE, True)
    return decoder
