"""Sauter's baseline: dynamic time warping against a few clustered templates of each demisyllable.

An HMM only cuts the training speech into segments. This is his connected-segments recognizer: the
lexicon strings segments into words, and here any word may follow any other.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from edge_asr._acoustics import SILENCE, Model
from edge_asr._acoustics.alignment import Aligner
from edge_asr._acoustics.kmeans import kmeans
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.transcript import Pronunciations
from edge_asr._adapt.densities import squared_distances
from edge_asr._adapt.warping import warp
from edge_asr._audio import Samples
from edge_asr._corpus import Utterance
from edge_asr._train.rescorers import unit_cuts

TEMPLATES = 5
WORD_COST = 200.0  # chosen by tools/benchmarks/tune_models.py
_MOST_TOKENS = 80
_ROUNDS = 3
_PAUSE_TEMPLATES = 16

Frames = NDArray[np.float32]
Templates = dict[str, list[Frames]]


def vectors_of(model: Model, samples: Samples) -> Frames:
    return model.quantizer.quantize(mel_frames(samples))[0].astype(np.float32)


def make_templates(
    model: Model, pronunciations: Pronunciations, utterances: Iterable[Utterance]
) -> Templates:
    aligner, rng = Aligner(model, pronunciations), np.random.default_rng(0)
    tokens: Templates = defaultdict(list)
    for utterance in utterances:
        vectors, codes = model.quantizer.quantize(mel_frames(utterance.load()))
        if best := aligner.align(utterance.words, codes, best_path=True):
            units, lengths = zip(*unit_cuts(aligner, best), strict=True)
            for unit, token in zip(units, np.split(vectors, np.cumsum(lengths)[:-1]), strict=True):
                tokens[unit].append(token.astype(np.float32))
    pauses = kmeans(np.concatenate(tokens.pop(SILENCE)), _PAUSE_TEMPLATES, rng)
    templates = {unit: clustered(examples, TEMPLATES, rng) for unit, examples in tokens.items()}
    return templates | {SILENCE: list(pauses[:, None])}


def clustered(tokens: Sequence[Frames], count: int, rng: np.random.Generator) -> list[Frames]:
    """Dynamic clusters: each token joins its nearest template, which then becomes the average of
    its tokens along their warping paths."""
    tokens = [tokens[index] for index in rng.permutation(len(tokens))[:_MOST_TOKENS]]
    templates = list(tokens[:count])
    for _ in range(_ROUNDS):
        sums = [np.zeros_like(template) for template in templates]
        frames = [np.zeros((len(template), 1), np.float32) for template in templates]
        for token in tokens:
            warps = [warp(template, token) for template in templates]
            nearest = int(np.argmin([each.distance for each in warps]))
            there, here = warps[nearest].pairs.T
            np.add.at(sums[nearest], there, token[here])
            np.add.at(frames[nearest], there, 1)
        templates = [total / n for total, n in zip(sums, frames, strict=True) if n.any()]
    return templates


class TemplateRecognizer:
    """One pass over cells, a cell for each frame of each template in each place in a word. A frame
    of speech moves on by 0, 1 or 2 cells. The pause is a word of one-frame templates."""

    def __init__(
        self, templates: Templates, pronunciations: Mapping[str, Sequence[Sequence[str]]]
    ) -> None:
        listed = [(unit, template) for unit, several in templates.items() for template in several]
        self.frames = np.concatenate([template for _, template in listed])
        spans = defaultdict(list)
        bounds = pairwise(np.cumsum([0, *(len(template) for _, template in listed)]))
        for (unit, _), (start, end) in zip(listed, bounds, strict=True):
            spans[unit].append(range(start, end))
        said = [
            (word, units)
            for word, variants in {"": [(SILENCE,)], **pronunciations}.items()
            for units in variants
            if all(unit in templates for unit in units)
        ]
        places = [(word, i, unit) for word, units in said for i, unit in enumerate(units)]
        self._words = [word for word, _, _ in places]
        self._starts_word = np.array([position == 0 for _, position, _ in places])
        self._word_ends = np.flatnonzero(np.roll(self._starts_word, -1))
        # Two dead cells stand before each template. The second is where paths enter it.
        cells: list[int] = []
        entries, exits = [], np.zeros((len(places), max(map(len, spans.values()))), int)
        for place, (_, _, unit) in enumerate(places):
            for number, span in enumerate(spans[unit]):
                entries.append((len(cells) + 1, place))
                cells += [-1, -1, *span]
                exits[place, number] = len(cells) - 1
        self._cells, self._exits = np.array(cells), exits
        self._entries, self._entry_places = np.array(entries).T

    def recognize(self, vectors: Frames, word_cost: float = WORD_COST) -> list[str]:
        distances = np.sqrt(squared_distances(vectors, self.frames))
        distances = np.pad(distances, ((0, 0), (0, 1)), constant_values=np.inf)
        entry_costs = np.array([word_cost * bool(word) for word in self._words])
        # A cell's path is a cost, and the frame at which its word began.
        costs, began = np.full(len(self._cells), np.inf), np.zeros(len(self._cells), np.int32)
        left, left_began = np.full(len(self._words), np.inf), np.zeros(len(self._words), np.int32)
        between, history = 0.0, []
        for frame, row in enumerate(distances):
            entering = np.where(self._starts_word, between + entry_costs, np.roll(left, 1))
            costs[self._entries] = entering[self._entry_places]
            since = np.where(self._starts_word, frame, np.roll(left_began, 1))
            began[self._entries] = since[self._entry_places]
            for _ in range(2):  # The better of a cell and the one before, twice, is the best of 3.
                np.copyto(began[1:], began[:-1], where=costs[:-1] < costs[1:])
                np.minimum(costs[:-1], costs[1:], out=costs[1:])
            costs += row[self._cells]
            exits = self._exits[np.arange(len(left)), costs[self._exits].argmin(axis=1)]
            left, left_began = costs[exits], began[exits]
            place = self._word_ends[left[self._word_ends].argmin()]
            between = left[place]
            history.append((self._words[place], int(left_began[place])))
        words, end = [], len(history)
        while end:
            word, end = history[end - 1]
            words += [word] * bool(word)
        return words[::-1]
