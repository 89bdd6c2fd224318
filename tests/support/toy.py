"""A toy language for testing the runtime without training: each letter is a chord."""

from dataclasses import replace
from functools import cache

import numpy as np

from edge_asr._acoustics import Model
from edge_asr._acoustics.cepstra import FEATURES, cepstral_quantizer
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.scorer import Scorer
from edge_asr._acoustics.settings import Settings
from edge_asr._acoustics.tying import Tying
from edge_asr._calibrate.own import own_scorer
from edge_asr._compile.blob import pack_blob
from edge_asr._compile.blob.search_graph import NON_EMITTING, Edge, Label, SearchGraph
from edge_asr._language import read_grammar
from edge_asr._language.tags import Tag, TagKind

RATE = 16000
LETTERS = "abcdefghijklmnopqrstuvwxyz"
LETTER_SECONDS = 0.08
TALK = "zqxvbzuqnrcfd"


def quiet(seconds, seed=0):
    return np.random.default_rng(seed).normal(0, 8, round(seconds * RATE)).astype(np.int16)


def chord(letter):
    low, high = divmod(LETTERS.index(letter), 5)
    time = np.arange(round(LETTER_SECONDS * RATE)) / RATE
    pitches = 250 + 230 * low, 2000 * 1.35**high
    return sum(3000 * np.sin(2 * np.pi * pitch * time) for pitch in pitches)


def say(*parts):
    """Words, and pauses in seconds, over a faint hiss."""
    pieces = [
        np.concatenate([chord(letter) for letter in part if letter in LETTERS])
        if isinstance(part, str)
        else np.zeros(round(part * RATE))
        for part in parts
    ]
    sound = np.concatenate(pieces)
    return (sound + quiet(len(sound) / RATE)).astype(np.int16)


def at(decibels, *parts):
    """The words at another level, over the same hiss."""
    sound = say(*parts)
    hiss = quiet(len(sound) / RATE)
    return ((sound - hiss) * 10 ** (decibels / 20) + hiss).astype(np.int16)


# Where its calibration starts: a unit each for a word's match, other speech, and a rival.
_UNFITTED = (
    {"bias": 6, "lg_stretch": -0.8, "mean": -0.8, "lg_duration": 0, "spotted": -3},
    {"bias": 7, "before": -2, "after": -2, "earlier": -2, "later": -2, "talk": -0.3, "lag": -1},
    {"bias": 6, "closeness": -1.6},
)


@cache
def toy_model():
    """Calibrated as `train` would, on words that no test has."""
    words = ["cup", "dog", "fix", "hum", "jaw", "vet", "oak", "pry", "zinc", "quiz", "blow", "mend"]
    model = replace(_unfitted_model(), pronunciations={word: [list(word)] for word in words})
    rng = np.random.default_rng(0)
    sentences = [tuple(rng.choice(words, count).tolist()) for count in [1, 3, 4] * 8]
    heard = [(said, mel_frames(say(rng.uniform(0.2, 0.4), *said, 0.3))) for said in sentences]
    scorer = own_scorer(model, [(model, heard)], words, None)
    return replace(_unfitted_model(), fitted_scorer=scorer)


@cache
def _unfitted_model():
    """State 0 is the hiss and the others are the letters. Each has a code of its own."""
    blank = cepstral_quantizer(
        [range(1, 15)],
        np.zeros(FEATURES),
        np.full(FEATURES, 1 / 100),
        stride=2,
        prior_means=np.zeros(14),
        prior_frames=32000,
        codes=32,
    )
    sounds = [quiet(1), *(say(letter * 3) for letter in LETTERS), *[quiet(1)] * 5]
    centres = np.array([np.median(blank.quantize(mel_frames(s))[0], axis=0) for s in sounds])
    states = len(LETTERS) + 1
    scores = np.full((states, 1, 32), -12, np.float32)
    scores[np.arange(states), 0, np.arange(states)] = 0
    return Model(
        quantizer=replace(blank, codebooks=np.ascontiguousarray(centres.T, np.int8)),
        tying=Tying("phones", {letter: {"chain": [1 + i] * 2} for i, letter in enumerate(LETTERS)}),
        scores=scores,
        stay=np.full(states, 0.5, np.float32),
        occupancy=np.ones(states, np.float32),
        garbage_states=np.arange(1, states, dtype=np.int32),
        settings=Settings(beam=120, speech_penalty=4),
        fitted_scorer=Scorer(_UNFITTED, scale=0.65),
    )


def spell_out(words):
    """A plain search graph for a word graph: two nodes a letter, and a pause after any word."""
    count = len(words.arcs)
    graph = SearchGraph([NON_EMITTING] * count, [[] for _ in range(count)], {}, words.intents)

    def add(state, source, cost=0.0):
        graph.edges[source].append(Edge(len(graph.states), cost))
        graph.states.append(state)
        graph.edges.append([])
        return len(graph.states) - 1

    for source, arcs in enumerate(words.arcs):
        spoken = [arc for arc in arcs if isinstance(arc.label, str)]
        onward = add(NON_EMITTING, source) if spoken else None
        if source and (spoken or source in words.finals):
            pause = add(0, source)
            if spoken:
                graph.edges[pause].append(Edge(onward, 0.0, Label()))
            if source in words.finals:
                graph.finals[pause] = Edge(0, words.finals[source])
        for target, label, cost in arcs:
            if not isinstance(label, str):
                graph.edges[source].append(Edge(target, cost, label and Label((label,))))
                continue
            node = onward
            for letter in filter(LETTERS.__contains__, label):
                for _ in range(2):
                    node = add(1 + LETTERS.index(letter), node)
            marks = tuple(arc.label for arc in words.arcs[target] if arc.label == Tag(TagKind.SKIP))
            graph.edges[node].append(Edge(target, cost, Label(marks, label)))
    for arc in (arc for arcs in words.arcs for arc in arcs if arc.label == Tag(TagKind.WAKE)):
        graph.after_wake = next(
            e.target for e in graph.edges[arc.target] if not graph.states[e.target]
        )
    return graph


def pack(graph, model=None, **options):
    sizes = {"table_bits": 8, "garbage_states": 99, "max_tokens": 200, "max_history": 200}
    return pack_blob(graph, model or toy_model(), **sizes | options)


def toy_graph(folder, rules, wake=None):
    path = folder / "toy.jsgf"
    path.write_text(f"#JSGF V1.0;\ngrammar toy;\n{rules}", encoding="utf-8")
    return spell_out(read_grammar(path, wake=wake))


def toy_blob(folder, rules, wake=None, **options):
    return pack(toy_graph(folder, rules, wake), **options)
