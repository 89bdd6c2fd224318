"""Synthetic voices for the toy language of chords, and a model of each kind for the usual one."""

from dataclasses import replace
from functools import cache

import numpy as np
import soxr

from edge_asr._acoustics.cepstra import FEATURES, cepstral_quantizer
from edge_asr._acoustics.densities import log_densities, normalised
from edge_asr._acoustics.kmeans import kmeans
from edge_asr._acoustics.network import Block, Layer, Network, learned_quantizer, state_offsets
from edge_asr._acoustics.quantizer import mel_frames
from edge_asr._acoustics.settings import Settings
from edge_asr._acoustics.tying import Tying
from edge_asr._adapt.speech import Clip
from tests.support.toy import RATE, say, toy_model
from tests.support.wav import encode

LETTERS = "agmsy"
WORDS = ("ag", "gm", "ms", "sy", "ya")
ACCENT = 1.15  # of pitch: about half way to the next chord


def voice(word, pitch=1.0, take=0):
    rng = np.random.default_rng([take, *word.encode()])
    sound = say(0.2, "".join(2 * letter for letter in word), 0.2).astype(np.float32)
    sound = soxr.resample(sound, RATE * pitch * rng.uniform(0.97, 1.03), RATE)
    return (sound + rng.normal(0, 60, len(sound))).astype(np.int16)


def clips_of(model, pitch, takes, words=WORDS, speaker=None):
    mels = {(word, take): mel_frames(voice(word, pitch, take)) for word in words for take in takes}
    return [
        Clip(f"{word}{take}", speaker, (word,), mel, model.quantizer, model.quantizer.quantize(mel))
        for (word, take), mel in mels.items()
    ]


def write_corpus(folder, pitch, takes=range(3), transcribed=True):
    for word in WORDS:
        place = folder / word if transcribed else folder
        place.mkdir(parents=True, exist_ok=True)
        for take in takes:
            (place / f"{word}{take}.wav").write_bytes(encode(voice(word, pitch, take)))
    return folder


def _fitted(quantizer):
    """The quantizer with codebooks, and each state's vectors and codes. State 0 is the hiss."""
    mels = [
        np.vstack([mel_frames(voice(letter * 2, 1, take))[span] for take in range(12)])
        for letter, span in [("a", slice(16)), *((letter, slice(22, 48)) for letter in LETTERS)]
    ]
    points = np.vstack([quantizer.quantize(mel)[0] for mel in mels]).astype(np.float32)
    points += np.random.default_rng(0).normal(0, points.std() / 3, points.shape).astype(np.float32)
    rng = np.random.default_rng(0)
    books = [kmeans(points[:, dims], quantizer.codes, rng).T for dims in quantizer.slices]
    codebooks = np.rint(np.vstack(books)).clip(-128, 127).astype(np.int8)
    quantizer = replace(quantizer, codebooks=codebooks)
    return quantizer, np.array([quantizer.quantize(mel)[0].mean(axis=0) for mel in mels])


def _gaussian_scores(quantizer, means):
    deviation = means.std(axis=0).mean()
    distances = ((means[:, :, None] - quantizer.codebooks) / deviation) ** 2
    return np.stack([-distances[:, dims].sum(axis=1) / 2 for dims in quantizer.slices], axis=1)


def _model(quantizer, scores):
    states = len(scores)
    return replace(
        toy_model(),
        quantizer=quantizer,
        tying=Tying("phones", {letter: {"chain": [1 + i] * 2} for i, letter in enumerate(LETTERS)}),
        scores=scores.astype(np.float32),
        stay=np.full(states, 0.7, np.float32),
        occupancy=np.full(states, 1000, np.float32),
        garbage_states=np.arange(1, states, dtype=np.int32),
        settings=Settings(speech_penalty=2),
        fitted_scorer=None,
        pronunciations={word: [list(word)] for word in WORDS},
    )


@cache
def soft_model():
    """A k-means model whose densities overlap, as real ones do."""
    blank = cepstral_quantizer(
        [range(1, 8), range(8, 15)],
        np.zeros(FEATURES),
        np.full(FEATURES, 1 / 100),
        stride=2,
        prior_means=np.zeros(14),
        prior_frames=32000,
        codes=64,
    )
    quantizer, means = _fitted(blank)
    return _model(
        quantizer, log_densities(normalised(np.exp(_gaussian_scores(quantizer, means))), 0.01)
    )


@cache
def borrowing_model():
    """The learned quantizer under tables of probabilities, as a whole-word model has it."""
    model = learned_model()
    return replace(model, scores=log_densities(normalised(np.exp(model.scores)), 0.01))


@cache
def learned_model():
    """A small random network, and a linear classifier of its vectors."""
    rng = np.random.default_rng(0)

    def layer(outputs, inputs, gain):
        weights = rng.integers(-32, 32, (outputs, inputs))
        weights -= np.rint(weights.mean(axis=1, keepdims=True)).astype(int)
        biases = rng.integers(-40, 40, outputs).astype(np.int16)
        return Layer(weights.astype(np.int8), np.full(outputs, gain, np.int16), biases)

    blocks = [
        Block(d, a, 3500, layer(32, 5, 1000), layer(32, 32, 200)) for d, a in [(1, 1), (2, 0)]
    ]
    network = Network(layer(32, 160, 300), blocks, layer(16, 32, 500))
    quantizer, means = _fitted(learned_quantizer(network, np.zeros((16, 16), np.int8), 8))
    model = _model(quantizer, _gaussian_scores(quantizer, means))
    offsets = state_offsets(model.occupancy, 1)[:, None, None] / quantizer.streams
    return replace(model, scores=(model.scores + offsets).astype(np.float32))
