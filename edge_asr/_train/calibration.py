"""Fitting a model's confidence to decodes that are known to be right or wrong."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize
from scipy.special import expit

from edge_asr._acoustics.settings import CONFIDENCE_FEATURES, Settings
from edge_asr._base.errors import CorpusError
from edge_asr._native import ffi, lib
from edge_asr._runtime.decoder import Decoder
from edge_asr._runtime.result import Result

Features = NDArray[np.float64]

# A weight may not reward a worse match, however a small sample falls. Nor may it punish slow
# speech: read text is quicker than commands.
_PENALISED = {"mean", "worst_word", "worst_stretch", "pace", "unexplained", "adjacent", "lag"}
_LARGEST_WEIGHT = 31.0  # The blob holds no more.
_RIDGE = 1e-4


class Measured(NamedTuple):
    sentence: Result  # in full, even if it was rejected
    features: Features
    word_features: Features  # (words, features)


class MeasuringDecoder(Decoder):
    """Adds to `measured` every whole sentence that it reports, accepted or not."""

    def __init__(self, blob: bytes) -> None:
        super().__init__(blob)
        self.measured: list[Measured] = []

    def measure(self, codes: NDArray[np.uint8]) -> Measured | None:
        """Decode a clip as one utterance. None if no whole sentence explains it."""
        self.measured = []
        self.set(lib.EASR_SINGLE_UTTERANCE, True)
        self.feed_codes(codes)
        self.finish()
        return self.measured[0] if self.measured else None

    def _read_sentence(self, result: Any) -> Result:
        sentence = super()._read_sentence(result)
        if sentence.reason in (None, "low_confidence"):
            rows = np.zeros((1 + len(sentence.words), len(CONFIDENCE_FEATURES)), np.int16)
            for word, row in enumerate(rows, start=-1):
                lib.easr_probe_features(result, word, ffi.from_buffer("int16_t[]", row))
            self.measured.append(Measured(sentence, rows[0] / 256, rows[1:] / 256))
        return sentence


def fit_logistic(right: ArrayLike, wrong: ArrayLike, caution: float = 1.0) -> tuple[float, ...]:
    """A bias and weights, from rows of features. The wrong ones together count `caution` times as
    much as the right ones together."""
    right, wrong = np.asarray(right, float), np.asarray(wrong, float)
    if not (len(right) and len(wrong)):
        raise CorpusError("calibration needs both right and wrong results")
    features = np.concatenate([right, wrong])
    signs = np.repeat([1.0, -1.0], [len(right), len(wrong)])
    shares = np.where(signs > 0, 1 / len(right), caution / len(wrong)) / (1 + caution)
    centres, spreads = features.mean(axis=0), features.std(axis=0) + 1e-6
    signed = signs[:, None] * np.column_stack([np.ones(len(signs)), (features - centres) / spreads])

    def loss(weights: Features) -> tuple[float, Features]:
        margins = signed @ weights
        value = shares @ np.logaddexp(0, -margins) + _RIDGE * weights @ weights
        return value, 2 * _RIDGE * weights - (shares * expit(-margins)) @ signed

    bounds = [(-np.inf, np.inf)] + [
        (-most, 0 if name in _PENALISED else most)
        for name, most in zip(CONFIDENCE_FEATURES, _LARGEST_WEIGHT * spreads, strict=True)
    ]
    fitted = minimize(loss, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    weights = fitted[1:] / spreads
    return tuple(np.round([fitted[0] - weights @ centres, *weights], 3).tolist())


def calibrate(
    settings: Settings, decodes: Sequence[tuple[Measured, Sequence[str]]], caution: float = 1.0
) -> Settings:
    """Each decode comes with the words that were said: none, if the clip is no command.

    A sentence that is partly right teaches only the confidence of words. Rejection is there to
    keep out what is no command, and would otherwise be spent on near misses.
    """
    sentences: dict[bool, list[Features]] = {True: [], False: []}
    words: dict[bool, list[Features]] = {True: [], False: []}
    for measured, said in decodes:
        heard = [word.text for word in measured.sentence.words]
        if heard == list(said) or not set(heard) & set(said):
            sentences[heard == list(said)].append(measured.features)
        for word, features in zip(heard, measured.word_features, strict=True):
            words[word in said].append(features)
    return replace(
        settings,
        confidence=fit_logistic(sentences[True], sentences[False], caution),
        word_confidence=fit_logistic(words[True], words[False]),
    )
